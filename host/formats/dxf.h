// Reads the closed outlines of a text DXF drawing.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "host/geometry/resolution.h"
#include "host/geometry/shape.h"

namespace dexel {

struct DxfOptions {
  std::string layer;  ///< Empty for all layers.
  Vec2 origin;        ///< Subtracted before scaling.
  double scale = 1;
  Resolution resolution;
};

/// Joins lines, arcs, polylines and splines end to end, and fills the loops by the even-odd rule.
/// What was left out or had to be closed is added to `warnings`.
Shape parse_dxf(std::string_view text, const std::string& source, const DxfOptions& options,
                std::vector<std::string>& warnings);

}  // namespace dexel
