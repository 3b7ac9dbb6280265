// Convex polygons and polyhedra as intersections of half-spaces. A polygon is a prism along z.
#pragma once

#include <vector>

#include "host/solid/vec.h"

namespace dexel::optimize {

/// The points with dot(normal, point) ≤ offset. The normal has unit length.
struct HalfSpace {
  Vec3 normal;
  double offset = 0;

  double distance(Vec3 point) const { return dot(normal, point) - offset; }
  HalfSpace opposite() const { return {-normal, -offset}; }
};

/// With no half-spaces it is all of space.
using Polytope = std::vector<HalfSpace>;

/// Convex and flat, counter-clockwise seen from outside.
using Polygon = std::vector<Vec3>;

struct Face {
  HalfSpace plane;
  Polygon corners;
  bool is_of_bounds = false;
};

Polytope box_polytope(const Box& box);
Box enlarged(const Box& box, double margin);
bool contains(const Polytope& polytope, Vec3 point);
Vec3 mean_of(const Polygon& polygon);

/// Two unit vectors that make a right-handed frame with `normal`. The first has no z part.
std::array<Vec3, 2> tangents(Vec3 normal);

/// The part of `polygon` in the half-space. Corners within `tolerance` count as on the plane.
Polygon clipped(const Polygon& polygon, const HalfSpace& space, double tolerance);

/// The faces of the part of `polytope` within `bounds`; none if that is empty.
std::vector<Face> faces_of(const Polytope& polytope, const Box& bounds);
Box bounds_of(const std::vector<Face>& faces);

}  // namespace dexel::optimize
