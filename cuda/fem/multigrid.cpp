#include "cuda/fem/multigrid.h"

#include <algorithm>

#include "cuda/fem/supports.h"
#include "cuda/fem/transfer.h"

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

template <class T>
Buffer<float> upload_blocks(Device& device, const std::vector<T>& entries, size_t block) {
  const size_t padded = divide_up(block, 4) * 4;
  std::vector<float> table(entries.size() / block * padded);
  for (size_t i = 0; i < entries.size(); ++i) {
    table[i / block * padded + i % block] = static_cast<float>(entries[i]);
  }
  return upload(device, table);
}

}  // namespace

Multigrid::Multigrid(Device& device, ElementOperator matrix, const Element& element,
                     const std::vector<std::uint8_t>& fixed)
    : device_(device),
      matrix_(matrix),
      child_moduli_(device, matrix.grid.coarser(), 1 << element.dimensions),
      coarsest_(device, coarsest_grid(device, matrix.grid)) {
  const Grid coarsest = coarsest_grid(device, matrix.grid);
  const int d = element.dimensions;
  for (Grid grid = matrix.grid; levels_.size() < 2 || levels_.back().grid != coarsest;
       grid = grid.coarser()) {
    levels_.push_back({grid, Buffer<float>(device, levels_.empty() ? 0 : stencil_size(grid)),
                       Field<float>(device, grid, d)});
  }
  const auto block = static_cast<size_t>(d) * d;
  child_stiffnesses_ = upload_blocks(device, child_stiffnesses(element), block);
  const SupportTables supports = tabulate_supports(matrix.grid, element, fixed);
  kinds_ = upload(device, supports.kinds);
  supported_stiffnesses_ = upload_blocks(device, supports.matrices, block);
  nodes_near_supports_ = upload(device, supports.nodes);
}

Multigrid::Vectors Multigrid::make_vectors() const {
  Vectors vectors{{}, coarsest_.make_scratch()};
  for (const Level& level : levels_) {
    const auto field = [&] { return Field<float>(device_, level.grid, level.grid.dimensions()); };
    vectors.levels.push_back({field(), field(), field()});
  }
  return vectors;
}

void Multigrid::update() {
  scale_elements(device_, matrix_, levels_[0].scaling);
  coarsen_elements(
      device_, matrix_,
      {child_stiffnesses_, kinds_, supported_stiffnesses_, nodes_near_supports_, child_moduli_},
      levels_[1].matrix());
  for (size_t depth = 1; depth + 1 < levels_.size(); ++depth) {
    scale_stencil(device_, levels_[depth].matrix(), levels_[depth].scaling);
    coarsen_stencil(device_, levels_[depth].matrix(), levels_[depth + 1].matrix());
  }
  coarsest_.factor(levels_.back().matrix());
}

void Multigrid::smooth(size_t depth, Vectors::OfLevel& own, bool from_zero, bool leaves_residual) {
  Level& level = levels_[depth];
  // In 3D the first stencils cost the most to read, and steps on the other levels save cycles.
  const int degree = level.grid.dimensions() == 2 ? 2 : (depth < 2 ? 3 : 5);
  const Smoothing smoothing = {own.right, level.scaling, own.x,          own.spare,
                               degree,    from_zero,     leaves_residual};
  if (depth == 0) {
    smooth_elements(device_, matrix_, smoothing);
  } else {
    smooth_stencil(device_, level.matrix(), smoothing);
  }
  if (degree % 2 == 1) {
    std::swap(own.x, own.spare);
  }
}

void Multigrid::descend(size_t depth, Vectors& vectors, bool from_zero) {
  Level& level = levels_[depth];
  Vectors::OfLevel& own = vectors.levels[depth];
  if (depth + 1 == levels_.size()) {
    coarsest_.solve(own.right, own.x, vectors.coarsest);
    return;
  }
  Vectors::OfLevel& below = vectors.levels[depth + 1];
  smooth(depth, own, from_zero, true);
  restrict_to_coarse(device_, level.grid, own.spare, below.right);
  descend(depth + 1, vectors, true);
  // Coarse grids glue neighbouring members together. A second visit to the cheap levels makes up
  // for much of that.
  if ((depth == 1 || depth == 2) && depth + 2 < levels_.size()) {
    descend(depth + 1, vectors, false);
  }
  add_from_coarse(device_, level.grid, below.x, level.scaling, own.x);
  smooth(depth, own, false, false);
}

Span<const float> Multigrid::cycle(Vectors& vectors) {
  descend(0, vectors, true);
  return vectors.levels[0].x;
}

}  // namespace dexel::fem
