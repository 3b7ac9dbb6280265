// Where a model lies in the image, and where its layers lie in the model.
#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <vector>

#include "host/layers/layer.h"

namespace dexel {

inline constexpr int kMaxLayers = 500000;

struct LayoutSettings {
  /// Without one, the image covers the model, seen from above with +y up.
  std::optional<Printer> printer;
  double pixel_mm = 0.05;
  /// On the display, from its corner. The default is the middle of the plate.
  std::optional<std::array<double, 2>> center_mm;
  /// From the first layer up; the last one repeats. Empty is the printer's, or 0.05.
  std::vector<double> layer_mm;
  std::optional<double> bottom_mm;  ///< The default is the solid's lowest point.
  int sub_rows = 4;
  double scale = 1;  ///< That the model already has, for the advice when it does not fit.
};

/// Refuses an empty solid, and one that does not fit the printer.
Stack lay_out(const Box& bounds, const LayoutSettings& settings);

/// A text or CSV file of layer thicknesses, in a column or in a row, with or without a title.
std::vector<double> read_layer_heights(Context& context, const std::filesystem::path& path);

}  // namespace dexel
