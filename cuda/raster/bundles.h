// The lists of eight neighbouring rays are interleaved: a row holds the k-th fragment of each, and
// the bundle has as many rows as its longest list. Rays that are worked on in step, by a warp or by
// vector instructions, then read and write whole cache lines.
#pragma once

#include "cuda/raster/fragment.h"

namespace dexel::raster {

inline constexpr int kBundle = 8;

/// One ray's list in a bundle.
template <class T>
class RayList {
 public:
  DEXEL_HOST_DEVICE RayList(T* first, std::uint32_t size)
      : first_(first), size_(static_cast<int>(size)) {}

  DEXEL_HOST_DEVICE T& operator[](Index k) const { return first_[k * kBundle]; }
  DEXEL_HOST_DEVICE int size() const { return size_; }
  DEXEL_HOST_DEVICE bool empty() const { return size_ == 0; }

 private:
  T* first_;
  int size_;
};

/// The lists of all rays of a window.
struct FragmentLists {
  const std::uint32_t* starts = nullptr;   ///< Each bundle's first row, and the total at the end.
  const std::uint32_t* lengths = nullptr;  ///< For each ray, with zeros to fill the last bundle.
  Fragment* fragments = nullptr;

  DEXEL_HOST_DEVICE RayList<Fragment> on_ray(Index ray) const {
    const auto at = static_cast<std::uint64_t>(ray);
    return {fragments + Index{starts[at / kBundle]} * kBundle + at % kBundle, lengths[ray]};
  }
};

}  // namespace dexel::raster
