// Reads an SVG drawing as OpenSCAD's import() does.
#pragma once

#include <string>
#include <vector>

#include "host/geometry/resolution.h"
#include "host/geometry/shape.h"

namespace dexel {

struct SvgOptions {
  std::string id;     ///< If not empty, only the element with this id and those in it.
  std::string layer;  ///< Likewise for an Inkscape layer.
  double dpi = 72;    ///< For a page size without a unit.
  bool center = false;
  Resolution resolution;
  Cap default_cap = Cap::kButt;
};

/// The union of the closed shapes, each filled by the even-odd rule, and of the strokes of open
/// ones. Paint is ignored. In millimetres, from the page's lower left corner, with y up.
Shape parse_svg(std::string bytes, const std::string& source, const SvgOptions& options,
                std::vector<std::string>& warnings);

}  // namespace dexel
