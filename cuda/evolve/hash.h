#pragma once

#include <cstdint>

#include "cuda/runtime/span.h"

namespace dexel::evolve {

/// Random bits from a counter, so that no result depends on the order of the threads.
DEXEL_HOST_DEVICE inline std::uint64_t mix(std::uint64_t seed, std::uint64_t counter) {
  std::uint64_t bits = seed + (counter + 1) * 0x9e3779b97f4a7c15ULL;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9ULL;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebULL;
  return bits ^ (bits >> 31U);
}

/// In [0, count).
DEXEL_HOST_DEVICE inline int below(std::uint64_t bits, int count) {
  return static_cast<int>(((bits >> 32U) * static_cast<std::uint64_t>(count)) >> 32U);
}

}  // namespace dexel::evolve
