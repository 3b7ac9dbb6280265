#include "cuda/fem/solver.h"

#include <cmath>

#include "cuda/fem/krylov.h"

namespace dexel::fem {
namespace {

/// The residual that rounding alone leaves, for a displacement of unit norm.
constexpr double kRoundingResidual = 2e-15;

}  // namespace

Solver::Solver(Device& device, const Grid& grid, const Element& element,
               const std::vector<std::uint8_t>& fixed, bool assembled)
    : device_(device),
      grid_(grid),
      modulus_(device, grid),
      fixed_(upload(device, fixed)),
      host_stiffness_(element_stiffness(element)),
      stiffness_(upload(device, host_stiffness_)),
      product_(assembled ? assembled_product(device, matrix())
                         : matrix_free_product(device, matrix())),
      multigrid_(device, matrix(), element, fixed),
      direction_(device, grid, grid.dimensions()),
      residual_(device, grid.unknowns()),
      image_(device, grid.unknowns()),
      scalars_(device, kKrylovScalars) {}

void Solver::update() {
  product_->update();
  multigrid_.update();
}

SolveResult Solver::solve(Span<const double> force, Span<double> displacement, double tolerance,
                          int most_iterations) {
  const KrylovVectors vectors = {.components = grid_.dimensions(),
                                 .force = force,
                                 .solution = displacement,
                                 .residual = residual_,
                                 .direction = direction_,
                                 .product = image_,
                                 .single_residual = multigrid_.residual(),
                                 .scalars = scalars_};
  // Reading the residual stalls a GPU, and costs a CPU nothing.
  const int between_reads = device_.is_cuda() ? 6 : 1;
  clear(device_, scalars_.span());
  // The residual that the iteration carries drifts from the true one, so each pass ends by
  // computing that, and starts again from it if it is still too large.
  for (int launched = 0;;) {
    product_->multiply(displacement, image_);
    restart_krylov(device_, vectors);
    const std::vector<double> scalars = download(device_, scalars_);
    SolveResult result = {.compliance = scalars[kEnergy],
                          .residual = std::sqrt(scalars[kSquaredResidual]),
                          .iterations = static_cast<int>(scalars[kSteps])};
    const double goal =
        std::max(tolerance, kRoundingResidual * std::sqrt(scalars[kSquaredSolution]));
    result.converged = result.residual <= goal;
    if (result.converged || launched >= most_iterations || !std::isfinite(result.residual)) {
      return result;
    }
    const double target = 0.9 * goal * goal;
    bool first = true;
    do {
      for (int i = 0; i < between_reads; ++i, ++launched) {
        turn_direction(device_, vectors, multigrid_.cycle(), std::exchange(first, false));
        product_->multiply(direction_, image_);
        advance_solution(device_, vectors, target);
      }
    } while (launched < most_iterations &&
             download_one(device_, scalars_.span(), kSquaredResidual) > target);
  }
}

}  // namespace dexel::fem
