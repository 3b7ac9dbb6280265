// Figures and samples taken from rays' solid intervals.
#pragma once

#include "cuda/raster/classify.h"

namespace dexel::raster {

struct Coverage {
  std::uint64_t solid_depths = 0;  ///< The summed length of all intervals.
  std::uint64_t rays_hit = 0;
  /// The rays that hit, and the depths from the first boundary to the last, inclusive.
  Window extent{INT32_MAX, INT32_MIN, INT32_MAX, INT32_MIN, INT32_MAX, INT32_MIN};
};

/// Adds to what `total` holds.
DEXEL_KERNEL(add_coverage, void(Device& device, SurfaceView surfaces, Span<Coverage> total));

/// Each ray is a row of `length` cells, 2^depth_shift depths each, and `rows` rays make a sheet.
/// A cell gets 1 if its centre is solid, else 0.
DEXEL_KERNEL(fill_cells, void(Device& device, SurfaceView surfaces, int depth_shift, int length,
                              int rows, Span<std::uint8_t> cells));

/// A grey picture, `width` wide, of the first boundary on each ray, lit from the unit vector
/// `light`. The background is 0.
DEXEL_KERNEL(shade_grey, void(Device& device, SurfaceView surfaces, Float3 light, int width,
                              Span<std::uint8_t> picture));

/// Each cell's distance, in cells, to the centre of the nearest one that is 0, less `inset`. All
/// beyond the grid counts as 0.
DEXEL_KERNEL(distance_field, Buffer<float>(Device& device, Span<const std::uint8_t> cells, int nx,
                                           int ny, int nz, float inset));

}  // namespace dexel::raster
