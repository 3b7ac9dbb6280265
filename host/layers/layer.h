// A sliced layer as runs, and the interface of everything that takes layers.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "cuda/raster/row_codes.h"
#include "host/layers/printer.h"

namespace dexel {

using raster::Run;

/// What all layers of a model share.
struct Stack {
  std::string name;
  int width = 0;  ///< Of the image, as it is stored.
  int height = 0;
  /// From the model to (column, row, z). Pixel (0, 0) is the square from 0 to 1, at the top left.
  Affine to_image;
  Box bounds;                 ///< Of the solid.
  std::vector<double> edges;  ///< Layer k lies between heights edges[k] and edges[k + 1].
  bool is_uniform = true;     ///< All layers are `layer_mm` thick.
  double layer_mm = 0;
  int sub_rows = 1;
  std::optional<Printer> printer;

  int layers() const { return static_cast<int>(edges.size()) - 1; }
  double thickness(int layer) const {
    return is_uniform ? layer_mm : edges[layer + 1] - edges[layer];
  }
  double middle(int layer) const { return (edges[layer] + edges[layer + 1]) / 2; }
  double column_mm() const { return 1 / length(to_image.rows[0]); }
  double row_mm() const { return 1 / length(to_image.rows[1]); }
};

/// A layer's rows as the device has coded them.
struct CodedLayer {
  raster::RowCode code;
  int rows;
  raster::CodeSummary summary;
  const std::uint64_t* words;  ///< From the layer's first.
};

struct Layer {
  int index = 0;
  /// The rows outside these are black. All layers of a stack have the same ones.
  int first_row = 0;
  std::vector<std::span<const Run>> rows;  ///< May be left out if every sink takes `coded`.
  std::optional<CodedLayer> coded = {};
};

/// Codes the rows into `storage`, unless the layer has them in that code already.
inline CodedLayer in_code(const Layer& layer, raster::RowCode code, int width,
                          std::vector<std::uint64_t>& storage) {
  if (layer.coded && layer.coded->code == code) {
    return *layer.coded;
  }
  const raster::CodeSummary summary = raster::code_rows_on_host(layer.rows, code, width, storage);
  return {code, static_cast<int>(layer.rows.size()), summary, storage.data()};
}

struct StackTotals {
  double volume_mm3 = 0;
  double print_seconds = 0;
  int slow_layers = 0;  ///< Those for which a tilting vat tilts slowly.
};

class LayerSink {
 public:
  virtual ~LayerSink() = default;

  /// The code in which it takes the rows, if it does not need their runs.
  virtual std::optional<raster::RowCode> code() const { return std::nullopt; }

  /// Does the work that needs no other layer; threads call it at once, in any order. What it
  /// returns must not refer to `layer`, and is called in the order of the layers, one at a time.
  virtual std::function<void()> prepare(const Layer& layer) = 0;

  /// Only now does output appear.
  virtual void finish(const StackTotals& totals) = 0;
};

}  // namespace dexel
