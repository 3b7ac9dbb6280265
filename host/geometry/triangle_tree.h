// A bounding volume hierarchy, for the few exact questions that loading a model asks.
#pragma once

#include <array>
#include <vector>

#include "cuda/runtime/function_ref.h"
#include "host/geometry/boxes.h"

namespace dexel {

using Corners = std::array<Vec3, 3>;

/// A unit vector that lines up with nothing people draw, so rays along it miss edges.
inline constexpr Vec3 kGenericDirection{0.4181917264, 0.5377261841, 0.7320971489};

/// A point well inside a convex polygon, and on none of its lines of symmetry.
Vec3 generic_point(std::span<const Vec3> polygon);

class TriangleTree {
 public:
  TriangleTree() = default;
  explicit TriangleTree(std::vector<Corners> triangles);

  const std::vector<Corners>& triangles() const { return triangles_; }

  /// Visits the triangles whose boxes overlap `box`.
  void near(const Box& box, FunctionRef<void(Id)> visit) const;

  /// Visits each triangle that the ray meets, in no order, with the distance in lengths of
  /// `direction`, and +1 if the ray leaves through its front or -1 if it enters.
  void cast(Vec3 origin, Vec3 direction, FunctionRef<void(Id, double, int)> visit) const;

 private:
  /// Nodes lie in depth-first order, and `after` skips a subtree. Leaves have a `count`.
  struct Node {
    Box box;
    Id after;
    Id first;
    Id count;
  };

  void build(Id first, Id count, const std::vector<Vec3>& centers);
  template <class Test, class Visit>
  void walk(const Test& test, const Visit& visit) const;

  std::vector<Corners> triangles_;
  std::vector<Id> order_;
  std::vector<Node> nodes_;
};

}  // namespace dexel
