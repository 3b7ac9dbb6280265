#pragma once

#include "cuda/fem/linear_algebra.h"

namespace dexel::optimize {

/// Eigen's sparse Cholesky, on the host. It takes its matrix and vectors from any device.
std::unique_ptr<fem::DirectSolver> sparse_cholesky(Device& device);

}  // namespace dexel::optimize
