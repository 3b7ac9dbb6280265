// Outlines of a layer, from its runs.
#pragma once

#include <vector>

#include "host/layers/layer.h"

namespace dexel {

struct ContourPoint {
  double column;
  double row;
};

/// Closed. Outer ones have a positive area in (column, row), and holes a negative one.
using Contour = std::vector<ContourPoint>;

/// Where the grey level, interpolated between the pixels' centres, is one half. Points are dropped
/// where that moves the line by less than a tenth of a pixel.
std::vector<Contour> trace_contours(const Layer& layer);

/// How many decimals of a millimetre resolve a hundredth of a pixel.
int decimals_for(const Stack& stack);

}  // namespace dexel
