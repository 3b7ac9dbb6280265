// Which rays and depths a box in a frame's space can touch. Host and kernels cull by one rule.
#pragma once

#include "cuda/raster/scene.h"

namespace dexel::raster {

/// Beyond any image, and safe to add to.
inline constexpr int kFarRay = 1 << 30;

DEXEL_HOST_DEVICE inline int to_int(double value, int low, int high) {
  // A NaN comes out as `low`.
  return static_cast<int>(value > low ? (value < high ? value : high) : low);
}

DEXEL_HOST_DEVICE inline int depth_of(const Frame& frame, double z) {
  return to_int(z * frame.depth_scale + frame.depth_offset + 0.5, 0, kDepthLevels - 1);
}

DEXEL_HOST_DEVICE inline int row_position(const Frame& frame, int y) {
  return frame.rows.empty() ? y << frame.shift_y : frame.rows.data()[y];
}

/// The first column of parallel rays at or past `position`.
DEXEL_HOST_DEVICE inline int first_column(const Frame& frame, int position) {
  return (position + (1 << frame.shift_x) - 1) >> frame.shift_x;
}

DEXEL_HOST_DEVICE inline int first_row(const Frame& frame, int position) {
  if (frame.rows.empty()) {
    return (position + (1 << frame.shift_y) - 1) >> frame.shift_y;
  }
  int low = 0;
  for (auto high = static_cast<int>(frame.rows.size()); low < high;) {
    const int middle = (low + high) / 2;
    if (frame.rows.data()[middle] < position) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

/// The rays through the rectangle from (x0, y0) to (x1, y1) of the perspective image plane.
DEXEL_HOST_DEVICE inline Window rays_through(double x0, double x1, double y0, double y1) {
  constexpr double kRounding = 1e-6;
  return {to_int(ceil(x0 - kRounding), -kFarRay, kFarRay),
          to_int(floor(x1 + kRounding) + 1, -kFarRay, kFarRay),
          to_int(ceil(y0 - kRounding), -kFarRay, kFarRay),
          to_int(floor(y1 + kRounding) + 1, -kFarRay, kFarRay)};
}

/// Holds whatever lies in the box, also after snapping.
DEXEL_HOST_DEVICE inline Window footprint(const Frame& frame, Double3 center, Double3 half_size) {
  const Double3 reach = half_size + Double3{1 + frame.magnet_x, 1 + frame.magnet_y, 1};
  const Double3 low = center - reach;
  const Double3 high = center + reach;
  Window window{-kFarRay, kFarRay, -kFarRay, kFarRay};
  if (!frame.perspective) {
    window = {first_column(frame, to_int(low.x, -kFarRay, kFarRay)),
              first_column(frame, to_int(high.x, -kFarRay, kFarRay) + 1),
              first_row(frame, to_int(low.y, -kFarRay, kFarRay)),
              first_row(frame, to_int(high.y, -kFarRay, kFarRay) + 1)};
  } else if (low.z > 0) {
    const double near = (1 << frame.shift_w) / low.z;
    const double far = (1 << frame.shift_w) / high.z;
    window = rays_through(low.x * (low.x < 0 ? near : far), high.x * (high.x > 0 ? near : far),
                          low.y * (low.y < 0 ? near : far), high.y * (high.y > 0 ? near : far));
  }
  window.depth0 = depth_of(frame, low.z);
  window.depth1 = depth_of(frame, high.z) + 1;
  return window;
}

/// The footprint of a box that `to_frame` maps into the frame.
DEXEL_HOST_DEVICE inline Window footprint(const Frame& frame, const Matrix& to_frame,
                                          Double3 center, Double3 half_size) {
  return footprint(frame, to_frame(center),
                   {dot(magnitudes(to_frame.x), half_size), dot(magnitudes(to_frame.y), half_size),
                    dot(magnitudes(to_frame.z), half_size)});
}

/// Keeps the rays of `window` that are in `region`, and clamps its depths to the region's.
DEXEL_HOST_DEVICE inline Window confine(const Window& window, const Window& region) {
  Window result = overlap(window, region);
  result.depth0 = result.depth0 < region.depth1 ? result.depth0 : region.depth1 - 1;
  result.depth1 = result.depth1 > region.depth0 ? result.depth1 : region.depth0 + 1;
  return result;
}

/// The fragment, at depth 0, of a surface with normal `normal` in the frame's space. `slope` is
/// that normal's product with the ray's direction, scaled so that z grows by one.
DEXEL_HOST_DEVICE inline Fragment surface_fragment(const Frame& frame, std::uint32_t instance,
                                                   bool back, Double3 normal, double slope) {
  const Double3 n = frame.from_model.pull_back(normal);
  const double length = sqrt(dot(n, n));
  // The margin keeps a surface that is met head-on from rounding up.
  int stretch = 0;
  for (double reach = 1.05 * fabs(slope) * frame.head_on; reach < length && stretch < kMaxStretch;
       reach *= 2) {
    ++stretch;
  }
  const Double3 unit = n * (length > 0 ? (slope > 0 ? -1 : 1) / length : 0);
  return Fragment::make(
      instance, back, stretch,
      {static_cast<float>(unit.x), static_cast<float>(unit.y), static_cast<float>(unit.z)});
}

}  // namespace dexel::raster
