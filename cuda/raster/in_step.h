// The loop over a bundle's rays, which the CPU turns into vector instructions. For .cu files.
#pragma once

#include "cuda/raster/bundles.h"
#include "cuda/runtime/launch.h"

namespace dexel::raster::DEXEL_BACKEND {

/// Runs body(j) for each ray of a bundle. No ray may write what another reads, except to reduce
/// into a local variable.
template <class Body>
DEXEL_DEVICE void for_each_in_bundle(Body body) {
#ifndef __CUDACC__
  // GCC would unroll so short a loop before it tries to vectorise it.
  DEXEL_INDEPENDENT
#pragma GCC unroll 1
#endif
  for (int j = 0; j < kBundle; ++j) {
    body(j);
  }
}

}  // namespace dexel::raster::DEXEL_BACKEND
