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

  /// Waits for the runs to reach the host. The layers refer to the band's memory.
  std::vector<Layer> layers();

 private:
  friend class SliceRays;

  struct Piece {
    raster::Window rows;  ///< Image rows along x, and layers along y.
    Download<std::uint32_t> starts;
    Download<Run> runs;
  };

  int first_row_ = 0;
  int rows_ = 0;
  std::vector<Piece> pieces_;
};

class SliceRays {
 public:
  SliceRays(const Scene& scene, const Stack& stack);

  Index rays_per_layer() const { return view_.width; }

  /// Returns while the runs are still on their way to the host.
  Band cast(Caster& caster, int first, int end, bool alone) const;

 private:
  View make_view(const Scene& scene, const Stack& stack);

  Device& device_;
  raster::RunSettings run_settings_;
  int first_row_ = 0;
  View view_;
  Projection projection_;
};

}  // namespace dexel
