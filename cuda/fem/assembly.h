// Kernels that build matrices from the moduli: Galerkin stencils, smoother scalings and CSR.
#pragma once

#include "cuda/fem/stiffness.h"

namespace dexel::fem {

/// Compressed sparse rows with sorted columns, over Grid::unknowns() rows. Padding rows are empty.
struct SparseMatrix {
  Span<int> row_starts;
  Span<int> columns;
  Span<double> values;
};

inline Index sparse_entries(const Grid& grid) {
  return Index{3 * grid.nx + 1} * (3 * grid.ny + 1) * (3 * grid.nz + 1) * grid.dimensions() *
         grid.dimensions();
}

/// What coarsen_elements() needs beside the moduli.
struct ElementCoarsening {
  Span<const float> child_stiffnesses;  ///< See child_stiffnesses().
  Span<const std::uint8_t> supported;   ///< For each element, whether it has a fixed corner.
  Span<const int> nodes_near_supports;  ///< The coarse nodes whose functions reach those.
  Span<float> child_moduli;             ///< A Field on the coarse grid, one component a child.
};

/// coarse = PᵀAP.
DEXEL_KERNEL(coarsen_elements, void(Device& device, ElementOperator fine, ElementCoarsening tables,
                                    StencilOperator coarse));
DEXEL_KERNEL(coarsen_stencil, void(Device& device, StencilOperator fine, StencilOperator coarse));

/// A diagonal S for which no eigenvalue of SA passes 1, by Gershgorin's theorem. So the smoother
/// needs no estimate of one. S is zero for unknowns that are fixed or have no stiffness.
DEXEL_KERNEL(scale_elements, void(Device& device, ElementOperator matrix, Span<float> scaling));
DEXEL_KERNEL(scale_stencil, void(Device& device, StencilOperator matrix, Span<float> scaling));

DEXEL_KERNEL(assemble_elements, void(Device& device, ElementOperator matrix, SparseMatrix out));
/// The diagonal is multiplied by 1 + `shift`.
DEXEL_KERNEL(assemble_stencil,
             void(Device& device, StencilOperator matrix, double shift, SparseMatrix out));

/// Writes the entries into a zeroed square matrix, with 1 where the diagonal would be zero.
DEXEL_KERNEL(scatter_to_dense, void(Device& device, SparseMatrix matrix, Span<double> dense));

DEXEL_KERNEL(multiply_sparse,
             void(Device& device, SparseMatrix matrix, Span<const double> x, Span<double> out));

}  // namespace dexel::fem
