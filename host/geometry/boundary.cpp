// Each triangle is cut along the lines where other triangles meet it. Every piece is then wholly
// on the surface or not, and one ray through it decides which.
#include "host/geometry/boundary.h"

#include <algorithm>

#include "host/geometry/frame.h"
#include "host/geometry/limits.h"
#include "host/geometry/parallel.h"
#include "host/geometry/partition.h"
#include "host/geometry/triangle_tree.h"

namespace dexel {
namespace {

struct TreeNode {
  Id parent;
  bool subtracted;  ///< A child of a difference other than the first.
  int needed;       ///< How many of its other children, or for a leaf windings, fill a node.
};

/// Whether a point is in the tree, kept up to date as the leaves' winding numbers change.
class Membership {
 public:
  explicit Membership(const std::vector<TreeNode>& nodes) : nodes_(nodes), counts_(nodes.size()) {}

  bool inside() const { return is_filled(0); }

  void add_winding(Id node, int change) {
    for (bool subtracted = false; node != kNoId && change != 0; node = nodes_[node].parent) {
      const bool before = is_filled(node);
      (subtracted ? counts_[node].subtracted : counts_[node].added) += change;
      change = static_cast<int>(is_filled(node)) - static_cast<int>(before);
      subtracted = nodes_[node].subtracted;
    }
  }

 private:
  struct Count {
    int added = 0;
    int subtracted = 0;
  };

  bool is_filled(Id node) const {
    return counts_[node].added >= nodes_[node].needed && counts_[node].subtracted == 0;
  }

  const std::vector<TreeNode>& nodes_;
  std::vector<Count> counts_;
};

double triangle_count(const Part& part) {
  if (part.mesh) {
    return static_cast<double>(part.mesh->triangles.size());
  }
  double count = 0;
  for (const Part& child : *part.children) {
    count += triangle_count(child);
  }
  return count;
}

class SurfaceFinder {
 public:
  explicit SurfaceFinder(const Part& part)
      : tolerance_(kBoundaryTolerance * magnitude(loose_bounds(part))),
        region_(grown(loose_bounds(part), tolerance_)) {
    require_at_most(triangle_count(part), kMaxBooleanTriangles,
                    "triangles in a Boolean whose surface must be computed");
    std::vector<Corners> triangles;
    add(part, kNoId, false, triangles);
    tree_ = TriangleTree(std::move(triangles));
  }

  std::vector<Facet> run() const {
    constexpr std::size_t kChunk = 256;
    const std::size_t count = tree_.triangles().size();
    std::vector<std::vector<Facet>> found((count + kChunk - 1) / kChunk);
    for_each_in_parallel(found.size(), [&](std::size_t chunk) {
      Membership membership(nodes_);
      for (std::size_t t = chunk * kChunk; t < std::min(count, (chunk + 1) * kChunk); ++t) {
        add_surface_of(tree_.triangles()[t], membership, found[chunk]);
      }
    });
    std::vector<Facet> facets;
    for (std::vector<Facet>& some : found) {
      std::ranges::move(some, std::back_inserter(facets));
    }
    return facets;
  }

 private:
  void add(const Part& part, Id parent, bool subtracted, std::vector<Corners>& triangles) {
    const auto node = static_cast<Id>(nodes_.size());
    nodes_.push_back({parent, subtracted, 1});
    if (part.mesh) {
      const Mesh mesh = placed_mesh(part);
      for (const Triangle& t : mesh.triangles) {
        triangles.push_back({mesh.vertices[t[0]], mesh.vertices[t[1]], mesh.vertices[t[2]]});
      }
      leaf_of_.resize(triangles.size(), node);
      return;
    }
    const std::vector<Part> children = placed_children(part);
    if (part.operation == Operation::kIntersection) {
      nodes_[node].needed = static_cast<int>(children.size());
    }
    for (std::size_t i = 0; i < children.size(); ++i) {
      add(children[i], node, i > 0 && part.operation == Operation::kDifference, triangles);
    }
  }

