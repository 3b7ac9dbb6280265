// Closed, outward-facing meshes of the basic solids, with OpenSCAD's facets.
#pragma once

#include <cstddef>
#include <vector>

#include "host/geometry/meshes.h"
#include "host/geometry/plane.h"

namespace dexel {

/// A regular polygon about the origin, with its first corner on +x.
Outline circle_outline(double radius, int segments);

/// The cube from (0, 0, 0) to (1, 1, 1).
Mesh unit_cube();

/// Radius 1 about the origin: (segments + 1) / 2 rings of `segments` points, and flat caps.
Mesh unit_sphere(int segments);

/// A cylinder or cone about the z axis, from z = 0 to 1. One radius may be zero.
Mesh unit_cylinder(int segments, double bottom_radius = 1, double top_radius = 1);

/// Heights on a grid of step 1. Row 0 lies at y = 0.
struct HeightMap {
  std::size_t columns = 0;
  std::size_t rows = 0;
  std::vector<double> heights;
};

/// The solid between z = `floor` and a map of at least 2 × 2 heights. Each cell is four triangles
/// about its mean height.
Mesh terrain(const HeightMap& map, double floor);

}  // namespace dexel
