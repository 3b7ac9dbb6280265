// Kernels that do nothing but move bytes or multiply, to find what a device is capable of.
#pragma once

#include "cuda/runtime/kernel.h"

namespace dexel::bench {

/// STREAM's triad: sum = first + 3 second.
DEXEL_KERNEL(triad, void(Device& device, Span<const float> first, Span<const float> second,
                         Span<float> sum));

/// A CPU is fastest with as many chains as its vector registers hold, so there is a shape for each
/// width of register. On a GPU they are all alike.
inline constexpr int kChainShapes = 3;

/// For each result, takes independent chains that start at 0, 1, 2, … through `steps` steps of
/// x → x / 2 + 1, and stores their mean. Returns the number of operations, two for each step.
DEXEL_KERNEL(single_chains, double(Device& device, int shape, int steps, Span<float> results));
DEXEL_KERNEL(double_chains, double(Device& device, int shape, int steps, Span<double> results));

}  // namespace dexel::bench
