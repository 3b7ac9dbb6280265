#include "cuda/fem/multigrid.h"

#include <algorithm>

#include "cuda/fem/krylov.h"

namespace dexel::fem {
namespace {

/// The finer the coarsest grid, the better it tells thin members apart. It may grow with the
/// problem as long as its factorisation, which is dense on a GPU, stays a small part of a solve.
Grid coarsest_grid(const Device& device, const Grid& fine) {
  const Index most = fine.dimensions() == 2 && !device.is_cuda() ? 5000 : 1200;
  const Index limit = std::clamp<Index>(fine.unknowns() / 12, 300, most);
  Grid grid = fine.coarser();
  while (grid.dimensions() * grid.nodes() > limit) {
    grid = grid.coarser();
  }
  return grid;
}

}  // namespace

Multigrid::Multigrid(Device& device, ElementOperator matrix, const Element& element,
                     const std::vector<std::uint8_t>& fixed,
                     const DirectSolverFactory& direct_solver)
    : device_(device),
      matrix_(matrix),
      child_moduli_(device, matrix.grid.coarser(), 1 << element.dimensions),
      coarsest_matrix_(device, coarsest_grid(device, matrix.grid)) {
  const Grid coarsest = coarsest_grid(device, matrix.grid);
  const int d = element.dimensions;
  for (Grid grid = matrix.grid; levels_.size() < 2 || levels_.back().grid != coarsest;
       grid = grid.coarser()) {
    levels_.push_back({grid, Buffer<float>(device, levels_.empty() ? 0 : stencil_size(grid)),
                       Field<float>(device, grid, d), Field<float>(device, grid, d),
                       Field<float>(device, grid, d), Field<float>(device, grid, d)});
  }
  const std::vector<double> children = child_stiffnesses(element);
  child_stiffnesses_ = upload(device, std::vector<float>(children.begin(), children.end()));
  find_supports(fixed);
  coarsest_values_ = Buffer<double>(device, coarsest.unknowns());
  coarsest_solver_ = direct_solver(coarsest.unknowns());
}

void Multigrid::find_supports(const std::vector<std::uint8_t>& fixed) {
  const Grid fine = matrix_.grid;
  const Grid coarse = fine.coarser();
  const int corners = 1 << fine.dimensions();
  std::vector<std::uint8_t> supported(fine.stride());
  std::vector<int> nodes;
  for (Index node = 0; node < fine.nodes(); ++node) {
    for (int own = 0; fixed[node] != 0 && own < corners; ++own) {
      const Index row = node / (fine.nx + 1);
      const int x = static_cast<int>(node % (fine.nx + 1)) - (own & 1);
      const int y = static_cast<int>(row % (fine.ny + 1)) - (own >> 1 & 1);
      const int z = static_cast<int>(row / (fine.ny + 1)) - (own >> 2);
      const bool exists =
          std::min({x, y, z}) >= 0 && x < fine.nx && y < fine.ny && z < fine.layers();
      if (exists && std::exchange(supported[fine.at(x, y, z)], 1) == 0) {
        for (int corner = 0; corner < corners; ++corner) {
          nodes.push_back(static_cast<int>(coarse.at(x / 2, y / 2, z / 2) + coarse.corner(corner)));
        }
      }
    }
  }
  std::sort(nodes.begin(), nodes.end());
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  supported_ = upload(device_, supported);
  nodes_near_supports_ = upload(device_, nodes);
}

void Multigrid::update() {
  scale_elements(device_, matrix_, levels_[0].scaling);
  coarsen_elements(device_, matrix_,
                   {child_stiffnesses_, supported_, nodes_near_supports_, child_moduli_},
                   levels_[1].matrix());
  for (size_t depth = 1; depth + 1 < levels_.size(); ++depth) {
    scale_stencil(device_, levels_[depth].matrix(), levels_[depth].scaling);
    coarsen_stencil(device_, levels_[depth].matrix(), levels_[depth + 1].matrix());
  }
  // A loose piece of solid is held by less than single precision resolves, so the rounded matrix
  // needs a shift to be definite.
  for (const double shift : {3e-7, 1e-5, 1e-2}) {
    assemble_stencil(device_, levels_.back().matrix(), shift, coarsest_matrix_.view());
    if (coarsest_solver_->factor(coarsest_matrix_.view())) {
      return;
    }
  }
  throw Error("the solver failed: the coarsest stiffness matrix is not positive definite");
}

void Multigrid::relax(size_t depth, Relaxation step) {
  if (depth == 0) {
    relax_elements(device_, matrix_, step);
  } else {
    relax_stencil(device_, levels_[depth].matrix(), step);
  }
}

/// Chebyshev's iteration of the fourth kind, which needs only the top of the spectrum:
/// xₖ₊₁ = xₖ + (2k − 1)/(2k + 3) · (xₖ − xₖ₋₁) + (8k + 4)/(2k + 3) · S(b − Axₖ).
void Multigrid::smooth(size_t depth, bool from_zero) {
  Level& level = levels_[depth];
  const int degree = depth > 0 && level.grid.dimensions() == 3 ? 5 : 2;
  for (int k = 0; k < degree; ++k) {
    const auto order = static_cast<float>(k);
    const float momentum = k == 0 ? 0 : (2 * order - 1) / (2 * order + 3);
    const Relaxation step = {.right = level.right,
                             .scaling = level.scaling,
                             .x = level.x,
                             .out = level.spare,
                             .keep = 1 + momentum,
                             .recall = from_zero && k == 1 ? 0 : -momentum,
                             .gain = (8 * order + 4) / (2 * order + 3)};
    if (from_zero && k == 0) {
      relax_from_zero(device_, step);
    } else {
      relax(depth, step);
    }
    std::swap(level.x, level.spare);
  }
}

void Multigrid::descend(size_t depth, bool from_zero) {
  Level& level = levels_[depth];
  if (depth + 1 == levels_.size()) {
    widen(device_, level.right, coarsest_values_);
    coarsest_solver_->solve(coarsest_values_);
    narrow(device_, coarsest_values_, level.x);
    return;
  }
  Level& below = levels_[depth + 1];
  smooth(depth, from_zero);
  relax(depth, {.right = level.right,
                .scaling = level.scaling,
                .x = level.x,
                .out = level.spare,
                .residual_only = true});
  restrict_to_coarse(device_, level.grid, level.spare, below.right);
  descend(depth + 1, true);
  // Coarse grids glue neighbouring members together. A second visit to the cheap levels makes up
  // for much of that.
  if ((depth == 1 || depth == 2) && depth + 2 < levels_.size()) {
    descend(depth + 1, false);
  }
  add_from_coarse(device_, level.grid, below.x, level.scaling, level.x);
  smooth(depth, false);
}

Span<const float> Multigrid::cycle() {
  descend(0, true);
  return levels_[0].x;
}

}  // namespace dexel::fem
