#include "cuda/fem/coarsest.h"

#include <algorithm>
#include <array>

namespace dexel::fem {
namespace {

Numbering narrow_numbering(const Grid& grid) {
  std::array<int, 3> axes = {0, 1, 2};
  std::ranges::sort(axes, {}, [&](int axis) { return std::pair(grid.along(axis), axis); });
  Numbering numbering = {grid, {}, grid.dimensions(), 0};
  for (const int axis : axes) {
    numbering.steps[axis] = grid.along(axis) > 0 ? static_cast<int>(numbering.size) : 0;
    numbering.size *= grid.along(axis) + 1;
  }
  numbering.size = divide_up(numbering.size, kBandPanel) * kBandPanel;
  return numbering;
}

}  // namespace

Index bandwidth_of(const Grid& grid) {
  const Numbering numbering = narrow_numbering(grid);
  return numbering.steps[0] + numbering.steps[1] + numbering.steps[2] + grid.dimensions() - 1;
}

CoarsestSolver::CoarsestSolver(Device& device, const Grid& grid)
    : device_(device),
      numbering_(narrow_numbering(grid)),
      cholesky_(device.is_cuda() ? cusolver_cholesky(device, numbering_.size)
                                 : band_cholesky(device, numbering_.size, bandwidth_of(grid))) {
  numbering_.pitch = cholesky_->pitch();
}

void CoarsestSolver::factor(StencilOperator matrix) {
  // A loose piece of solid is held by less than single precision resolves, so the rounded matrix
  // needs a shift to be definite.
  for (const double shift : {3e-7, 1e-5, 1e-2}) {
    clear(device_, cholesky_->lower());
    scatter_stencil(device_, matrix, shift, numbering_, cholesky_->lower());
    if (cholesky_->factor()) {
      return;
    }
  }
  throw Error("the solver failed: the coarsest stiffness matrix is not positive definite");
}

void CoarsestSolver::solve(Span<const float> right, Span<float> x, Span<double> scratch) const {
  to_numbering(device_, numbering_, right, scratch);
  cholesky_->solve(scratch);
  from_numbering(device_, numbering_, scratch, x);
}

}  // namespace dexel::fem
