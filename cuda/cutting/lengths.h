// Lengths are whole numbers, so that sizes come back as they were typed and equal parts are equal.
#pragma once

#include <cmath>
#include <compare>
#include <cstdint>

#include "cuda/runtime/span.h"

namespace dexel::cutting {

/// In steps of 25 nm, which hold 0.001 mm, 0.001 in and 1/64 in exactly.
using Length = std::int64_t;
inline constexpr Length kMm = 40'000;
inline constexpr Length kMaxLength = 1'000'000 * kMm;

struct Point {
  Length x = 0;
  Length y = 0;

  DEXEL_HOST_DEVICE Length along(int axis) const { return axis == 0 ? x : y; }
  DEXEL_HOST_DEVICE Point with(int axis, Length value) const {
    return {axis == 0 ? value : x, axis == 0 ? y : value};
  }
  DEXEL_HOST_DEVICE Point flipped(bool flips) const { return {flips ? y : x, flips ? x : y}; }
  DEXEL_HOST_DEVICE bool fits_in(Point room) const { return x <= room.x && y <= room.y; }
  auto operator<=>(const Point&) const = default;
};

DEXEL_HOST_DEVICE inline double distance_between(Point a, Point b) {
  const auto dx = static_cast<double>(b.x - a.x);
  const auto dy = static_cast<double>(b.y - a.y);
  return sqrt(dx * dx + dy * dy);
}

DEXEL_HOST_DEVICE inline Length magnitude(Length length) {
  return length < 0 ? -length : length;
}

/// From the middle of an end face to its long point, if the face moves this far along the length
/// over the width and over the thickness.
DEXEL_HOST_DEVICE inline Length reach_of(Length across, Length through) {
  return (magnitude(across) + magnitude(through)) / 2;
}

}  // namespace dexel::cutting
