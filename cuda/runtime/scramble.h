#pragma once

#include <cstdint>

#include "cuda/runtime/span.h"

namespace dexel {

/// SplitMix64's finaliser.
DEXEL_HOST_DEVICE inline std::uint64_t scrambled(std::uint64_t value) {
  value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
  value = (value ^ (value >> 27)) * 0x94d049bb133111eb;
  return value ^ (value >> 31);
}

}  // namespace dexel
