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

/// Writes the entries between a node and kCount components from `first` on of a neighbour.
/// `start` is where the node's first row starts.
template <int D, int kCount>
DEXEL_DEVICE void write_block(const ElementOperator& matrix, Point p, Index start, int neighbour,
                              int first, const SparseMatrix& out) {
  const Grid& grid = matrix.grid;
  const Point step = step_to<D>(neighbour);
  if (!has_node(grid, {p.x + step.x, p.y + step.y, p.z + step.z})) {
    return;
  }
  const Index node = grid.at(p.x, p.y, p.z);
  const Index other_node = node + grid.at(step.x, step.y, step.z);
  const int fixed_rows = matrix.fixed[node];
  const int fixed_columns = matrix.fixed[other_node];
  double block[kCount][D] = {};
  DEXEL_UNROLL
  for (int own = 0; own < kCorners<D>; ++own) {
    const int other = corner_after(own, step);
    const double modulus = matrix.modulus[node - grid.corner(own)];
    for (int i = 0; other >= 0 && i < kCount; ++i) {
      for (int r = 0; r < D; ++r) {
        block[i][r] +=
            modulus * matrix.stiffness[((own * kCorners<D> + other) * D + r) * D + first + i];
      }
    }
  }
  const int across = touching(p.x, grid.nx);
  const int layer = across * touching(p.y, grid.ny);
  const int rank =
      step.x + min(p.x, 1) + across * (step.y + min(p.y, 1)) + layer * (step.z + min(p.z, 1));
  for (int i = 0; i < kCount; ++i) {
    const int c = first + i;
    for (int r = 0; r < D; ++r) {
      const Index at =
          r * (out.values.size() / D) + start + c * layer * touching(p.z, grid.nz) + rank;
      out.columns[at] = static_cast<int>(c * grid.stride() + other_node);
      out.values[at] = ((fixed_rows >> r | fixed_columns >> c) & 1) != 0 ? 0 : block[i][r];
    }
  }
}

#ifndef __CUDACC__
/// The rows of a node that has all of its neighbours, none of them fixed, are sums of these
/// patterns. The CPU writes them with vector instructions.
template <int D>
struct InnerRows {
  static constexpr int kWidth = D * kNeighbours<D>;
  static constexpr int kLastPack = kWidth - kPack<double>;

  double stiffness[D][kCorners<D>][kWidth] = {};
  int offsets[kWidth] = {};

  explicit InnerRows(const ElementOperator& matrix) {
    for (int place = 0; place < kWidth; ++place) {
      const int c = place / kNeighbours<D>;
      const Point step = step_to<D>(place % kNeighbours<D>);
      offsets[place] =
          static_cast<int>(c * matrix.grid.stride() + matrix.grid.at(step.x, step.y, step.z));
      for (int own = 0; own < kCorners<D>; ++own) {
        const int other = corner_after(own, step);
        for (int r = 0; r < D && other >= 0; ++r) {
          stiffness[r][own][place] =
              matrix.host_stiffness[((own * kCorners<D> + other) * D + r) * D + c];
        }
      }
    }
  }

  bool serve(const ElementOperator& matrix, Point p, Index node) const {
    const Grid& grid = matrix.grid;
    if (p.x == 0 || p.x == grid.nx || p.y == 0 || p.y == grid.ny ||
        (D == 3 && (p.z == 0 || p.z == grid.nz))) {
      return false;
    }
    int fixed = 0;
    for (int neighbour = 0; neighbour < kNeighbours<D>; ++neighbour) {
      fixed |= matrix.fixed[node + offsets[neighbour]];
    }
    return fixed == 0;
  }

  void write(const ElementOperator& matrix, Index node, Index start,
             const SparseMatrix& out) const {
    double moduli[kCorners<D>];
    for (int own = 0; own < kCorners<D>; ++own) {
      moduli[own] = matrix.modulus[node - matrix.grid.corner(own)];
    }
    for (int r = 0; r < D; ++r) {
      const Index row = r * (out.values.size() / D) + start;
      // The last pack overlaps the one before it.
      for (int next = 0; next < kWidth; next += kPack<double>) {
        const int place = min(next, kLastPack);
        Pack<double> sum{};
        for (int own = 0; own < kCorners<D>; ++own) {
          sum += moduli[own] * load(&stiffness[r][own][place]);
        }
        store(&out.values[row + place], sum);
      }
      for (int next = 0; next < kWidth; next += kPack<int>) {
        const int place = min(next, kWidth - kPack<int>);
        store(&out.columns[row + place], load(&offsets[place]) + static_cast<int>(node));
      }
    }
  }
};
#endif

template <int D>
void assemble(Device& device, ElementOperator matrix, SparseMatrix out) {
  const Grid grid = matrix.grid;
  const Index per_component = sparse_entries(grid) / D;
  const auto start_rows = [=] DEXEL_DEVICE(Index node) {
    const Index start =
        node < grid.nodes() ? D * pairs_before(grid, point_of(grid, node)) : per_component;
    for (int r = 0; r < D; ++r) {
      out.row_starts[r * grid.stride() + node] = static_cast<int>(r * per_component + start);
    }
    if (node == 0) {
      out.row_starts[grid.unknowns()] = static_cast<int>(D * per_component);
    }
  };
  for_each(device, "start rows", grid.stride(), start_rows);

  // A GPU thread takes one place in a node's rows, so that a warp writes consecutive words. A CPU
  // thread takes the whole node.
  constexpr int kPlaces = kWarp > 1 ? D * kNeighbours<D> : 1;
#ifndef __CUDACC__
  const InnerRows<D> patterns(matrix);
  const InnerRows<D>* inner = &patterns;
#endif
  const auto body = [=] DEXEL_DEVICE(Index item) {
    const Index node = item / kPlaces;
    const Point p = point_of(grid, node);
    const Index start = out.row_starts[node];
#ifndef __CUDACC__
    if (inner->serve(matrix, p, node)) {
      inner->write(matrix, node, start, out);
      return;
    }
#endif
    if (kPlaces > 1) {
      const int place = static_cast<int>(item % kPlaces);
      write_block<D, 1>(matrix, p, start, place % kNeighbours<D>, place / kNeighbours<D>, out);
    } else {
      DEXEL_ROLLED
      for (int neighbour = 0; neighbour < kNeighbours<D>; ++neighbour) {
        write_block<D, D>(matrix, p, start, neighbour, 0, out);
      }
    }
  };
  for_each(device, "assemble", grid.nodes() * kPlaces, body, 512);
}

}  // namespace

void assemble_elements(Device& device, ElementOperator matrix, SparseMatrix out) {
  DEXEL_BY_DIMENSIONS(matrix.grid, assemble, device, matrix, out);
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
