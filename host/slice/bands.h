// A band is a few neighbouring layers, cast together. Rays run along the image's rows, one for
// each layer and sub-row, so their solid intervals are the layers' runs and no pixel is visited.
#pragma once

#include <vector>

#include "host/cast/caster.h"
#include "host/layers/layer.h"

namespace dexel {

/// Layers `first` to `end` - 1.
class Band {
 public:
  int first = 0;
  int end = 0;
  std::size_t bytes = 0;  ///< Of device memory, had it been cast in one piece.

  /// Waits for the layers to reach the host. The layers refer to the band's memory.
  std::vector<Layer> layers();

 private:
  friend class SliceRays;

  struct Piece {
    raster::Window rows;  ///< Image rows along x, and layers along y.
    Download<std::uint32_t> starts;
    Download<Run> runs;
    std::optional<raster::RowCode> code;
    std::vector<raster::CodeSummary> summaries;
    Download<std::uint64_t> words;
    bool has_runs = false;
  };

  int first_row_ = 0;
  int rows_ = 0;
  std::vector<Piece> pieces_;
};

/// What the sinks take of a layer.
struct LayerForms {
  std::optional<raster::RowCode> code;
  bool runs = true;
};

class SliceRays {
 public:
  SliceRays(const Scene& scene, const Stack& stack, LayerForms forms = {});

  Index rays_per_layer() const { return view_.width; }

  /// Returns while the layers are still on their way to the host.
  Band cast(Caster& caster, int first, int end, bool alone) const;

 private:
  View make_view(const Scene& scene, const Stack& stack);
  Band::Piece send(raster::Runs runs, const raster::Window& rows, bool alone) const;

  Device& device_;
  LayerForms forms_;
  raster::RunSettings run_settings_;
  int first_row_ = 0;
  View view_;
  Projection projection_;
};

}  // namespace dexel
