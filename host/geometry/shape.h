// Regions of the plane, and what can be done with them. Clipper does the clipping, on an integer
// grid of 2^-36 of the largest coordinate.
#pragma once

#include <span>
#include <vector>

#include "host/geometry/plane.h"
#include "host/solid/solid.h"

namespace dexel {

/// A region. Its outlines never cross; outer ones run counter-clockwise and holes clockwise.
struct Shape {
  std::vector<Outline> outlines;

  bool empty() const { return outlines.empty(); }
};

enum class FillRule { kEvenOdd, kNonZero, kPositive };
enum class Join { kRound, kMiter, kChamfer };
enum class Cap { kButt, kRound, kSquare };

/// The region that arbitrary outlines enclose.
Shape fill(const std::vector<Outline>& outlines, FillRule rule);

Shape unite(std::span<const Shape> shapes);
/// A difference is the first shape less the others.
Shape combine(Operation operation, std::span<const Shape> shapes);

Shape transformed(Shape shape, const Affine2& transform);
Shape without_holes(const Shape& shape);
double area(const Shape& shape);

/// Moves the border outward by `distance`. A round corner has `circle_segments` to the full turn.
Shape offset(const Shape& shape, double distance, Join join, int circle_segments = 0);

/// Closes cracks narrower than 2 × `tolerance`, and drops corners that stand out by less.
Shape healed(const Shape& shape, double tolerance);

/// The region that a pen of `width` covers along an open line.
Shape stroke(const std::vector<Vec2>& line, double width, Join join, Cap cap);

/// Empty if the points lie on one line.
Shape convex_hull(std::vector<Vec2> points);

Shape minkowski_sum(const Shape& a, const Shape& b);
bool is_convex(const Shape& shape);

}  // namespace dexel
