#include "cuda/fem/solver.h"

#include <algorithm>
#include <cmath>

#include "cuda/fem/krylov.h"

namespace dexel::fem {
namespace {

/// The residual that rounding alone leaves, for a displacement of unit norm.
constexpr double kRoundingResidual = 2e-15;
/// Up to so many nodes, a pass is too short to split well, and the CPU's threads take whole solves.
constexpr Index kSmallGrid = 50'000;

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
      multigrid_(device, matrix(), element, fixed) {}

void Solver::update() {
  product_->update();
  multigrid_.update();
}

std::vector<SolveResult> Solver::solve(const std::vector<Task>& tasks, int most_iterations) {
  const bool is_small = !device_.is_cuda() && grid_.nodes() <= kSmallGrid;
  const Index together = std::min<Index>(is_small ? device_.threads() : 1, std::ssize(tasks));
  while (std::ssize(workspaces_) < together) {
    workspaces_.push_back({multigrid_.make_vectors(),
                           {device_, grid_, grid_.dimensions()},
                           {device_, grid_.unknowns()},
                           {device_, grid_.unknowns()},
                           {device_, kKrylovScalars}});
  }
  std::vector<SolveResult> results(tasks.size());
  device_.parallel_for(together, 1, [&](Index first, Index end) {
    for (Index space = first; space < end; ++space) {
      for (Index task = space; task < std::ssize(tasks); task += together) {
        results[task] = iterate(tasks[task], workspaces_[space], most_iterations);
      }
    }
  });
  return results;
}

SolveResult Solver::iterate(const Task& task, Workspace& space, int most_iterations) {
  const KrylovVectors vectors = {.components = grid_.dimensions(),
                                 .force = task.force,
                                 .solution = task.displacement,
                                 .residual = space.residual,
                                 .direction = space.direction,
                                 .product = space.image,
                                 .single_residual = space.cycle.residual(),
                                 .scalars = space.scalars};
  // Reading the residual stalls a GPU, and costs a CPU nothing.
  const int between_reads = device_.is_cuda() ? 6 : 1;
  clear(device_, space.scalars.span());
  // The residual that the iteration carries drifts from the true one, so each pass ends by
  // computing that, and starts again from it if it is still too large.
  for (int launched = 0;;) {
    product_->multiply(task.displacement, space.image);
    restart_krylov(device_, vectors);
    const std::vector<double> scalars = download(device_, space.scalars);
    SolveResult result = {.compliance = scalars[kEnergy],
                          .residual = std::sqrt(scalars[kSquaredResidual]),
                          .iterations = static_cast<int>(scalars[kSteps])};
    const double goal =
        std::max(task.tolerance, kRoundingResidual * std::sqrt(scalars[kSquaredSolution]));
    result.converged = result.residual <= goal;
    if (result.converged || launched >= most_iterations || !std::isfinite(result.residual)) {
      return result;
    }
    const double target = 0.9 * goal * goal;
    bool first = true;
    do {
      for (int i = 0; i < between_reads; ++i, ++launched) {
        turn_direction(device_, vectors, multigrid_.cycle(space.cycle),
                       std::exchange(first, false));
        product_->multiply(space.direction, space.image);
        advance_solution(device_, vectors, target);
      }
    } while (launched < most_iterations &&
             download_one(device_, space.scalars.span(), kSquaredResidual) > target);
  }
}

}  // namespace dexel::fem
