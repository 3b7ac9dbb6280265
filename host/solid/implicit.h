// Shapes that rays meet by a formula instead of by triangles, in a primitive's own coordinates.
#pragma once

#include <array>
#include <variant>
#include <vector>

#include "host/solid/vec.h"

namespace dexel {

/// Radius 1, about the origin.
struct ExactSphere {};

/// About the z axis.
struct ExactCone {
  double bottom_z = 0;
  double top_z = 1;
  double bottom_radius = 1;
  double top_radius = 1;
};

/// The part of `box` where |sin x cos y + sin y cos z + sin z cos x| < level.
struct Gyroid {
  Box box;
  double level = 0;
};

/// Samples at whole-numbered points, x fastest, interpolated between. Inside is above zero. A value
/// is at most about the distance to the surface, in samples.
struct VoxelField {
  std::array<int, 3> size{};
  std::vector<float> values;
};

struct Implicit {
  std::variant<ExactSphere, ExactCone, Gyroid, VoxelField> shape;
};

}  // namespace dexel
