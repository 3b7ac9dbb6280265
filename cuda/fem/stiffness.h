// Kernels that apply the stiffness matrix: from the moduli on the finest grid, and from stored
// stencils on the coarser ones.
//
// Both sum Aᵢⱼ(uⱼ − uᵢ) over a node's neighbours, not Aᵢⱼuⱼ. A translation then costs exactly
// nothing in single precision too. Otherwise rounding ties every node to the ground, with springs
// that are as stiff as the whole structure once the grid has a million nodes.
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
  Span<const float> single_stiffness;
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

/// out = keep · x + recall · out + gain · scaling · (right − A x), or with `residual_only`,
/// out = right − A x. Unknowns with zero scaling stay zero.
struct Relaxation {
  Span<const float> right;
  Span<const float> scaling;
  Span<const float> x;
  Span<float> out;
  float keep = 0;
  float recall = 0;
  float gain = 0;
  bool residual_only = false;
};

DEXEL_KERNEL(multiply_elements,
             void(Device& device, ElementOperator matrix, Span<const double> x, Span<double> out));
DEXEL_KERNEL(relax_elements, void(Device& device, ElementOperator matrix, Relaxation step));
DEXEL_KERNEL(relax_stencil, void(Device& device, StencilOperator matrix, Relaxation step));

/// out = gain · scaling · right: a relaxation that starts from zero.
DEXEL_KERNEL(relax_from_zero, void(Device& device, Relaxation step));

/// Restriction and prolongation between `fine` and fine.coarser(), by linear interpolation.
DEXEL_KERNEL(restrict_to_coarse,
             void(Device& device, Grid fine, Span<const float> values, Span<float> coarse));
DEXEL_KERNEL(add_from_coarse, void(Device& device, Grid fine, Span<const float> coarse,
                                   Span<const float> scaling, Span<float> values));

}  // namespace dexel::fem
