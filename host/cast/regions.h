// Where in space each primitive can change the solid.
#pragma once

#include <vector>

#include "cuda/runtime/device.h"
#include "host/solid/solid.h"

namespace dexel {

struct Regions {
  std::vector<Box> primitive_bounds;  ///< Empty for a flat one.
  /// For each node, its region of interest. Empty if the node has no effect.
  std::vector<Box> of_node;
  Box bounds;  ///< Holds the solid.
};

Regions find_regions(const Device& device, const Solid& solid);

/// In the shape's own coordinates.
Box bounds_of(const Implicit& implicit);
Box transformed(const Box& box, const Affine& transform);
Box padded(const Box& box, double margin);
double longest_side(const Box& box);

}  // namespace dexel
