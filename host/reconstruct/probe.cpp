#include "host/reconstruct/probe.h"

#include <algorithm>

namespace dexel::reconstruct {
namespace {

cells::Placement placement_of(const cad::Frame& frame) {
  return {to_point(frame.origin), to_point(frame.x_axis), to_point(frame.y_axis),
          to_point(frame.z_axis)};
}

cells::Ruler ruler_over(double from, double to, int count) {
  return {from, count / std::max(to - from, 1e-9), count};
}

struct Placed {
  int bin;
  int item;
};

/// A counting sort. Returns the starts and the items of cells::Bins.
std::array<std::vector<int>, 2> sorted_into_bins(const std::vector<Placed>& placed, int bins) {
  std::vector<int> starts(bins + 1);
  for (const Placed& one : placed) {
    ++starts[one.bin];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<int> items(placed.size());
  for (const Placed& one : placed) {
    items[--starts[one.bin]] = one.item;
  }
  return {std::move(starts), std::move(items)};
}

/// Row by row, since a long, slanting triangle fills little of its box.
void place_facet(const cells::BinnedMesh& mesh, const cells::Facet& facet, int item,
                 std::vector<Placed>& placed) {
  const std::array corners{facet.a, facet.b, facet.c, facet.a};
  const auto [bottom, top] = std::minmax({facet.a.y, facet.b.y, facet.c.y});
  for (int row = mesh.rows.at(bottom - facet.doubt); row <= mesh.rows.at(top + facet.doubt);
       ++row) {
    const double low = mesh.rows.start + row / mesh.rows.per_unit - facet.doubt;
    const double high = low + 1 / mesh.rows.per_unit + 2 * facet.doubt;
    double from = HUGE_VAL;
    double to = -HUGE_VAL;
    for (int k = 0; k < 3; ++k) {
      const cells::Point a = corners[k];
      const cells::Point b = corners[k + 1];
      if (std::max(a.y, b.y) < low || std::min(a.y, b.y) > high || a.y == b.y) {
        continue;
      }
      for (const double y : {low, high}) {
        const double x = a.x + (b.x - a.x) * std::clamp((y - a.y) / (b.y - a.y), 0.0, 1.0);
        from = std::min(from, x - facet.doubt);
        to = std::max(to, x + facet.doubt);
      }
    }
    for (int column = mesh.columns.at(from); column <= mesh.columns.at(to); ++column) {
      placed.push_back({row * mesh.columns.count + column, item});
    }
  }
}

/// A stretch of an edge that only rises or only falls. `arc` is null for a straight one.
void add_border(const Arrangement::Edge& edge, Vec2 from, Vec2 to, const cad::Arc* arc,
                bool is_left_half, std::vector<cells::Border>& borders) {
  if (from.y == to.y) {
    return;
  }
  const int region = edge.regions[from.y < to.y ? 0 : 1];
  const auto [low, high] = std::minmax(from.y, to.y);
  if (arc != nullptr) {
    borders.push_back({low, high, arc->center.x, arc->center.y,
                       is_left_half ? -arc->radius : arc->radius, region, 1});
  } else {
    borders.push_back({low, high, from.x, from.y, (to.x - from.x) / (to.y - from.y), region, 0});
  }
}

/// Arcs stay exact: the chords of two that touch would cross, and mislead points far away.
std::vector<cells::Border> borders_of(const Arrangement& plane) {
  constexpr double kHalfTurn = cad::kFullTurn / 2;
  std::vector<cells::Border> borders;
  for (const Arrangement::Edge& edge : plane.edges) {
    const auto* arc = std::get_if<cad::Arc>(&plane.strokes[edge.stroke].curve.geometry);
    if (arc == nullptr) {
      for (size_t k = 0; k + 1 < edge.chords.size(); ++k) {
        add_border(edge, edge.chords[k], edge.chords[k + 1], nullptr, false, borders);
      }
      continue;
    }
    // In half turns from the top, so that the arc's highest and lowest points are whole numbers.
    const auto phase = [&](double t) {
      return (arc->start_angle + t * arc->sweep) / kHalfTurn - 0.5;
    };
    const double end = phase(edge.parameters[1]);
    Vec2 from = edge.chords.front();
    for (double at = phase(edge.parameters[0]); at != end;) {
      const double next =
          at < end ? std::min(std::floor(at) + 1, end) : std::max(std::ceil(at) - 1, end);
      const Vec2 to = next == end ? edge.chords.back()
                                  : arc->center + Vec2{0, arc->radius * std::cos(next * kHalfTurn)};
      add_border(edge, from, to, arc, std::sin((at + next) / 2 * kHalfTurn) > 0, borders);
      from = to;
      at = next;
    }
  }
  return borders;
}

}  // namespace

std::vector<double> doubts_of(const Target& target, const Mesh& mesh) {
  std::vector<const cad::Face*> planes;
  for (const cad::Face& face : target.graph.faces) {
    if (face.planar) {
      planes.push_back(&face);
    }
  }
  std::vector<double> doubts;
  for (const Triangle& triangle : mesh.triangles) {
    const Vec3 a = mesh.vertices[triangle[0]];
    const Vec3 normal =
        normalized(cross(mesh.vertices[triangle[1]] - a, mesh.vertices[triangle[2]] - a));
    const bool is_flat = std::ranges::any_of(planes, [&](const cad::Face* plane) {
      return std::abs(dot(a - plane->point, plane->normal)) < target.snap_mm &&
             std::abs(dot(normal, plane->normal)) > 1 - 1e-10;
    });
    doubts.push_back(2 * target.snap_mm + (is_flat ? 0 : 2.5 * target.sag_mm));
  }
  return doubts;
}

MeshProbe::MeshProbe(Device& device, const Mesh& mesh, const std::vector<double>& doubts)
    : device_(device) {
  // Oblique, so that no ray runs along a face or through an edge.
  cad::Frame frame = cad::frame_on_plane({}, {0.3711, 0.5437, 0.7528});
  frame.origin = mesh.vertices.empty() ? Vec3{} : mesh.vertices.front();
  const Box box = box_in(mesh, frame);
  const int side = std::clamp(static_cast<int>(2 * std::sqrt(mesh.triangles.size())), 8, 256);
  view_.placement = placement_of(frame);
  view_.columns = ruler_over(box.min.x, box.max.x, side);
  view_.rows = ruler_over(box.min.y, box.max.y, side);
  std::vector<cells::Facet> facets;
  std::vector<Placed> placed;
  for (size_t i = 0; i < mesh.triangles.size(); ++i) {
    const auto corner = [&](int k) {
      const Vec3 from = mesh.vertices[mesh.triangles[i][k]] - frame.origin;
      return Vec3{dot(from, frame.x_axis), dot(from, frame.y_axis), dot(from, frame.z_axis)};
    };
    const auto [a, b, c] = std::array{corner(0), corner(1), corner(2)};
    if (const Vec3 normal = cross(b - a, c - a); length(normal) > 0) {
      facets.push_back(
          {to_point(a), to_point(b), to_point(c), to_point(normalized(normal)), doubts[i]});
      place_facet(view_, facets.back(), static_cast<int>(facets.size()) - 1, placed);
    }
  }
  const auto [starts, items] = sorted_into_bins(placed, side * side);
  facets_ = upload(device, facets);
  starts_ = upload(device, starts);
  items_ = upload(device, items);
  view_.bins = {starts_, items_};
  view_.facets = facets_;
}

std::vector<cells::Side> MeshProbe::classify(const Points& points) const {
  Buffer<cells::Side> sides(device_, std::ssize(points));
  cells::classify_points(device_, view_, {upload_points(device_, points)}, sides);
  return download(device_, sides);
}

Buffer<double> upload_points(Device& device, const Points& points) {
  std::vector<double> coordinates(3 * points.size());
  for (size_t i = 0; i < points.size(); ++i) {
    coordinates[i] = points[i].x;
    coordinates[points.size() + i] = points[i].y;
    coordinates[2 * points.size() + i] = points[i].z;
  }
  return upload(device, coordinates);
}

void locate(Device& device, const Lattice& lattice, cells::PointArrays points,
            Span<cells::Slot> slots) {
  const std::vector<cells::Border> borders = borders_of(lattice.plane);
  const auto [low, high] = std::ranges::minmax(lattice.plane.vertices, {}, &Vec2::y);
  const cells::Ruler rows =
      ruler_over(low.y, high.y, std::clamp(static_cast<int>(borders.size()), 16, 1024));
  std::vector<Placed> placed;
  for (int i = 0; i < std::ssize(borders); ++i) {
    for (int row = rows.at(borders[i].y0); row <= rows.at(borders[i].y1); ++row) {
      placed.push_back({row, i});
    }
  }
  std::vector<double> heights;
  for (const Level& level : lattice.levels) {
    heights.push_back(level.height);
  }
  const auto [starts, items] = sorted_into_bins(placed, rows.count);
  std::vector<cells::Border> listed(items.size());
  for (size_t k = 0; k < items.size(); ++k) {
    listed[k] = borders[items[k]];
  }
  cells::locate_points(device,
                       {placement_of(lattice.frame), rows, upload(device, starts),
                        upload(device, listed), upload(device, heights)},
                       points, slots);
}

}  // namespace dexel::reconstruct
