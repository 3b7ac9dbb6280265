#include "cuda/fem/assembly.h"
#include "cuda/fem/pack.h"

namespace dexel::fem::DEXEL_BACKEND {
namespace {

/// Along one axis with nodes 0 to `last`: how many nodes touch node i, itself included.
DEXEL_DEVICE int touching(int i, int last) {
  return 1 + (i > 0 ? 1 : 0) + (i < last ? 1 : 0);
}

/// How many pairs of neighbours start at nodes before `p`. The pattern needs no scan.
DEXEL_DEVICE Index pairs_before(const Grid& grid, Point p) {
  const auto before = [](int i) { return Index{i > 0 ? 3 * i - 1 : 0}; };
  const Index row = 3 * grid.nx + 1;
  return before(p.z) * (3 * grid.ny + 1) * row +
         touching(p.z, grid.nz) * (before(p.y) * row + touching(p.y, grid.ny) * before(p.x));
}

struct ElementEntries {
  ElementOperator matrix;

  template <int D>
  DEXEL_DEVICE double at(Index node, int neighbour, int r, int c) const {
    const Point step = step_to<D>(neighbour);
    const Index other_node = node + matrix.grid.at(step.x, step.y, step.z);
    if (((matrix.fixed[node] >> r | matrix.fixed[other_node] >> c) & 1) != 0) {
      return 0;
    }
    double total = 0;
    for (int own = 0; own < kCorners<D>; ++own) {
      const int other = corner_after(own, step);
      if (other >= 0) {
        total += matrix.modulus.data()[node - matrix.grid.corner(own)] *
                 matrix.stiffness[((own * kCorners<D> + other) * D + r) * D + c];
      }
    }
    return total;
  }
};

struct StencilEntries {
  StencilOperator matrix;
  double shift;

  template <int D>
  DEXEL_DEVICE double at(Index node, int neighbour, int r, int c) const {
    const double value = matrix.blocks[tiled(node, (kNeighbours<D> + 1) * D * D) +
                                       ((neighbour * D + r) * D + c) * kTile];
    return neighbour == kNeighbours<D> / 2 && r == c ? value * (1 + shift) : value;
  }
};

template <int D, class Entries>
void assemble(Device& device, Entries entries, SparseMatrix out) {
  const Grid grid = entries.matrix.grid;
  const Index per_component = sparse_entries(grid) / D;
  const auto body = [=] DEXEL_DEVICE(Index item) {
    const Index node = item / kNeighbours<D>;
    const int neighbour = static_cast<int>(item % kNeighbours<D>);
    const bool is_padding = node >= grid.nodes();
    const Point p = point_of(grid, node);
    const Index start = is_padding ? per_component : D * pairs_before(grid, p);
    if (neighbour < D) {
      out.row_starts[neighbour * grid.stride() + node] =
          static_cast<int>(neighbour * per_component + start);
    }
    if (item == 0) {
      out.row_starts[grid.unknowns()] = static_cast<int>(D * per_component);
    }
    const Point step = step_to<D>(neighbour);
    if (is_padding || !has_node(grid, {p.x + step.x, p.y + step.y, p.z + step.z})) {
      return;
    }
    const int across = touching(p.x, grid.nx);
    const int layer = across * touching(p.y, grid.ny);
    const int rank =
        step.x + min(p.x, 1) + across * (step.y + min(p.y, 1)) + layer * (step.z + min(p.z, 1));
    DEXEL_ROLLED
    for (int entry = 0; entry < D * D; ++entry) {
      const int r = entry / D;
      const int c = entry % D;
      const Index at = r * per_component + start + c * layer * touching(p.z, grid.nz) + rank;
      out.columns[at] =
          static_cast<int>(c * grid.stride() + node + grid.at(step.x, step.y, step.z));
      out.values[at] = entries.template at<D>(node, neighbour, r, c);
    }
  };
  for_each(device, "assemble", grid.stride() * kNeighbours<D>, body);
}

}  // namespace

void assemble_elements(Device& device, ElementOperator matrix, SparseMatrix out) {
  DEXEL_BY_DIMENSIONS(matrix.grid, assemble, device, ElementEntries{matrix}, out);
}

void assemble_stencil(Device& device, StencilOperator matrix, double shift, SparseMatrix out) {
  DEXEL_BY_DIMENSIONS(matrix.grid, assemble, device, StencilEntries{matrix, shift}, out);
}

void scatter_to_dense(Device& device, SparseMatrix matrix, Span<double> dense) {
  const Index rows = matrix.row_starts.size() - 1;
  for_each(device, "scatter to dense", rows, [=] DEXEL_DEVICE(Index row) {
    dense[row * rows + row] = 1;
    for (int at = matrix.row_starts[row]; at < matrix.row_starts[row + 1]; ++at) {
      if (matrix.values[at] != 0) {
        dense[matrix.columns[at] * rows + row] = matrix.values[at];
      }
    }
  });
}

void multiply_sparse(Device& device, SparseMatrix matrix, Span<const double> x, Span<double> out) {
  const auto body = [=] DEXEL_DEVICE(Index row) {
    double total = 0;
    for (int at = matrix.row_starts[row] + lane(); at < matrix.row_starts[row + 1]; at += kWarp) {
      total += matrix.values[at] * x[matrix.columns[at]];
    }
    total = warp_sum(total);
    if (lane() == 0) {
      out[row] = total;
    }
  };
  for_each_warp(device, "multiply sparse", out.size(), body, 1024);
}

}  // namespace dexel::fem::DEXEL_BACKEND
