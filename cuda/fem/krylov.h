// The vector kernels of conjugate gradients. Their scalars stay on the device.
#pragma once

#include "cuda/runtime/kernel.h"

namespace dexel::fem {

/// Positions in KrylovVectors::scalars.
enum KrylovScalar : int {
  kSquaredResidual,
  kSquaredSolution,
  kEnergy,  ///< (f + r) · u, which is the compliance with an error of second order.
  kSteps,   ///< Iterations that moved the solution.
  kCurvature,
  kOverlap,
  kDescent,
  kFactor,
  kKrylovScalars
};

struct KrylovVectors {
  int components;
  Span<const double> force;
  Span<double> solution;
  Span<double> residual;
  Span<double> direction;
  Span<double> product;
  Span<float> single_residual;
  Span<double> scalars;
};

/// With product = A · solution: sets the true residual, its norm, the solution's and the energy.
DEXEL_KERNEL(restart_krylov, void(Device& device, KrylovVectors vectors));
/// Makes the next direction from the preconditioned residual, conjugate to the last one.
DEXEL_KERNEL(turn_direction,
             void(Device& device, KrylovVectors vectors, Span<const float> correction, bool first));
/// With product = A · direction: steps along it, unless the squared residual has reached `target`.
/// So iterations that are launched past convergence change nothing.
DEXEL_KERNEL(advance_solution, void(Device& device, KrylovVectors vectors, double target));

}  // namespace dexel::fem
