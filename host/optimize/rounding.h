// Designs are rounded to the digits that design.scad prints before they are measured, so that the
// reported figures are those of the file.
#pragma once

#include "host/optimize/tree.h"

namespace dexel::optimize {

/// Decimal places that resolve a hundredth of an element.
int length_decimals(const Problem& problem);
/// Decimal places of a normal whose rounding moves a face by about as much.
int normal_decimals(const Problem& problem);

/// Primitives are cut off here, a little outside the part of the domain that the tree describes.
Box primitive_bounds(const Problem& problem);

/// The corners of a plane problem's primitive, counter-clockwise, at z = 0.
Polygon outline_of(const Polytope& polytope, const Problem& problem);

/// The plane as design.scad gives it: the largest component of the normal is ±1.
HalfSpace printed_plane(const HalfSpace& space);

/// Trimmed to primitive_bounds(), with round corners in the plane and round faces in 3D.
Tree rounded(Tree tree, const Problem& problem);

}  // namespace dexel::optimize
