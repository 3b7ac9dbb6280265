// Finds what makes a resin print fail, while the layers stream by. A pixel counts as solid when it
// is more than half lit.
#pragma once

#include <memory>
#include <vector>

#include "host/layers/layer.h"

namespace dexel {

/// A region that starts in mid-air.
struct Island {
  int layer = 0;
  Vec3 center_mm;  ///< In the model's coordinates.
  double area_mm2 = 0;
};

/// Empty space with no way out, not even through the first layer once it is off the plate.
struct Cavity {
  int first_layer = 0;
  int last_layer = 0;
  Vec3 center_mm;
  double volume_mm3 = 0;
};

struct Findings {
  std::vector<Island> islands;
  std::vector<Cavity> cavities;
};

/// Fills `findings`. It holds two layers at a time. Cavities of fewer than 64 pixels are left out,
/// since a sharp crease breaks up into such specks.
std::unique_ptr<LayerSink> check_layers(const Stack& stack, Findings& findings);

}  // namespace dexel
