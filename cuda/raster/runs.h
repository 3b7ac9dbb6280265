// Solid intervals along an image's rows are its runs, with exact coverage at both ends.
#pragma once

#include "cuda/raster/classify.h"

namespace dexel::raster {

inline constexpr int kMaxSubRows = 32;

/// A row has grey level `value` from column `x` to the next run, and is black before the first.
/// A row's last run is black.
struct Run {
  std::uint32_t bits;

  DEXEL_HOST_DEVICE static Run make(int x, std::uint32_t value) {
    return {static_cast<std::uint32_t>(x) << 8 | value};
  }

  DEXEL_HOST_DEVICE int x() const { return static_cast<int>(bits >> 8); }
  DEXEL_HOST_DEVICE int value() const { return static_cast<int>(bits & 255); }
};

struct RunSettings {
  int sub_rows = 1;      ///< Neighbouring rays that make one row. With 1 there is no grey.
  int depth_shift = 0;   ///< A pixel is 2^depth_shift depths long.
  int first_column = 0;  ///< The one at depth 0. It may lie left of the image.
  int width = 0;
  bool alone = false;
};

struct Runs {
  Buffer<std::uint32_t> starts;  ///< Of each row, and the total at the end.
  Buffer<Run> runs;
};

/// `boundaries` is the size of the surfaces' buffer. They must be of the whole depth.
DEXEL_KERNEL(make_runs,
             Runs(Device& device, SurfaceView surfaces, Index boundaries, RunSettings settings));

}  // namespace dexel::raster
