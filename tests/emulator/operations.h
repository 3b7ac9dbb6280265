// Arithmetic that is compiled for both devices, so that the CPU's answers check the interpreter's.
#pragma once

#include "cuda/runtime/kernel.h"

namespace dexel::operations {

constexpr int kExactResults = 80;
constexpr int kMathsResults = 20;

/// For each three words, kExactResults words that every device must agree on bit for bit.
DEXEL_KERNEL(exact,
             void(Device& device, Span<const std::uint64_t> words, Span<std::uint64_t> results));

/// For each two positive numbers, kMathsResults values of the maths library in each precision.
DEXEL_KERNEL(maths, void(Device& device, Span<const double> numbers, Span<float> singles,
                         Span<double> doubles));

/// Folds every word into totals[0] to totals[6] and sums[0], with each kind of atomic.
DEXEL_KERNEL(fold, void(Device& device, Span<const std::uint64_t> words, Span<std::int64_t> totals,
                        Span<double> sums));

}  // namespace dexel::operations
