// Eigen's sparse Cholesky factorisation, on the host whatever the device.
#pragma once

#include <memory>

#include "cuda/fem/assembly.h"

namespace dexel::optimize {

/// Rows with a zero diagonal count as rows of the identity.
class DirectSolver {
 public:
  virtual ~DirectSolver() = default;
  /// False if the matrix is not positive definite. Every call must bring the same pattern.
  virtual bool factor(fem::SparseMatrix matrix) = 0;
  /// Replaces the right-hand side with the solution.
  virtual void solve(Span<double> values) = 0;
};

std::unique_ptr<DirectSolver> sparse_cholesky(Device& device);

}  // namespace dexel::optimize
