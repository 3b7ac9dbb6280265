// Solves K(modulus) · u = f by conjugate gradients in double precision around a multigrid cycle.
#pragma once

#include "cuda/fem/multigrid.h"

namespace dexel::fem {

struct SolveResult {
  double compliance = 0;
  double residual = 0;  ///< The norm of f − Ku, computed afresh.
  int iterations = 0;
  bool converged = false;
};

class Solver {
 public:
  /// `fixed` has Grid::stride() entries, with a bit for each fixed component of a node.
  Solver(Device& device, const Grid& grid, const Element& element,
         const std::vector<std::uint8_t>& fixed, bool assembled);

  /// Each element's modulus: at most about 1, positive, and zero for phantoms.
  Span<float> modulus() { return modulus_; }
  ElementOperator matrix() const {
    return {grid_, modulus_, fixed_, stiffness_, host_stiffness_.data()};
  }
  /// Call this after changing the moduli.
  void update();

  /// Improves `displacement`, a Field, until the residual's norm is at most `tolerance`, or is
  /// down to rounding. Both vectors must be zero at the fixed unknowns.
  SolveResult solve(Span<const double> force, Span<double> displacement, double tolerance,
                    int most_iterations);

 private:
  Device& device_;
  Grid grid_;
  Field<float> modulus_;
  Buffer<std::uint8_t> fixed_;
  std::vector<double> host_stiffness_;
  Buffer<double> stiffness_;
  std::unique_ptr<StiffnessProduct> product_;
  Multigrid multigrid_;
  Field<double> direction_;
  Buffer<double> residual_;
  Buffer<double> image_;
  Buffer<double> scalars_;
};

}  // namespace dexel::fem
