// The preconditioner: one Galerkin multigrid cycle in single precision, with Chebyshev smoothing,
// no matrix on the finest level, and a direct solve on the coarsest.
#pragma once

#include <vector>

#include "cuda/fem/coarsest.h"
#include "cuda/fem/element.h"

namespace dexel::fem {

class Multigrid {
 public:
  /// What one cycle works on. On the CPU, cycles on different ones may run at once.
  struct Vectors {
    struct OfLevel {
      Field<float> right;
      Field<float> x;
      Field<float> spare;
    };

    std::vector<OfLevel> levels;
    Buffer<double> coarsest;

    /// Where cycle() takes its residual from.
    Span<float> residual() { return levels[0].right; }
  };

  /// `fixed` is the host's copy of matrix.fixed.
  Multigrid(Device& device, ElementOperator matrix, const Element& element,
            const std::vector<std::uint8_t>& fixed);

  Vectors make_vectors() const;
  /// Builds the coarse levels from the moduli as they are now.
  void update();
  /// An approximation of A⁻¹ · residual, valid until the next call.
  Span<const float> cycle(Vectors& vectors);

 private:
  struct Level {
    Grid grid;
    Buffer<float> stencil;
    Field<float> scaling;

    StencilOperator matrix() { return {grid, stencil}; }
  };

  void smooth(size_t depth, Vectors::OfLevel& own, bool from_zero, bool leaves_residual);
  void descend(size_t depth, Vectors& vectors, bool from_zero);

  Device& device_;
  ElementOperator matrix_;
  std::vector<Level> levels_;
  Buffer<float> child_stiffnesses_;
  Buffer<int> kinds_;
  Buffer<float> supported_stiffnesses_;
  Buffer<int> nodes_near_supports_;
  Field<float> child_moduli_;
  CoarsestSolver coarsest_;
};

}  // namespace dexel::fem
