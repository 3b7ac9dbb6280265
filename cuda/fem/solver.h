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

  struct Task {
    Span<const double> force;
    Span<double> displacement;  ///< A Field. Both vectors must be zero at the fixed unknowns.
    double tolerance;
  };

  /// Improves each displacement until its residual's norm is at most its tolerance, or is down to
  /// rounding.
  std::vector<SolveResult> solve(const std::vector<Task>& tasks, int most_iterations);

 private:
  /// What one solve works on.
  struct Workspace {
    Multigrid::Vectors cycle;
    Field<double> direction;
    Buffer<double> residual;
    Buffer<double> image;
    Buffer<double> scalars;
  };

  SolveResult iterate(const Task& task, Workspace& space, int most_iterations);

  Device& device_;
  Grid grid_;
  Field<float> modulus_;
  Buffer<std::uint8_t> fixed_;
  std::vector<double> host_stiffness_;
  Buffer<double> stiffness_;
  std::unique_ptr<StiffnessProduct> product_;
  Multigrid multigrid_;
  std::vector<Workspace> workspaces_;
};

}  // namespace dexel::fem
