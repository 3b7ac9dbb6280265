// Lays several solids out on one plate.
#pragma once

#include <vector>

#include "host/solid/solid.h"

namespace dexel {

struct Plate {
  /// Only the plate's proportions matter; whether the result fits is for the caller to check.
  double width_mm = 1;
  double depth_mm = 1;
  double gap_mm = 3;
};

/// The union of the solids, each standing on z = 0, with their boxes in rows `gap_mm` apart and
/// centred on the origin. Of the layouts tried, some with solids turned a quarter about z, it is
/// the one that needs the smallest plate of the given proportions. `bounds` are the solids' tight
/// boxes.
Solid arrange(const std::vector<Solid>& solids, const std::vector<Box>& bounds, const Plate& plate);

}  // namespace dexel
