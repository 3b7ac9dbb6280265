// The true surface of a Boolean tree, for the operations that cannot work on the tree itself.
#pragma once

#include <vector>

#include "host/geometry/part.h"

namespace dexel {

/// Walls and gaps thinner than twice this share of a part's size do not count, and its surface is
/// placed no more exactly. It is the rounding error of a .csg file's six digits.
inline constexpr double kBoundaryTolerance = 5e-6;

/// Convex and flat; counter-clockwise seen from outside.
using Facet = std::vector<Vec3>;

/// Facets that cover the part's surface. They are not stitched, and where coplanar faces of two
/// leaves both lie on the surface, both are listed.
std::vector<Facet> boundary(const Part& part);

/// Points that have the same convex hull as the part.
std::vector<Vec3> hull_points(const Part& part);

/// The length to which kBoundaryTolerance applies: the box's diagonal or its distance from the
/// origin, whichever is larger.
double magnitude(const Box& box);

}  // namespace dexel
