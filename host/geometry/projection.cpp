#include "host/geometry/projection.h"

#include <algorithm>
#include <unordered_map>

#include "host/geometry/boundary.h"
#include "host/geometry/edges.h"
#include "host/geometry/frame.h"
#include "host/geometry/weld.h"

namespace dexel {
namespace {

Shape fill_loops(const std::vector<Loop>& loops, const std::vector<Vec3>& vertices) {
  std::vector<Outline> outlines;
  for (const Loop& loop : loops) {
    Outline& outline = outlines.emplace_back();
    for (const Id v : loop) {
      outline.push_back({vertices[v].x, vertices[v].y});
    }
  }
  return fill(outlines, FillRule::kPositive);
}

/// The triangles that face up cover the shadow, and only the rim of their patches needs clipping.
Shape shadow_of_triangles(Mesh mesh) {
  std::erase_if(mesh.triangles, [&](const Triangle& t) { return normal_of(mesh, t).z <= 0; });
  weld(mesh);
  return fill_loops(EdgeTable(mesh).border_loops(), mesh.vertices);
}

Shape shadow_of_boolean(const Part& part) {
  Mesh mesh;
  for (const Facet& facet : boundary(part)) {
    const auto first = static_cast<Id>(mesh.vertices.size());
    mesh.vertices.insert(mesh.vertices.end(), facet.begin(), facet.end());
    for (Id i = first + 2; i < mesh.vertices.size(); ++i) {
      mesh.triangles.push_back({first, i - 1, i});
    }
  }
  if (mesh.triangles.empty()) {
    return {};
  }
  // Facets meet only to within the tolerance, and an inward offset would open up the cracks.
  return healed(shadow_of_triangles(std::move(mesh)),
                2 * kBoundaryTolerance * magnitude(loose_bounds(part)));
}

/// Cuts a part infinitely close above or below z = 0.
class Cutter {
 public:
  Cutter(double snap, bool above) : snap_(snap), above_(above) {}

  Shape cut(const Part& part) {
    if (part.mesh) {
      return cut_mesh(placed_mesh(part));
    }
    std::vector<Shape> shapes;
    for (const Part& child : placed_children(part)) {
      shapes.push_back(cut(child));
      if (shapes[0].empty() && !part.is_union()) {
        return {};
      }
    }
    return combine(part.operation, shapes);
  }

  /// Whether a vertex lay in the plane, so that the other side may differ.
  bool touched() const { return touched_; }

 private:
  Shape cut_mesh(Mesh mesh) {
    for (Vec3& p : mesh.vertices) {
      if (std::abs(p.z) > snap_) {
        continue;
      }
      p.z = 0;
      touched_ = true;
    }
    const auto is_below = [&](Id v) {
      return above_ ? mesh.vertices[v].z <= 0 : mesh.vertices[v].z < 0;
    };
    std::vector<Vec3> points;
    std::unordered_map<std::uint64_t, Id> point_on_edge;
    const auto crossing = [&](Id low, Id high) {
      const auto [entry, added] = point_on_edge.try_emplace((std::uint64_t{low} << 32) | high,
                                                            static_cast<Id>(points.size()));
      const Vec3 a = mesh.vertices[low];
      const Vec3 b = mesh.vertices[high];
      if (added) {
        points.push_back(a + (b - a) * (a.z / (a.z - b.z)));
      }
      return entry->second;
    };
    std::vector<HalfEdge> segments;
    for (const Triangle& t : mesh.triangles) {
      if (is_below(t[0]) == is_below(t[1]) && is_below(t[1]) == is_below(t[2])) {
        continue;
      }
      HalfEdge& segment = segments.emplace_back();
      for (std::size_t i = 0; i < 3; ++i) {
        const Id next = t[(i + 1) % 3];
        if (!is_below(t[i]) && is_below(next)) {
          segment.from = crossing(next, t[i]);
        }
        if (is_below(t[i]) && !is_below(next)) {
          segment.to = crossing(t[i], next);
        }
      }
    }
    return fill_loops(follow_loops(segments, points.size()), points);
  }

  double snap_;
  bool above_;
  bool touched_ = false;
};

}  // namespace

Shape shadow(const Part& part) {
  std::vector<Shape> shapes;
  for (const Part& term : union_terms(part)) {
    shapes.push_back(term.mesh ? shadow_of_triangles(placed_mesh(term)) : shadow_of_boolean(term));
  }
  return unite(shapes);
}

Shape section(const Part& part) {
  const Box box = loose_bounds(part);
  if (box.empty()) {
    return {};
  }
  const double snap = 1e-7 * magnitude(box);
  std::vector<Shape> shapes;
  for (const Part& term : union_terms(part)) {
    Cutter from_above(snap, true);
    shapes.push_back(from_above.cut(term));
    if (shapes.back().empty() && from_above.touched()) {
      shapes.back() = Cutter(snap, false).cut(term);
    }
  }
  return unite(shapes);
}

}  // namespace dexel
