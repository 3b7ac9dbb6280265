#include "cuda/fem/assembly.h"
#include "cuda/fem/pack.h"

namespace dexel::fem::DEXEL_BACKEND {
namespace {

template <int D>
constexpr int kStencilEntries = (kNeighbours<D> + 1) * D * D;

template <int D>
DEXEL_DEVICE float* block_of(const StencilOperator& matrix, Index node, int slot) {
  return &matrix.blocks[tiled(node, kStencilEntries<D>) + slot * D * D * kTile];
}

/// The block between a pack of nodes and their neighbours one `step` away, when each element has
/// `kParts` moduli, each with a matrix of its own.
template <int D, int kParts>
DEXEL_DEVICE void sum_elements(const Grid& grid, const float* moduli, const float* stiffnesses,
                               Point step, Floats (&block)[D * D]) {
  DEXEL_ROLLED
  for (int own = 0; own < kCorners<D>; ++own) {
    const int other = corner_after(own, step);
    DEXEL_ROLLED
    for (int i = 0; other >= 0 && i < kParts; ++i) {
      const Floats modulus = load(moduli + i * grid.stride() - grid.corner(own));
      const float* unit = stiffnesses + ((i * kCorners<D> + own) * kCorners<D> + other) * D * D;
      DEXEL_UNROLL
      for (int entry = 0; entry < D * D; ++entry) {
        block[entry] += unit[entry] * modulus;
      }
    }
  }
}

/// The value of a coarse node's shape function at a fine node.
DEXEL_DEVICE float hat(Point coarse, Point fine) {
  const auto along = [](int distance) { return max(0, 2 - max(distance, -distance)); };
  return 0.125F * static_cast<float>(along(fine.x - 2 * coarse.x) * along(fine.y - 2 * coarse.y) *
                                     along(fine.z - 2 * coarse.z));
}

DEXEL_DEVICE Point corner_point(Point element, int corner) {
  return {element.x + (corner & 1), element.y + (corner >> 1 & 1), element.z + (corner >> 2)};
}

/// Adds what one supported element gives to the block between two coarse nodes, or to the sum of
/// the first one's blocks. It works in double precision, so that the sum cancels where it should.
template <int D>
DEXEL_DEVICE void add_supported(const ElementOperator& fine, Point element, Point row, Point column,
                                bool whole_row, double (&block)[D * D]) {
  const Index number = fine.grid.at(element.x, element.y, element.z);
  DEXEL_ROLLED
  for (int b = 0; b < kCorners<D>; ++b) {
    const float column_share = whole_row ? 1.0F : hat(column, corner_point(element, b));
    DEXEL_ROLLED
    for (int a = 0; column_share > 0 && a < kCorners<D>; ++a) {
      const double weight =
          hat(row, corner_point(element, a)) * column_share * fine.modulus[number];
      if (weight == 0) {
        continue;
      }
      const int fixed_rows = fine.fixed[number + fine.grid.corner(a)];
      const int fixed_columns = fine.fixed[number + fine.grid.corner(b)];
      DEXEL_UNROLL
      for (int entry = 0; entry < D * D; ++entry) {
        if (((fixed_rows >> entry / D | fixed_columns >> entry % D) & 1) == 0) {
          block[entry] += weight * fine.stiffness[(a * kCorners<D> + b) * D * D + entry];
        }
      }
    }
  }
}

template <int D>
void coarsen_supported(Device& device, ElementOperator fine, ElementCoarsening tables,
                       StencilOperator coarse) {
  const auto body = [=] DEXEL_DEVICE(int item, int slot, int /*unused*/) {
    const Index node = tables.nodes_near_supports[item];
    const Point row = point_of(coarse.grid, node);
    const bool whole_row = slot == kNeighbours<D>;
    const Point step = whole_row ? Point{0, 0, 0} : step_to<D>(slot);
    const Point column = {row.x + step.x, row.y + step.y, row.z + step.z};
    const auto first = [](int a, int b) { return max(0, 2 * max(a, b) - 2); };
    const auto end = [](int a, int b, int count) { return min(count, 2 * min(a, b) + 2); };
    double block[D * D] = {};
    for (int z = first(row.z, column.z); z < end(row.z, column.z, fine.grid.layers()); ++z) {
      for (int y = first(row.y, column.y); y < end(row.y, column.y, fine.grid.ny); ++y) {
        for (int x = first(row.x, column.x); x < end(row.x, column.x, fine.grid.nx); ++x) {
          if (tables.supported[fine.grid.at(x, y, z)] != 0) {
            add_supported<D>(fine, {x, y, z}, row, column, whole_row, block);
          }
        }
      }
    }
    DEXEL_UNROLL
    for (int entry = 0; entry < D * D; ++entry) {
      block_of<D>(coarse, node, slot)[entry * kTile] += static_cast<float>(block[entry]);
    }
  };
  const int nodes = static_cast<int>(tables.nodes_near_supports.size());
  for_each_grid(device, "coarsen supports", {nodes, kNeighbours<D> + 1, 1}, body, 512);
}

template <int D>
void coarsen_elements_in(Device& device, ElementOperator fine, ElementCoarsening tables,
                         StencilOperator coarse) {
  const Grid grid = coarse.grid;
  const auto split = [=] DEXEL_DEVICE(int x, int y, int z) {
    const Index element = fine.grid.at(x, y, z);
    const int child = (x & 1) + 2 * (y & 1) + 4 * (z & 1);
    tables.child_moduli[child * grid.stride() + grid.at(x / 2, y / 2, z / 2)] =
        tables.supported[element] != 0 ? 0.0F : fine.modulus[element];
  };
  for_each_grid(device, "split moduli", {fine.grid.nx, fine.grid.ny, fine.grid.layers()}, split);

  const auto combine = [=] DEXEL_DEVICE(Index pack) {
    const Index node = pack * kPack<float>;
    DEXEL_ROLLED
    for (int slot = 0; slot <= kNeighbours<D>; ++slot) {
      Floats block[D * D] = {};
      if (slot < kNeighbours<D>) {
        sum_elements<D, kCorners<D>>(grid, &tables.child_moduli[node],
                                     tables.child_stiffnesses.data(), step_to<D>(slot), block);
      }
      DEXEL_UNROLL
      for (int entry = 0; entry < D * D; ++entry) {
        store(block_of<D>(coarse, node, slot) + entry * kTile, block[entry]);
      }
    }
  };
  for_each(device, "coarsen elements", grid.stride() / kPack<float>, combine, D == 2 ? 256 : 16);
  coarsen_supported<D>(device, fine, tables, coarse);
}

/// Adds the blocks of one fine node, weighted by the shape function of the coarse node `column`.
template <int D>
DEXEL_DEVICE void add_fine_row(const StencilOperator& fine, Point from, float weight, Point column,
                               float (&block)[D * D]) {
  const float* blocks = block_of<D>(fine, fine.grid.at(from.x, from.y, from.z), 0);
  const Point away = {2 * column.x - from.x, 2 * column.y - from.y, 2 * column.z - from.z};
  const int reach = D == 3 ? 1 : 0;
  for (int z = max(-reach, away.z - 1); z <= min(reach, away.z + 1); ++z) {
    for (int y = max(-1, away.y - 1); y <= min(1, away.y + 1); ++y) {
      const float across = weight * (z == away.z ? 1.0F : 0.5F) * (y == away.y ? 1.0F : 0.5F);
      for (int x = max(-1, away.x - 1); x <= min(1, away.x + 1); ++x) {
        const float share = across * (x == away.x ? 1.0F : 0.5F);
        const float* source = blocks + neighbour_at<D>({x, y, z}) * D * D * kTile;
        DEXEL_UNROLL
        for (int entry = 0; entry < D * D; ++entry) {
          block[entry] += share * source[entry * kTile];
        }
      }
    }
  }
}

template <int D>
DEXEL_DEVICE void galerkin_block(const StencilOperator& fine, Point row, int slot,
                                 float (&block)[D * D]) {
  const bool whole_row = slot == kNeighbours<D>;
  const Point step = whole_row ? Point{0, 0, 0} : step_to<D>(slot);
  const Point column = {row.x + step.x, row.y + step.y, row.z + step.z};
  const auto first = [](int a, int b) { return max(0, max(2 * a - 1, 2 * b - 2)); };
  const auto last = [](int a, int b, int count) { return min(count, min(2 * a + 1, 2 * b + 2)); };
  for (int z = first(row.z, column.z); z <= last(row.z, column.z, fine.grid.nz); ++z) {
    for (int y = first(row.y, column.y); y <= last(row.y, column.y, fine.grid.ny); ++y) {
      for (int x = first(row.x, column.x); x <= last(row.x, column.x, fine.grid.nx); ++x) {
        const float weight =
            (x % 2 == 0 ? 1.0F : 0.5F) * (y % 2 == 0 ? 1.0F : 0.5F) * (z % 2 == 0 ? 1.0F : 0.5F);
        if (!whole_row) {
          add_fine_row<D>(fine, {x, y, z}, weight, column, block);
          continue;
        }
        DEXEL_UNROLL
        for (int entry = 0; entry < D * D; ++entry) {
          block[entry] += weight * block_of<D>(fine, fine.grid.at(x, y, z), slot)[entry * kTile];
        }
      }
    }
  }
}

template <int D>
void coarsen_stencil_in(Device& device, StencilOperator fine, StencilOperator coarse) {
  // Items follow the stencil's tiles: a warp writes consecutive words, and a CPU thread finds the
  // fine blocks in its cache.
  const auto body = [=] DEXEL_DEVICE(Index item) {
    const Index node = item / (kTile * (kNeighbours<D> + 1)) * kTile + item % kTile;
    const int slot = static_cast<int>(item / kTile % (kNeighbours<D> + 1));
    float block[D * D] = {};
    if (node < coarse.grid.nodes()) {
      galerkin_block<D>(fine, point_of(coarse.grid, node), slot, block);
    }
    DEXEL_UNROLL
    for (int entry = 0; entry < D * D; ++entry) {
      block_of<D>(coarse, node, slot)[entry * kTile] = block[entry];
    }
  };
  for_each(device, "coarsen stencil", coarse.grid.stride() * (kNeighbours<D> + 1), body, 512);
}

template <int D>
void scale_elements_in(Device& device, ElementOperator matrix, Span<float> scaling) {
  const Index stride = matrix.grid.stride();
  const auto body = [=] DEXEL_DEVICE(Index pack) {
    const Index node = pack * kPack<float>;
    Floats sums[D] = {};
    DEXEL_ROLLED
    for (int neighbour = 0; neighbour < kNeighbours<D>; ++neighbour) {
      Floats block[D * D] = {};
      sum_elements<D, 1>(matrix.grid, &matrix.modulus[node], matrix.single_stiffness.data(),
                         step_to<D>(neighbour), block);
      DEXEL_UNROLL
      for (int entry = 0; entry < D * D; ++entry) {
        sums[entry / D] += magnitude(block[entry]);
      }
    }
    DEXEL_UNROLL
    for (int c = 0; c < D; ++c) {
      for (int i = 0; i < kPack<float>; ++i) {
        const bool moves = (matrix.fixed[node + i] >> c & 1) == 0 && part(sums[c], i) > 0;
        scaling[node + i + c * stride] = moves ? 1 / part(sums[c], i) : 0.0F;
      }
    }
  };
  for_each(device, "scale elements", stride / kPack<float>, body, D == 2 ? 256 : 32);
}

template <int D>
void scale_stencil_in(Device& device, StencilOperator matrix, Span<float> scaling) {
  // Rows are summed after scaling to a unit diagonal. A plain sum would leave a node that barely
  // reaches into a stiff member almost unsmoothed.
  const Grid grid = matrix.grid;
  Field<float> root_field(device, grid, D);
  const Span<float> inverse_roots = root_field;
  const auto take_roots = [=] DEXEL_DEVICE(Index node) {
    DEXEL_UNROLL
    for (int c = 0; c < D; ++c) {
      const float diagonal = block_of<D>(matrix, node, kNeighbours<D> / 2)[c * (D + 1) * kTile];
      inverse_roots[node + c * grid.stride()] = diagonal > 0 ? 1 / sqrtf(diagonal) : 0.0F;
    }
  };
  for_each(device, "stencil diagonal", grid.stride(), take_roots);

  const auto sum_rows = [=] DEXEL_DEVICE(Index pack) {
    const Index node = pack * kPack<float>;
    Floats sums[D] = {};
    DEXEL_ROLLED
    for (int neighbour = 0; neighbour < kNeighbours<D>; ++neighbour) {
      const Point step = step_to<D>(neighbour);
      const float* roots = inverse_roots.data() + node + grid.at(step.x, step.y, step.z);
      DEXEL_UNROLL
      for (int entry = 0; entry < D * D; ++entry) {
        sums[entry / D] += magnitude(load(block_of<D>(matrix, node, neighbour) + entry * kTile)) *
                           load(roots + entry % D * grid.stride());
      }
    }
    DEXEL_UNROLL
    for (int c = 0; c < D; ++c) {
      const Floats root = load(&inverse_roots[node + c * grid.stride()]);
      store(&scaling[node + c * grid.stride()], root / larger(sums[c], all(1e-30F)));
    }
  };
  for_each(device, "scale stencil", grid.stride() / kPack<float>, sum_rows, D == 2 ? 512 : 64);
}

}  // namespace

void coarsen_elements(Device& device, ElementOperator fine, ElementCoarsening tables,
                      StencilOperator coarse) {
  DEXEL_BY_DIMENSIONS(fine.grid, coarsen_elements_in, device, fine, tables, coarse);
}

void coarsen_stencil(Device& device, StencilOperator fine, StencilOperator coarse) {
  DEXEL_BY_DIMENSIONS(fine.grid, coarsen_stencil_in, device, fine, coarse);
}

void scale_elements(Device& device, ElementOperator matrix, Span<float> scaling) {
  DEXEL_BY_DIMENSIONS(matrix.grid, scale_elements_in, device, matrix, scaling);
}

void scale_stencil(Device& device, StencilOperator matrix, Span<float> scaling) {
  DEXEL_BY_DIMENSIONS(matrix.grid, scale_stencil_in, device, matrix, scaling);
}

}  // namespace dexel::fem::DEXEL_BACKEND
