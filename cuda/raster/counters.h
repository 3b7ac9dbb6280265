// Counters that are atomic unless one CPU thread has the whole band. For .cu files.
#pragma once

#include "cuda/raster/bundles.h"
#include "cuda/runtime/launch.h"

namespace dexel::raster::DEXEL_BACKEND {

DEXEL_DEVICE inline std::uint32_t next_place(std::uint32_t* counter, bool alone) {
  return kWarp == 1 && alone ? (*counter)++ : reserve(counter);
}

/// Returns the old value.
template <class T>
DEXEL_DEVICE T add_to(T* counter, std::type_identity_t<T> amount, bool alone) {
  if (kWarp == 1 && alone) {
    return (*counter += amount) - amount;
  }
  return atomic_add(counter, amount);
}

/// A ray's list is filled from its end. Moves its cursor back, and returns the place there.
DEXEL_DEVICE inline std::uint32_t step_back(std::uint32_t* cursor, bool alone) {
  return add_to(cursor, 0U - kBundle, alone) - kBundle;
}

}  // namespace dexel::raster::DEXEL_BACKEND
