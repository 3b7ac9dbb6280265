// Kernels for the vectors on either side of a solve: forces and displacements.
#pragma once

#include "cuda/fem/stiffness.h"

namespace dexel::fem {

/// The same force on each node of a box.
struct NodalLoad {
  int first[3];
  int counts[3];
  double force[3];
};

/// Leaves out the fixed unknowns.
DEXEL_KERNEL(add_load,
             void(Device& device, ElementOperator matrix, NodalLoad load, Span<double> force));
DEXEL_KERNEL(add_up_squares, void(Device& device, Span<const double> values, Span<double> total));
DEXEL_KERNEL(divide_values, void(Device& device, Span<double> values, double divisor));
DEXEL_KERNEL(scale_to_single,
             void(Device& device, Span<const double> values, double factor, Span<float> out));

/// Raises `largest` to the greatest squared displacement of a corner of an element with a positive
/// density. It holds a double's bits, which are ordered as the numbers are. `density` is a Field.
DEXEL_KERNEL(raise_squared_displacement,
             void(Device& device, Grid grid, Span<const float> density,
                  Span<const double> displacement, Span<std::int64_t> largest));

}  // namespace dexel::fem
