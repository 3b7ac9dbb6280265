// For kernel files only.
#pragma once

#include "cuda/fem/pack.h"

namespace dexel::fem::DEXEL_BACKEND {

template <class T>
using Fetched = std::conditional_t<(kWarp > 1), T, const T&>;

/// Copies a read-only record in loads of 16 bytes. A GPU would otherwise load it field by field.
template <class T>
DEXEL_DEVICE Fetched<T> fetch(const T& record) {
  static_assert(alignof(T) == 16);
#ifdef __CUDACC__
  int4 words[sizeof(T) / sizeof(int4)];
  DEXEL_UNROLL
  for (int i = 0; i < sizeof(T) / sizeof(int4); ++i) {
    words[i] = __ldg(reinterpret_cast<const int4*>(&record) + i);
  }
  T copy;
  memcpy(&copy, words, sizeof(T));
  return copy;
#else
  return record;
#endif
}

}  // namespace dexel::fem::DEXEL_BACKEND
