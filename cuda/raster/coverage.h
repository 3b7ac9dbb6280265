// From depths along a row's rays to pixels and their greys. For .cu files.
#pragma once

#include "cuda/raster/runs.h"
#include "cuda/runtime/launch.h"

namespace dexel::raster::DEXEL_BACKEND {

class PixelShade {
 public:
  struct Place {
    int x;
    int before;  ///< The depths of that pixel which lie before the place.
  };

  DEXEL_DEVICE explicit PixelShade(const RunSettings& settings)
      : shift_(settings.depth_shift),
        rounding_(settings.sub_rows == 1 ? (1 << shift_) / 2 : 0),
        within_(settings.sub_rows == 1 ? 0 : (1 << shift_) - 1),
        first_column_(settings.first_column),
        width_(settings.width),
        grey_per_depth_(255.0F / static_cast<float>(settings.sub_rows << shift_)) {}

  /// What lies outside the image moves onto its edge.
  DEXEL_DEVICE Place place_of(int depth) const {
    const int x = ((depth + rounding_) >> shift_) + first_column_;
    const bool is_inside = static_cast<unsigned>(x) < static_cast<unsigned>(width_);
    return {dexel::clamp(x, 0, width_), is_inside ? depth & within_ : 0};
  }

  /// Of a pixel that is `missing` depths short of being covered in `solid_rows` sub-rows.
  DEXEL_DEVICE std::uint32_t grey(int solid_rows, int missing) const {
    const auto covered = static_cast<float>(solid_rows * (1 << shift_) - missing);
    return static_cast<int>(rintf(covered * grey_per_depth_ * (1 + 1e-6F)));
  }

 private:
  int shift_;
  int rounding_;
  int within_;
  int first_column_;
  int width_;
  float grey_per_depth_;
};

}  // namespace dexel::raster::DEXEL_BACKEND
