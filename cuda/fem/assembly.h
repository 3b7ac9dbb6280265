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

/// What coarsen_elements() needs beside the moduli. Blocks of 9 entries are padded to 12.
struct ElementCoarsening {
  Span<const float> child_stiffnesses;  ///< See child_stiffnesses().
  /// For each element, 0 if none of its corners is fixed, and else the number of its matrix,
  /// from 1.
  Span<const int> kinds;
  /// Like a child's stiffness without the fixed unknowns. Each corner's blocks end with their sum.
  Span<const float> supported_stiffnesses;
  Span<const int> nodes_near_supports;  ///< The coarse nodes whose functions reach a fixed corner.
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

DEXEL_KERNEL(multiply_sparse,
             void(Device& device, SparseMatrix matrix, Span<const double> x, Span<double> out));

}  // namespace dexel::fem
