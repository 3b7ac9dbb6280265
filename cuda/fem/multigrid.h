// The preconditioner: one Galerkin multigrid cycle in single precision, with Chebyshev smoothing,
// no matrix on the finest level, and a direct solve on the coarsest.
#pragma once

#include <functional>
#include <vector>

#include "cuda/fem/element.h"
#include "cuda/fem/linear_algebra.h"

namespace dexel::fem {

using DirectSolverFactory = std::function<std::unique_ptr<DirectSolver>(Index unknowns)>;

class Multigrid {
 public:
  /// `fixed` is the host's copy of matrix.fixed.
  Multigrid(Device& device, ElementOperator matrix, const Element& element,
            const std::vector<std::uint8_t>& fixed, const DirectSolverFactory& direct_solver);

  /// Builds the coarse levels from the moduli as they are now.
  void update();
  /// Where cycle() takes its residual from.
  Span<float> residual() { return levels_[0].right; }
  /// An approximation of A⁻¹ · residual, valid until the next call.
  Span<const float> cycle();

 private:
  struct Level {
    Grid grid;
    Buffer<float> stencil;
    Field<float> scaling;
    Field<float> right;
    Field<float> x;
    Field<float> spare;

    StencilOperator matrix() { return {grid, stencil}; }
  };

  void find_supports(const std::vector<std::uint8_t>& fixed);
  void relax(size_t depth, Relaxation step);
  void smooth(size_t depth, bool from_zero);
  void descend(size_t depth, bool from_zero);

  Device& device_;
  ElementOperator matrix_;
  std::vector<Level> levels_;
  Buffer<float> child_stiffnesses_;
  Buffer<std::uint8_t> supported_;
  Buffer<int> nodes_near_supports_;
  Field<float> child_moduli_;
  SparseStorage coarsest_matrix_;
  Buffer<double> coarsest_values_;
  std::unique_ptr<DirectSolver> coarsest_solver_;
};

}  // namespace dexel::fem
