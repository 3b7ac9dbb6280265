// Cuts a convex polygon along line segments.
#pragma once

#include <vector>

#include "host/geometry/plane.h"

namespace dexel {

struct Segment {
  Vec2 from;
  Vec2 to;
};

/// Convex pieces of a convex, counter-clockwise polygon, with no segment running through any.
/// A cut that would take off less than `tolerance` is not made.
std::vector<Outline> partition(Outline polygon, std::vector<Segment> segments, double tolerance);

}  // namespace dexel
