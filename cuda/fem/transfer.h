// Kernels that carry a vector from one level of the multigrid cycle to the next.
#pragma once

#include "cuda/fem/grid.h"
#include "cuda/runtime/kernel.h"

namespace dexel::fem {

/// Restriction and prolongation between `fine` and fine.coarser(), by linear interpolation.
DEXEL_KERNEL(restrict_to_coarse,
             void(Device& device, Grid fine, Span<const float> values, Span<float> coarse));
DEXEL_KERNEL(add_from_coarse, void(Device& device, Grid fine, Span<const float> coarse,
                                   Span<const float> scaling, Span<float> values));

}  // namespace dexel::fem