  /// Where other triangles cross or touch the plane of `corners`. Coplanar ones add nothing: their
  /// neighbours touch the plane along the edges that matter.
  std::vector<Segment> cuts(const Corners& corners, Vec3 normal, const Frame& frame) const {
    std::vector<Segment> segments;
    tree_.near(grown(bounds(corners), tolerance_), [&](Id t) {
      const Corners& other = tree_.triangles()[t];
      std::array<double, 3> heights{};
      for (std::size_t i = 0; i < 3; ++i) {
        const double height = dot(other[i] - corners[0], normal);
        heights[i] = std::abs(height) <= tolerance_ ? 0 : height;
      }
      std::array<Vec2, 3> ends;
      std::size_t count = 0;
      for (std::size_t i = 0; i < 3; ++i) {
        const std::size_t j = (i + 1) % 3;
        if (heights[i] == 0) {
          ends[count++] = frame.flatten(other[i]);
        }
        if (heights[i] * heights[j] >= 0) {
          continue;
        }
        const double share = heights[i] / (heights[i] - heights[j]);
        ends[count++] = frame.flatten(other[i] + (other[j] - other[i]) * share);
      }
      if (count == 2) {
        segments.push_back({ends[0], ends[1]});
      }
    });
    return segments;
  }

  /// +1 if the part is just behind the facet and not just in front of it, -1 if the other way
  /// round, and 0 if the facet is not on the surface.
  int facing(const Facet& facet, Vec3 normal, Membership& membership) const {
    const Vec3 point = generic_point(facet);
    if (!contains(region_, point)) {
      return 0;
    }
    const Vec3 step = (normal + kGenericDirection * 0.03) * (2 * tolerance_);
    struct Crossing {
      Id leaf;
      int exits;
      bool beyond_front;
    };
    std::vector<Crossing> crossings;
    tree_.cast(point - step, step, [&](Id t, double steps, int exits) {
      crossings.push_back({leaf_of_[t], exits, steps > 2});
    });
    const auto apply = [&](bool beyond_front, int sign) {
      for (const Crossing& c : crossings) {
        if (c.beyond_front == beyond_front) {
          membership.add_winding(c.leaf, sign * c.exits);
        }
      }
      return membership.inside();
    };
    const bool in_front = apply(true, 1);
    const bool behind = apply(false, 1);
    apply(false, -1);
    apply(true, -1);
    return static_cast<int>(behind) - static_cast<int>(in_front);
  }

  void add_surface_of(const Corners& corners, Membership& membership,
                      std::vector<Facet>& facets) const {
    const Vec3 area = area_vector(corners);
    const Box box = bounds(corners);
    if (!intersects(box, region_) || length(area) <= 1e-4 * tolerance_ * length(box.size())) {
      return;
    }
    const Vec3 normal = area * (1 / length(area));
    const Frame frame(corners[0], normal);
    const std::vector<Outline> pieces =
        partition(frame.flatten(corners), cuts(corners, normal, frame), tolerance_);
    const std::size_t first = facets.size();
    const auto keep = [&](Facet facet, int side) {
      if (side < 0) {
        std::ranges::reverse(facet);
      }
      facets.push_back(std::move(facet));
    };
    std::ptrdiff_t votes = 0;
    for (const Outline& piece : pieces) {
      Facet facet = frame.lift(piece);
      const int side = facing(facet, normal, membership);
      votes += side;
      if (side != 0) {
        keep(std::move(facet), side);
      }
    }
    // If the pieces all agree, the triangle is better kept whole.
    if (std::abs(votes) == std::ssize(pieces)) {
      facets.resize(first);
      keep({corners.begin(), corners.end()}, votes > 0 ? 1 : -1);
    }
  }

  double tolerance_;
  Box region_;
  std::vector<TreeNode> nodes_;
  std::vector<Id> leaf_of_;
  TriangleTree tree_;
};

}  // namespace

double magnitude(const Box& box) {
  return std::max({length(box.size()), length(box.min), length(box.max)});
}

std::vector<Facet> boundary(const Part& part) {
  // The part's own transform moves all its leaves alike, so it must not widen the tolerance.
  Part in_place = part;
  in_place.transform = {};
  if (loose_bounds(in_place).empty()) {
    return {};
  }
  std::vector<Facet> facets = SurfaceFinder(in_place).run();
  const bool mirrored = part.transform.determinant() < 0;
  for (Facet& facet : facets) {
    for (Vec3& p : facet) {
      p = part.transform(p);
    }
    if (mirrored) {
      std::ranges::reverse(facet);
    }
  }
  return facets;
}

std::vector<Vec3> hull_points(const Part& part) {
  std::vector<Vec3> points;
  for (const Part& term : union_terms(part)) {
    if (term.mesh) {
      require_at_most(static_cast<double>(points.size() + term.mesh->vertices.size()),
                      kMaxBooleanTriangles, "points to enclose");
      for (const Vec3& p : term.mesh->vertices) {
        points.push_back(term.transform(p));
      }
      continue;
    }
    for (const Facet& f : boundary(term)) {
      points.insert(points.end(), f.begin(), f.end());
    }
  }
  return points;
}

}  // namespace dexel
