// Small kernels that exercise each launch and each warp operation.
#pragma once

#include "cuda/runtime/kernel.h"

namespace dexel::probes {

DEXEL_KERNEL(square_indices, void(Device& device, Span<std::int64_t> values));
/// cells[(z * ny + y) * nx + x] = x + 100 y + 10000 z
DEXEL_KERNEL(label_cells, void(Device& device, int nx, int ny, int nz, Span<int> cells));
DEXEL_KERNEL(add_up, void(Device& device, Span<const double> terms, Span<double> total));
/// A warp for each row of `width` values: the row's running sums replace it, and its least and
/// greatest value go to `extremes`.
DEXEL_KERNEL(scan_rows, void(Device& device, Span<int> values, int width, Span<int> extremes));
/// Gives each item the next free place in its bucket.
DEXEL_KERNEL(take_places, void(Device& device, Span<const int> buckets, Span<std::uint32_t> counts,
                               Span<std::uint32_t> places));
/// Folds all values into results[0..3] by atomic add, min, max and or.
DEXEL_KERNEL(fold,
             void(Device& device, Span<const std::int64_t> values, Span<std::int64_t> results));

}  // namespace dexel::probes
