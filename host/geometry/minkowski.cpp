// The sum distributes over unions. For the rest, x is in a + b when x - b meets a: either their
// surfaces cross, which the sums of their facets cover, or a shell of one lies inside the other,
// which copies of each cover that are moved to a point of the other's shells.
#include "host/geometry/minkowski.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "host/geometry/boundary.h"
#include "host/geometry/boxes.h"
#include "host/geometry/convex_sum.h"
#include "host/geometry/edges.h"
#include "host/geometry/frame.h"
#include "host/geometry/hull.h"
#include "host/geometry/limits.h"
#include "host/geometry/parallel.h"
#include "host/geometry/shape.h"
#include "host/geometry/triangulate.h"
#include "host/geometry/weld.h"
#include "host/support/disjoint_sets.h"

namespace dexel {
namespace {

struct Operand {
  Part part;
  Mesh convex;                ///< The same solid if it is convex, and otherwise empty.
  std::vector<Facet> facets;  ///< Of one that is not convex,
  std::vector<Vec3> anchors;  ///< with a point of each of its shells.

  bool is_convex() const { return !convex.triangles.empty(); }
};

Vec3 unit_normal(const Facet& facet) {
  return normalized(area_vector(facet));
}

void add_convex_pieces(const Shape& shape, const Frame& frame, std::vector<Facet>& facets) {
  if (is_convex(shape)) {
    facets.push_back(frame.lift(shape.outlines[0]));
    return;
  }
  Outline all;
  for (const Outline& o : shape.outlines) {
    all.insert(all.end(), o.begin(), o.end());
  }
  for (const Triangle& t : triangulate(shape.outlines)) {
    const Outline triangle{all[t[0]], all[t[1]], all[t[2]]};
    if (signed_area(triangle) > 0) {
      facets.push_back(frame.lift(triangle));
    }
  }
}

/// Each facet costs a hull, so the scraps that Booleans leave in one plane are joined first.
std::vector<Facet> merge_coplanar(std::vector<Facet> scraps, double size) {
  std::map<std::array<double, 4>, std::vector<Facet>> planes;
  for (Facet& scrap : scraps) {
    const Vec3 n = unit_normal(scrap) * 1e6;
    planes[{std::round(n.x), std::round(n.y), std::round(n.z), std::round(dot(n, scrap[0]) / size)}]
        .push_back(std::move(scrap));
  }
  std::vector<Facet> facets;
  for (auto& [plane, group] : planes) {
    if (group.size() == 1) {
      facets.push_back(std::move(group[0]));
      continue;
    }
    const Frame frame(group[0][0], area_vector(group[0]));
    std::vector<Outline> outlines;
    for (const Facet& scrap : group) {
      outlines.push_back(frame.flatten(scrap));
    }
    add_convex_pieces(healed(fill(outlines, FillRule::kNonZero), kBoundaryTolerance * size), frame,
                      facets);
  }
  return facets;
}

std::vector<Vec3> point_of_each_shell(const std::vector<Facet>& facets, double tolerance) {
  Mesh mesh;
  for (const Facet& facet : facets) {
    Loop loop(facet.size());
    std::iota(loop.begin(), loop.end(), static_cast<Id>(mesh.vertices.size()));
    mesh.vertices.insert(mesh.vertices.end(), facet.begin(), facet.end());
    add_face(mesh, loop);
  }
  Loop all(mesh.vertices.size());
  std::iota(all.begin(), all.end(), 0U);
  weld_near(mesh, all, tolerance);
  DisjointSets sets(mesh.vertices.size());
  for (const Triangle& t : mesh.triangles) {
    sets.join(t[0], t[1]);
    sets.join(t[0], t[2]);
  }
  std::vector<Vec3> points;
  for (Id v = 0; v < mesh.vertices.size(); ++v) {
    if (sets.find(v) == v) {
      points.push_back(mesh.vertices[v]);
    }
  }
  return points;
}

/// A solid is convex when no point of it lies in front of a facet.
bool all_support(const std::vector<Facet>& facets, const Mesh& hull, double tolerance) {
  SupportFinder support(hull);
  return std::ranges::all_of(facets, [&](const Facet& facet) {
    const Vec3 normal = unit_normal(facet);
    return dot(hull.vertices[support.farthest(normal)] - facet[0], normal) <= tolerance;
  });
}

std::vector<Operand> operands_of(const Part& part) {
  std::vector<Operand> operands;
  for (const Part& term : union_terms(part)) {
    if (term.mesh && term.mesh->convex) {
      operands.push_back({{}, convex_hull(hull_points(term)), {}, {}});
      if (!operands.back().is_convex()) {
        operands.pop_back();
      }
      continue;
    }
    std::vector<Facet> facets = boundary(term);
    std::vector<Vec3> points;
    for (const Facet& facet : facets) {
      points.insert(points.end(), facet.begin(), facet.end());
    }
    Mesh hull = convex_hull(term.mesh ? hull_points(term) : points);
    if (hull.triangles.empty()) {
      continue;
    }
    const double size = magnitude(bounds(points));
    Operand& operand = operands.emplace_back();
    operand.part = term;
    operand.part.color.reset();
    if (all_support(facets, hull, 2 * kBoundaryTolerance * size)) {
      operand.convex = std::move(hull);
    } else {
      operand.facets = merge_coplanar(std::move(facets), size);
      operand.anchors = point_of_each_shell(operand.facets, kBoundaryTolerance * size);
    }
  }
  return operands;
}

/// One leaf of `count` shells, so that their overlaps cost the slicer no combinations.
template <class MakeShell>
Part overlapping_shells(std::size_t count, const MakeShell& make_shell) {
  std::vector<Mesh> shells(count);
  for_each_in_parallel(count, [&](std::size_t i) { shells[i] = make_shell(i); });
  Mesh all;
  for (const Mesh& shell : shells) {
    append(all, shell);
  }
  return make_part(std::move(all));
}

/// Only the side of `tool` that looks the same way as a facet can form the surface over it.
std::vector<Vec3> side_toward(const Mesh& tool, Vec3 normal) {
  std::vector<bool> wanted(tool.vertices.size());
  for (const Triangle& t : tool.triangles) {
    const Vec3 area = normal_of(tool, t);
    if (dot(area, normal) < -1e-3 * length(area)) {
      continue;
    }
    for (const Id v : t) {
      wanted[v] = true;
    }
  }
  std::vector<Vec3> points;
  for (std::size_t v = 0; v < wanted.size(); ++v) {
    if (wanted[v]) {
      points.push_back(tool.vertices[v]);
    }
  }
  return points;
}

void add_sum_with_convex(const Operand& a, const Mesh& tool, std::vector<Part>& terms) {
  require_at_most(static_cast<double>(a.facets.size() * tool.triangles.size()), kMaxTriangles,
                  "triangles in a Minkowski sum");
  const Vec3 center = std::accumulate(tool.vertices.begin(), tool.vertices.end(), Vec3{}) *
                      (1.0 / static_cast<double>(tool.vertices.size()));
  terms.push_back(transformed(a.part, Affine::translation(center)));
  terms.push_back(overlapping_shells(a.facets.size(), [&](std::size_t i) {
    const Vec3 normal = unit_normal(a.facets[i]);
    std::vector<Vec3> side = side_toward(tool, normal);
    // The rearmost point makes the piece overlap the moved copy, where it would only touch it.
    side.push_back(center);
    side.push_back(
        *std::ranges::min_element(tool.vertices, {}, [&](Vec3 p) { return dot(p, normal); }));
    return hull_of_sums(a.facets[i], side);
  }));
}

void add_general_sum(const Operand& a, const Operand& b, std::vector<Part>& terms) {
  const std::size_t pairs = a.facets.size() * b.facets.size();
  require_at_most(static_cast<double>(pairs), kMaxPrimitives,
                  "pairs of faces in a Minkowski sum of two concave solids");
  for (const Vec3& p : b.anchors) {
    terms.push_back(transformed(a.part, Affine::translation(p)));
  }
  for (const Vec3& p : a.anchors) {
    terms.push_back(transformed(b.part, Affine::translation(p)));
  }
  terms.push_back(overlapping_shells(pairs, [&](std::size_t i) {
    return hull_of_sums(a.facets[i / b.facets.size()], b.facets[i % b.facets.size()]);
  }));
}

}  // namespace

Part minkowski_sum(const Part& a, const Part& b) {
  require_at_most(static_cast<double>(a.primitives * b.primitives), kMaxPrimitives,
                  "pairs of primitives in a Minkowski sum");
  const std::vector<Operand> of_b = operands_of(b);
  std::vector<Part> terms;
  for (const Operand& p : operands_of(a)) {
    for (const Operand& q : of_b) {
      if (p.is_convex() && q.is_convex()) {
        terms.push_back(make_part(convex_sum(p.convex, q.convex)));
      } else if (p.is_convex() || q.is_convex()) {
        add_sum_with_convex(p.is_convex() ? q : p, p.is_convex() ? p.convex : q.convex, terms);
      } else {
        add_general_sum(p, q, terms);
      }
    }
  }
  return combine(Operation::kUnion, std::move(terms));
}

}  // namespace dexel
