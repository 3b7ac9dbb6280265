// Kernels that apply the stiffness matrix: from the moduli on the finest grid, and from stored
// stencils on the coarser ones.
//
// Both work on differences, such as Aᵢⱼ(uⱼ − uᵢ), and not on Aᵢⱼuⱼ. A translation then costs
// exactly nothing in single precision too. Otherwise rounding ties every node to the ground, with
// springs that are as stiff as the whole structure once the grid has a million nodes.
#pragma once

#include "cuda/fem/grid.h"
#include "cuda/runtime/kernel.h"

namespace dexel::fem {

/// The finest level. The rows and columns of fixed unknowns are zero, and so are vectors there.
struct ElementOperator {
  Grid grid;
  Span<const float> modulus;
  Span<const std::uint8_t> fixed;  ///< For each node, a bit for each fixed component.
  Span<const double> stiffness;    ///< See element_stiffness().
  const double* host_stiffness;    ///< The same, in the host's memory.
};

/// A coarse level: for each node, a block for each neighbour, and last the sum of those blocks,
/// which is zero away from the supports. Each device lays them out in its own way.
struct StencilOperator {
  Grid grid;
  Span<float> blocks;
};

inline Index stencil_size(const Grid& grid) {
  return grid.stride() * (grid.dimensions() == 2 ? 10 * 4 : 28 * 9);
}

/// Steps of Chebyshev's iteration on A x = right. They write to `spare` and `x` in turn, so an odd
/// degree leaves the result in `spare`. Unknowns with zero scaling stay zero.
struct Smoothing {
  Span<const float> right;
  Span<const float> scaling;
  Span<float> x;
  Span<float> spare;
  int degree = 1;
  bool from_zero = false;
  bool leaves_residual = false;  ///< In the vector that does not hold the result.

  int passes() const { return degree + (leaves_residual ? 1 : 0); }
};

DEXEL_KERNEL(multiply_elements,
             void(Device& device, ElementOperator matrix, Span<const double> x, Span<double> out));
DEXEL_KERNEL(smooth_elements, void(Device& device, ElementOperator matrix, Smoothing smoothing));
DEXEL_KERNEL(smooth_stencil, void(Device& device, StencilOperator matrix, Smoothing smoothing));

}  // namespace dexel::fem
