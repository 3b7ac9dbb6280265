#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "host/solid/vec.h"

namespace dexel {

using Triangle = std::array<std::uint32_t, 3>;

/// Triangles that turn counter-clockwise seen from outside. In a Solid a mesh is closed (each edge
/// is used as often in one direction as in the other) and its winding number is nowhere negative.
/// Inside is where that number is positive, so shells may overlap.
struct Mesh {
  std::vector<Vec3> vertices;
  std::vector<Triangle> triangles;
  /// Known to be one convex shell, such as a cube or a hull. False is always safe.
  bool convex = false;
};

}  // namespace dexel
