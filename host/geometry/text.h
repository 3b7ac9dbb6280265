// Text as a 2D shape, laid out as OpenSCAD does.
#pragma once

#include <string>

#include "host/fonts/typeset.h"
#include "host/geometry/resolution.h"
#include "host/geometry/shape.h"

namespace dexel {

struct TextStyle {
  double size = 10;  ///< About the height of a capital letter.
  double spacing = 1;
  std::string horizontal_alignment = "left";
  std::string vertical_alignment = "baseline";
  Resolution resolution;
  /// OpenSCAD 2021 makes advances and alignment 2.3% short, and later versions do not.
  bool metrics_of_2021 = true;
};

struct Lettering {
  Shape shape;
  std::vector<std::string> warnings;  ///< A substituted font, missing characters.
};

Lettering letter(const TypesetRequest& request, const TextStyle& style);

}  // namespace dexel
