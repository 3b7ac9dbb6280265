// Questions about a solid that rays answer.
#pragma once

#include <array>

#include "host/cast/scene.h"

namespace dexel {

/// The bounds of the solid itself, not of its primitives. Empty if the solid is. A side is exact
/// where a vertex or a flat face lies on it, and else good to about 1e-4 of the size.
Box tight_bounds(const Scene& scene);

/// From about `rays` slanted rays that hit the solid, which `bounds` must hold. The default is good
/// to about 1e-4 on ordinary parts.
double volume_of(const Scene& scene, const Box& bounds, Index rays = 1 << 17);

struct Measurement {
  Box bounds;
  double volume = 0;
};

Measurement measure(Device& device, const Solid& solid);

/// Cuts `box` into cells, and gives 1 for each whose centre is solid, else 0. x is fastest.
Buffer<std::uint8_t> sample_cells(const Scene& scene, const Box& box, std::array<int, 3> cells);

}  // namespace dexel
