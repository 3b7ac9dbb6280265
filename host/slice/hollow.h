#pragma once

#include <optional>

#include "host/cast/scene.h"

namespace dexel {

struct Infill {
  double cell_mm = 8;    ///< The gyroid's period.
  double density = 0.2;  ///< The share of the inside that it fills.
};

/// The solid less all that lies deeper than `shell_mm` under its surface, except for the infill.
/// The inside is a voxel primitive and the infill an implicit one, so the outer surface stays
/// exact. A voxel is a quarter of the shell, or larger where that would make over 2^24 of them.
Solid hollow(Device& device, const Solid& solid, const Box& bounds, double shell_mm,
             const std::optional<Infill>& infill);

}  // namespace dexel
