// The kernels of coarsest.h.
#include "cuda/fem/coarsest.h"
#include "cuda/fem/pack.h"

namespace dexel::fem::DEXEL_BACKEND {
namespace {

DEXEL_DEVICE Index first_unknown(const Numbering& numbering, Point p) {
  return p.x * numbering.steps[0] + p.y * numbering.steps[1] + p.z * numbering.steps[2];
}

GridSize nodes_of(const Grid& grid) {
  return {grid.nx + 1, grid.ny + 1, grid.nz + 1};
}

template <int D>
void scatter_in(Device& device, StencilOperator matrix, double shift, Numbering numbering,
                Span<double> lower) {
  const auto body = [=] DEXEL_DEVICE(int x, int y, int z) {
    const Index row = first_unknown(numbering, {x, y, z});
    const float* blocks =
        &matrix.blocks[tiled(matrix.grid.at(x, y, z), (kNeighbours<D> + 1) * D * D)];
    DEXEL_ROLLED
    for (int neighbour = 0; neighbour < kNeighbours<D>; ++neighbour) {
      const Point step = step_to<D>(neighbour);
      const Index column = row + first_unknown(numbering, step);
      if (column > row || !has_node(matrix.grid, {x + step.x, y + step.y, z + step.z})) {
        continue;
      }
      DEXEL_UNROLL
      for (int entry = 0; entry < D * D; ++entry) {
        const Index below = row + entry / D - (column + entry % D);
        const double value = blocks[(neighbour * D * D + entry) * kTile];
        if (below >= 0) {
          lower[(column + entry % D) * (numbering.pitch + 1) + below] =
              below > 0 ? value : (value == 0 ? 1 : value * (1 + shift));
        }
      }
    }
    for (Index i = D * matrix.grid.nodes(); row == 0 && i < numbering.size; ++i) {
      lower[i * (numbering.pitch + 1)] = 1;
    }
  };
  for_each_grid(device, "scatter stencil", nodes_of(matrix.grid), body);
}

}  // namespace

void scatter_stencil(Device& device, StencilOperator matrix, double shift, Numbering numbering,
                     Span<double> lower) {
  DEXEL_BY_DIMENSIONS(matrix.grid, scatter_in, device, matrix, shift, numbering, lower);
}

void to_numbering(Device& device, Numbering numbering, Span<const float> from, Span<double> to) {
  const Grid grid = numbering.grid;
  const auto body = [=] DEXEL_DEVICE(int x, int y, int z) {
    for (int c = 0; c < grid.dimensions(); ++c) {
      to[first_unknown(numbering, {x, y, z}) + c] = from[grid.at(x, y, z) + c * grid.stride()];
    }
  };
  for_each_grid(device, "widen", nodes_of(grid), body, 4 * kDefaultGrain);
}

void from_numbering(Device& device, Numbering numbering, Span<const double> from, Span<float> to) {
  const Grid grid = numbering.grid;
  const auto body = [=] DEXEL_DEVICE(int x, int y, int z) {
    for (int c = 0; c < grid.dimensions(); ++c) {
      to[grid.at(x, y, z) + c * grid.stride()] =
          static_cast<float>(from[first_unknown(numbering, {x, y, z}) + c]);
    }
  };
  for_each_grid(device, "narrow", nodes_of(grid), body, 4 * kDefaultGrain);
}

}  // namespace dexel::fem::DEXEL_BACKEND
