// Arrays of structures that a GPU stores word by word for a warp's worth of items, so that lanes
// with neighbouring items touch neighbouring words. On the CPU they are plain arrays. For .cu
// files.
#pragma once

#include "cuda/runtime/launch.h"

namespace dexel::raster::DEXEL_BACKEND {

template <class T>
struct WordsOf {
  using Word = std::conditional_t<sizeof(T) % 8 == 0, std::uint64_t, std::uint32_t>;
  static constexpr int kCount = sizeof(T) / sizeof(Word);

  Word words[kCount];

  DEXEL_DEVICE static Index first_word(Index item) {
    return (item & -kWarp) * kCount + (item & (kWarp - 1));
  }
};

/// The array must have room for a multiple of kWarp items.
template <class T>
DEXEL_DEVICE T load_interleaved(const T* items, Index i) {
  if constexpr (kWarp == 1) {
    return items[i];
  } else {
    using Words = WordsOf<T>;
    const auto* from = reinterpret_cast<const typename Words::Word*>(items) + Words::first_word(i);
    Words item;
    for (int k = 0; k < Words::kCount; ++k) {
      item.words[k] = from[k * kWarp];
    }
    return bit_cast<T>(item);
  }
}

template <class T>
DEXEL_DEVICE void store_interleaved(T* items, Index i, const T& value) {
  if constexpr (kWarp == 1) {
    items[i] = value;
  } else {
    using Words = WordsOf<T>;
    auto* to = reinterpret_cast<typename Words::Word*>(items) + Words::first_word(i);
    const auto item = bit_cast<Words>(value);
    for (int k = 0; k < Words::kCount; ++k) {
      to[k * kWarp] = item.words[k];
    }
  }
}

}  // namespace dexel::raster::DEXEL_BACKEND
