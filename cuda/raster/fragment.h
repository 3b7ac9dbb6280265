// A fragment is one crossing of a ray with a primitive's surface.
#pragma once

#include <cmath>

#include "cuda/runtime/span.h"

namespace dexel::raster {

inline constexpr int kDepthLevels = 1 << 24;
inline constexpr int kMaxInstances = 1 << 20;
inline constexpr int kMaxStretch = 7;

struct Float3 {
  float x;
  float y;
  float z;
};

/// depth (24 bits), back-facing (1), stretch (3), instance (20), normal (16). Sorting the words
/// sorts by depth, and gives one order whatever order the threads wrote them in.
struct Fragment {
  std::uint64_t bits;

  /// A fragment at depth 0. `normal` need not have unit length.
  DEXEL_HOST_DEVICE static Fragment make(std::uint32_t instance, bool back, int stretch,
                                         Float3 normal) {
    return {std::uint64_t{back} << 39 | static_cast<std::uint64_t>(stretch) << 36 |
            std::uint64_t{instance} << 16 | fold(normal)};
  }

  DEXEL_HOST_DEVICE Fragment at_depth(int depth) const {
    return {bits | static_cast<std::uint64_t>(depth) << 40};
  }

  DEXEL_HOST_DEVICE int depth() const { return static_cast<int>(bits >> 40); }
  /// Whether the ray leaves the primitive here.
  DEXEL_HOST_DEVICE bool back() const { return (bits >> 39 & 1) != 0; }
  /// The ray grazes the surface so that an error across it is 2^stretch times as long on the ray.
  DEXEL_HOST_DEVICE int stretch() const { return static_cast<int>(bits >> 36 & 7); }
  DEXEL_HOST_DEVICE std::uint32_t instance() const { return bits >> 16 & (kMaxInstances - 1); }
  /// The instance and whether it is left, as one word.
  DEXEL_HOST_DEVICE std::uint32_t crossing() const {
    return static_cast<std::uint32_t>(bits >> 16) & (1 << 23 | (kMaxInstances - 1));
  }

  /// The unit normal in model space, to within a degree, turned towards the ray's origin.
  DEXEL_HOST_DEVICE Float3 normal() const {
    Float3 n{static_cast<float>(bits >> 8 & 255) / 127 - 1,
             static_cast<float>(bits & 255) / 127 - 1, 0};
    n.z = 1 - fabsf(n.x) - fabsf(n.y);
    n = n.z < 0 ? flip_over(n) : n;
    const float length = sqrtf(n.x * n.x + n.y * n.y + n.z * n.z);
    return {n.x / length, n.y / length, n.z / length};
  }

 private:
  DEXEL_HOST_DEVICE static Float3 flip_over(Float3 n) {
    return {copysignf(1 - fabsf(n.y), n.x), copysignf(1 - fabsf(n.x), n.y), n.z};
  }

  /// Projects onto an octahedron, and unfolds that into a square.
  DEXEL_HOST_DEVICE static std::uint64_t fold(Float3 n) {
    const float sum = fabsf(n.x) + fabsf(n.y) + fabsf(n.z);
    n = sum > 0 ? Float3{n.x / sum, n.y / sum, n.z} : Float3{0, 0, 1};
    n = n.z < 0 ? flip_over(n) : n;
    return static_cast<std::uint32_t>(rintf(n.x * 127) + 127) << 8 |
           static_cast<std::uint32_t>(rintf(n.y * 127) + 127);
  }
};

}  // namespace dexel::raster
