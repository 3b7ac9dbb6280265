#include "cuda/cells/locate.h"
#include "cuda/runtime/ranges.h"

namespace dexel::cells::DEXEL_BACKEND {
namespace {

DEXEL_DEVICE Point minus(Point a, Point b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}

DEXEL_DEVICE double inner(Point a, Point b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

DEXEL_DEVICE Point placed(const Placement& placement, PointArrays points, Index i) {
  const Span<const double> all = points.coordinates;
  const Point from =
      minus({all[i], all[points.size() + i], all[2 * points.size() + i]}, placement.origin);
  return {inner(from, placement.x_axis), inner(from, placement.y_axis),
          inner(from, placement.z_axis)};
}

/// The squared distance from the origin to the segment.
DEXEL_DEVICE double gap_to_edge(Point a, Point b) {
  const Point along = minus(b, a);
  const double t = clamp(-inner(a, along) / inner(along, along), 0.0, 1.0);
  const Point nearest{a.x + t * along.x, a.y + t * along.y, a.z + t * along.z};
  return inner(nearest, nearest);
}

DEXEL_DEVICE double turn_about(Point normal, Point a, Point b) {
  return inner(normal, {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x});
}

/// For a triangle whose plane passes within `doubt` of the origin.
DEXEL_DEVICE bool touches_origin(Point a, Point b, Point c, Point normal, double doubt) {
  return (turn_about(normal, a, b) >= 0 && turn_about(normal, b, c) >= 0 &&
          turn_about(normal, c, a) >= 0) ||
         dexel::min(gap_to_edge(a, b), dexel::min(gap_to_edge(b, c), gap_to_edge(c, a))) <
             doubt * doubt;
}

/// What the ray from a point makes of a facet.
struct Meeting {
  bool leaves;
  bool enters;
  bool is_close;
};

DEXEL_DEVICE Meeting meet(Facet facet, Point point) {
  const Point a = minus(facet.a, point);
  const Point b = minus(facet.b, point);
  const Point c = minus(facet.c, point);
  const double depth = inner(a, facet.normal);
  const double ab = a.x * b.y - a.y * b.x;
  const double bc = b.x * c.y - b.y * c.x;
  const double ca = c.x * a.y - c.y * a.x;
  return {dexel::min(dexel::min(ab, bc), dexel::min(ca, depth)) > 0,
          dexel::max(dexel::max(ab, bc), dexel::max(ca, depth)) < 0,
          fabs(depth) < facet.doubt && touches_origin(a, b, c, facet.normal, facet.doubt)};
}

/// A GPU bisects. The CPU compares with all, which is quicker than a wrong guess at a branch.
DEXEL_DEVICE int levels_below(Span<const double> levels, double height) {
  const auto is_below = [&](Index k) { return levels[k] < height; };
  if constexpr (kWarp > 1) {
    return static_cast<int>(count_while(static_cast<std::uint32_t>(levels.size()), is_below));
  } else {
    int count = 0;
    for (Index k = 0; k < levels.size(); ++k) {
      count += is_below(k) ? 1 : 0;
    }
    return count;
  }
}

/// The bits of the lanes from `first` up to `end`. Both may lie outside the warp.
DEXEL_DEVICE std::uint64_t lanes_between(int first, int end) {
  return (std::uint64_t{1} << clamp(end, 0, kWarp)) - (std::uint64_t{1} << clamp(first, 0, kWarp));
}

}  // namespace

// The winding number along a ray, so that bodies may overlap. Bins differ widely in size, so the
// lanes of a warp pool the facets of their points and take one each.
void classify_points(Device& device, BinnedMesh mesh, PointArrays points, Span<Side> sides) {
  const auto classify = [=] DEXEL_DEVICE(Index group) {
    const Index i = group * kWarp + lane();
    const Point point = placed(mesh.placement, points, dexel::min(i, points.size() - 1));
    const int bin = mesh.rows.at(point.y) * mesh.columns.count + mesh.columns.at(point.x);
    const int first = mesh.bins.starts[bin];
    const int count = i < points.size() ? mesh.bins.starts[bin + 1] - first : 0;
    const int start = warp_exclusive_sum(count);
    const int pairs = warp_broadcast(start + count, kWarp - 1);
    int winding = 0;
    std::uint64_t close = 0;
    for (int done = 0; done < pairs; done += kWarp) {
      const int pair = dexel::min(done + lane(), pairs - 1);
      const int owner = lane_of(start, pair);
      const Meeting meeting =
          meet(mesh.facets[mesh.bins.items[warp_broadcast(first - start, owner) + pair]],
               {warp_broadcast(point.x, owner), warp_broadcast(point.y, owner),
                warp_broadcast(point.z, owner)});
      const std::uint64_t own = kWarp == 1 ? 1 : lanes_between(start - done, start + count - done);
      winding +=
          popcount(warp_ballot(meeting.leaves) & own) - popcount(warp_ballot(meeting.enters) & own);
      close |= warp_ballot(meeting.is_close) & own;
    }
    if (i < points.size()) {
      sides[i] = close != 0 ? Side::kTooClose : (winding > 0 ? Side::kInside : Side::kOutside);
    }
  };
  for_each_warp(device, "classify samples", divide_up(points.size(), kWarp), classify, 2048);
}

// The nearest border towards greater x names the region.
void locate_points(Device& device, BinnedRegions regions, PointArrays points, Span<Slot> slots) {
  const auto locate = [=] DEXEL_DEVICE(Index i) {
    const Point point = placed(regions.placement, points, i);
    const int row = regions.rows.at(point.y);
    std::uint64_t nearest = UINT64_MAX;
    int region = -1;
    for (int k = regions.starts[row], end = regions.starts[row + 1]; k < end; ++k) {
      const Border border = regions.borders[k];
      const double rise = point.y - border.y;
      double run = border.form * rise;
      if (border.is_arc != 0) {
        run = copysign(sqrt(dexel::max(border.form * border.form - rise * rise, 0.0)), border.form);
      }
      const double x = border.x + run;
      // In bits, because a compiler makes branches of these tests, and no CPU can predict them. A
      // positive double has the order of its bits.
      const bool spans = (point.y >= border.y0) & (point.y < border.y1) & (x > point.x);
      const std::uint64_t gap =
          bit_cast<std::uint64_t>(x - point.x) | (spans ? 0 : ~std::uint64_t{0});
      region ^= (region ^ border.region) & -static_cast<int>(gap < nearest);
      nearest = dexel::min(nearest, gap);
    }
    const int below = levels_below(regions.levels, point.z);
    const bool is_within = region >= 0 && below > 0 && below < regions.levels.size();
    slots[i] = is_within ? Slot{region, below - 1} : Slot{-1, -1};
  };
  for_each(device, "locate samples", points.size(), locate, 4096);
}

}  // namespace dexel::cells::DEXEL_BACKEND
