// The separate bodies of a CSG tree, with the flat cuts that its differences make in them.
#pragma once

#include <vector>

#include "host/solid/solid.h"

namespace dexel::plan {

/// The points p with dot(normal, p) <= offset.
struct HalfSpace {
  Vec3 normal;
  double offset = 0;
  double height(Vec3 point) const { return dot(normal, point) - offset; }
};

struct Body {
  /// The planes of its faces, the largest first. Only the first few dozen.
  std::vector<HalfSpace> planes;
  std::vector<Vec3> corners;
  /// Whether it is the intersection of its planes. Otherwise `triangles` index the corners.
  bool convex = false;
  std::vector<Triangle> triangles;
  /// Something other than a flat cut was taken out of it, and is not reflected here.
  bool machined = false;
};

std::vector<Body> bodies_of(const Solid& solid);

/// The boxes that make up a concave body whose faces are all square to each other, broadest first.
/// Empty for any other body.
std::vector<Body> divide_into_boxes(const Body& body);

}  // namespace dexel::plan
