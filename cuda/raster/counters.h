// Counters that are atomic unless one CPU thread has the whole band. For .cu files.
#pragma once

#include "cuda/runtime/launch.h"

namespace dexel::raster::DEXEL_BACKEND {

DEXEL_DEVICE inline std::uint32_t next_place(std::uint32_t* counter, bool alone) {
  return kWarp == 1 && alone ? (*counter)++ : reserve(counter);
}

template <class T>
DEXEL_DEVICE void add_to(T* counter, std::type_identity_t<T> amount, bool alone) {
  if (kWarp == 1 && alone) {
    *counter += amount;
  } else {
    atomic_add(counter, amount);
  }
}

}  // namespace dexel::raster::DEXEL_BACKEND
