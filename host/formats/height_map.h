// The files that OpenSCAD's surface() reads.
#pragma once

#include <filesystem>

#include "host/geometry/primitives.h"
#include "host/support/context.h"

namespace dexel {

struct HeightFile {
  HeightMap map;
  bool is_image = false;
  double lowest =
      HUGE_VAL;  ///< Of the heights in the file, so not of the zeros that fill short rows.
};

/// A PNG, whose brightness becomes 0 to 100 (or about 0 to -100 with `invert`) and whose top row
/// lies at the greatest y; or a text table, whose first row lies at y = 0.
HeightFile read_height_map(Context& context, const std::filesystem::path& path, bool invert);

}  // namespace dexel
