#include "cuda/cells/locate.h"
#include "cuda/runtime/launch.h"

namespace dexel::cells::DEXEL_BACKEND {
namespace {

DEXEL_DEVICE Point minus(Point a, Point b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}

DEXEL_DEVICE double inner(Point a, Point b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

DEXEL_DEVICE Point placed(const Placement& placement, Point point) {
  const Point from = minus(point, placement.origin);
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

}  // namespace

// The winding number along a ray, so that bodies may overlap.
void classify_points(Device& device, BinnedMesh mesh, Span<const Point> points, Span<Side> sides) {
  const auto classify = [=] DEXEL_DEVICE(Index i) {
    const Point point = placed(mesh.placement, points[i]);
    const int bin = mesh.rows.at(point.y) * mesh.columns.count + mesh.columns.at(point.x);
    int winding = 0;
    bool is_close = false;
    for (int k = mesh.bins.starts[bin]; k < mesh.bins.starts[bin + 1] && !is_close; ++k) {
      const Facet& facet = mesh.facets[mesh.bins.items[k]];
      const Point a = minus(facet.a, point);
      const Point b = minus(facet.b, point);
      const Point c = minus(facet.c, point);
      const double depth = inner(a, facet.normal);
      is_close = fabs(depth) < facet.doubt && touches_origin(a, b, c, facet.normal, facet.doubt);
      const double ab = a.x * b.y - a.y * b.x;
      const double bc = b.x * c.y - b.y * c.x;
      const double ca = c.x * a.y - c.y * a.x;
      winding += static_cast<int>(ab > 0 && bc > 0 && ca > 0 && depth > 0) -
                 static_cast<int>(ab < 0 && bc < 0 && ca < 0 && depth < 0);
    }
    sides[i] = is_close ? Side::kTooClose : (winding > 0 ? Side::kInside : Side::kOutside);
  };
  for_each(device, "classify samples", points.size(), classify, 2048);
}

// The nearest border towards greater x names the region.
void locate_points(Device& device, BinnedRegions regions, Span<const Point> points,
                   Span<Slot> slots) {
  const auto locate = [=] DEXEL_DEVICE(Index i) {
    const Point point = placed(regions.placement, points[i]);
    const int row = regions.rows.at(point.y);
    double nearest = 1e300;
    int region = -1;
    for (int k = regions.bins.starts[row]; k < regions.bins.starts[row + 1]; ++k) {
      const Border& border = regions.borders[regions.bins.items[k]];
      const double rise = point.y - border.y;
      double x = border.x + border.slope * rise;
      if (border.radius != 0) {
        const double half = sqrt(dexel::max(border.radius * border.radius - rise * rise, 0.0));
        x += border.radius < 0 ? -half : half;
      }
      if (point.y >= border.y0 && point.y < border.y1 && x > point.x && x < nearest) {
        nearest = x;
        region = border.region;
      }
    }
    int below = 0;
    for (Index k = 0; k < regions.levels.size(); ++k) {
      below += static_cast<int>(regions.levels[k] < point.z);
    }
    const bool is_within = region >= 0 && below > 0 && below < regions.levels.size();
    slots[i] = is_within ? Slot{region, below - 1} : Slot{-1, -1};
  };
  for_each(device, "locate samples", points.size(), locate, 4096);
}

}  // namespace dexel::cells::DEXEL_BACKEND
