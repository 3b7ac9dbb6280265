#pragma once

#include <cstdint>

#include "cuda/runtime/scramble.h"

namespace dexel::evolve {

/// Random bits from a counter, so that no result depends on the order of the threads.
DEXEL_HOST_DEVICE inline std::uint64_t mix(std::uint64_t seed, std::uint64_t counter) {
  return scrambled(seed + (counter + 1) * 0x9e3779b97f4a7c15ULL);
}

/// In [0, count).
DEXEL_HOST_DEVICE inline int below(std::uint64_t bits, int count) {
  return static_cast<int>(((bits >> 32U) * static_cast<std::uint64_t>(count)) >> 32U);
}

}  // namespace dexel::evolve
