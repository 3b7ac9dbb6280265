// Scan, sort and reduce: Thrust on a GPU, threads on the CPU. Thrust is slow to compile, so it
// stays behind these few plain functions.
#pragma once

#include "cuda/runtime/kernel.h"

namespace dexel::algorithms {

/// Replaces each value by the sum of those before it, modulo 2^32. With one spare element at the
/// end, that element receives the total.
DEXEL_KERNEL(exclusive_scan, void(Device& device, Span<std::uint32_t> values));

/// Sorts both arrays by key. Stable.
DEXEL_KERNEL(sort_by_key,
             void(Device& device, Span<std::uint64_t> keys, Span<std::uint32_t> values));

/// The sum. Waits for the device.
DEXEL_KERNEL(reduce, std::uint64_t(Device& device, Span<const std::uint32_t> values));

}  // namespace dexel::algorithms
