#include "cuda/fem/assembly.h"
#include "cuda/fem/fetch.h"
#include "cuda/fem/unit_stiffness.h"

namespace dexel::fem::DEXEL_BACKEND {
namespace {

template <int D>
constexpr int kStencilEntries = (kNeighbours<D> + 1) * D * D;

template <int D>
DEXEL_DEVICE float* block_of(const StencilOperator& matrix, Index node, int slot) {
  return &matrix.blocks[tiled(node, kStencilEntries<D>) + slot * D * D * kTile];
}

/// See ElementCoarsening.
template <int D>
struct alignas(16) TableBlock {
  float entries[D == 2 ? 4 : 12];
};

template <int D>
DEXEL_DEVICE const TableBlock<D>& table_block(const float* table, Index number) {
  return reinterpret_cast<const TableBlock<D>*>(table)[number];
}

/// The block between a pack of coarse nodes and their neighbours one `step` away.
template <int D>
DEXEL_DEVICE void sum_children(const Grid& grid, const float* moduli, const float* stiffnesses,
                               Point step, Floats (&block)[D * D]) {
  DEXEL_ROLLED
  for (int own = 0; own < kCorners<D>; ++own) {
    const int other = corner_after(own, step);
    if (other < 0) {
      continue;
    }
    DEXEL_UNROLL
    for (int child = 0; child < kCorners<D>; ++child) {
      const Floats modulus = load(moduli + child * grid.stride() - grid.corner(own));
      const auto& unit =
          fetch(table_block<D>(stiffnesses, (child * kCorners<D> + own) * kCorners<D> + other));
      DEXEL_UNROLL
      for (int entry = 0; entry < D * D; ++entry) {
        block[entry] += unit.entries[entry] * modulus;
      }
    }
  }
}

/// Adds what the elements with a fixed corner give to each block.
template <int D>
void coarsen_supported(Device& device, ElementOperator fine, ElementCoarsening tables,
                       StencilOperator coarse) {
  const auto body = [=] DEXEL_DEVICE(int item, int slot, int /*unused*/) {
    const Index node = tables.nodes_near_supports[item];
    const Point row = point_of(coarse.grid, node);
    float block[D * D] = {};
    DEXEL_ROLLED
    for (int own = 0; own < kCorners<D>; ++own) {
      const int other = slot == kNeighbours<D> ? kCorners<D> : corner_after(own, step_to<D>(slot));
      for (int child = 0; other >= 0 && child < kCorners<D>; ++child) {
        const Point p = {2 * (row.x - (own & 1)) + (child & 1),
                         2 * (row.y - (own >> 1 & 1)) + (child >> 1 & 1),
                         2 * (row.z - (own >> 2)) + (child >> 2)};
        const Index element = fine.grid.at(p.x, p.y, p.z);
        const Index kind = has_node(fine.grid, p) ? tables.kinds[element] : 0;
        if (kind == 0) {
          continue;
        }
        const auto& unit =
            fetch(table_block<D>(tables.supported_stiffnesses.data(),
                                 ((kind - 1) * kCorners<D> + own) * (kCorners<D> + 1) + other));
        DEXEL_UNROLL
        for (int entry = 0; entry < D * D; ++entry) {
          block[entry] += fine.modulus[element] * unit.entries[entry];
        }
      }
    }
    DEXEL_UNROLL
    for (int entry = 0; entry < D * D; ++entry) {
      block_of<D>(coarse, node, slot)[entry * kTile] += block[entry];
    }
  };
  const int nodes = static_cast<int>(tables.nodes_near_supports.size());
  for_each_grid(device, "coarsen supports", {nodes, kNeighbours<D> + 1, 1}, body, 1024);
}

template <int D>
void coarsen_elements_in(Device& device, ElementOperator fine, ElementCoarsening tables,
                         StencilOperator coarse) {
  const Grid grid = coarse.grid;
  const auto split = [=] DEXEL_DEVICE(int x, int y, int z) {
    const Index element = fine.grid.at(x, y, z);
    const int child = (x & 1) + 2 * (y & 1) + 4 * (z & 1);
    tables.child_moduli[child * grid.stride() + grid.at(x / 2, y / 2, z / 2)] =
        tables.kinds[element] != 0 ? 0.0F : fine.modulus[element];
  };
  for_each_grid(device, "split moduli", {fine.grid.nx, fine.grid.ny, fine.grid.layers()}, split);

  const auto combine = [=] DEXEL_DEVICE(Index pack) {
    const Index node = pack * kPack<float>;
    DEXEL_ROLLED
    for (int slot = 0; slot <= kNeighbours<D>; ++slot) {
      Floats block[D * D] = {};
      if (slot < kNeighbours<D>) {
        sum_children<D>(grid, &tables.child_moduli[node], tables.child_stiffnesses.data(),
                        step_to<D>(slot), block);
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

/// A coarse node's shape function, `distance` fine nodes away along one axis.
DEXEL_DEVICE float hat(int distance) {
  return 0.5F * static_cast<float>(max(0, 2 - max(distance, -distance)));
}

/// One entry of the blocks of the nine fine nodes around a coarse one in a plane, and the coarse
/// node's shape function there, which is zero where there is no node.
struct FinePatch {
  const float* entries[9];
  float shares[9];
};

template <int D>
DEXEL_DEVICE FinePatch patch_around(const StencilOperator& fine, Point row, int rise, int entry) {
  FinePatch patch;
  DEXEL_UNROLL
  for (int i = 0; i < 9; ++i) {
    const Point step = step_to<2>(i);
    const Point p = {2 * row.x + step.x, 2 * row.y + step.y, 2 * row.z + rise};
    const bool exists = has_node(fine.grid, p);
    patch.entries[i] =
        block_of<D>(fine, exists ? fine.grid.at(p.x, p.y, p.z) : 0, 0) + entry * kTile;
    patch.shares[i] = exists ? hat(step.x) * hat(step.y) * hat(rise) : 0.0F;
  }
  return patch;
}

/// The patch's nine blocks from `first` on reach 5 × 5 fine nodes. Restricts those to 3 × 3.
template <int D>
DEXEL_DEVICE void restrict_patch(const FinePatch& patch, int first, float (&out)[9]) {
  float reached[5][5] = {};
  DEXEL_UNROLL
  for (int i = 0; i < 9; ++i) {
    DEXEL_UNROLL
    for (int j = 0; j < 9; ++j) {
      reached[i / 3 + j / 3][i % 3 + j % 3] +=
          patch.shares[i] * patch.entries[i][(first + j) * D * D * kTile];
    }
  }
  float rows[5][3];
  DEXEL_UNROLL
  for (int y = 0; y < 5; ++y) {
    rows[y][0] = reached[y][0] + 0.5F * reached[y][1];
    rows[y][1] = reached[y][2] + 0.5F * (reached[y][1] + reached[y][3]);
    rows[y][2] = reached[y][4] + 0.5F * reached[y][3];
  }
  DEXEL_UNROLL
  for (int x = 0; x < 3; ++x) {
    out[x] = rows[0][x] + 0.5F * rows[1][x];
    out[3 + x] = rows[2][x] + 0.5F * (rows[1][x] + rows[3][x]);
    out[6 + x] = rows[4][x] + 0.5F * rows[3][x];
  }
}

template <int D>
void coarsen_stencil_in(Device& device, StencilOperator fine, StencilOperator coarse) {
  // An item is one entry of all of a node's blocks. Items follow the stencil's tiles: a warp writes
  // consecutive words, and a CPU thread finds the fine blocks in its cache.
  const auto body = [=] DEXEL_DEVICE(Index item) {
    constexpr int kReach = D == 3 ? 1 : 0;
    const Index node = item / (kTile * D * D) * kTile + item % kTile;
    const int entry = static_cast<int>(item / kTile % (D * D));
    float totals[kNeighbours<D> + 1] = {};
    const int top = node < coarse.grid.nodes() ? kReach : -2;
    DEXEL_ROLLED
    for (int rise = -kReach; rise <= top; ++rise) {
      const FinePatch patch = patch_around<D>(fine, point_of(coarse.grid, node), rise, entry);
      DEXEL_ROLLED
      for (int step = -kReach; step <= kReach; ++step) {
        float plane[9];
        restrict_patch<D>(patch, 9 * (step + kReach), plane);
        DEXEL_UNROLL
        for (int slot = 0; slot < kNeighbours<D>; ++slot) {
          totals[slot] += hat(rise + step - 2 * step_to<D>(slot).z) * plane[slot % 9];
        }
      }
      DEXEL_UNROLL
      for (int i = 0; i < 9; ++i) {
        totals[kNeighbours<D>] +=
            patch.shares[i] * patch.entries[i][kNeighbours<D> * D * D * kTile];
      }
    }
    DEXEL_UNROLL
    for (int slot = 0; slot < kNeighbours<D>; ++slot) {
      block_of<D>(coarse, node, slot)[entry * kTile] = totals[slot];
    }
    block_of<D>(coarse, node, kNeighbours<D>)[entry * kTile] = totals[kNeighbours<D>];
  };
  for_each(device, "coarsen stencil", coarse.grid.stride() * D * D, body, D == 2 ? 1024 : 144);
}

/// The sum over a pack's neighbours of the size of entry (r, c) of their blocks.
template <int D>
DEXEL_DEVICE Floats sum_entry_sizes(const Grid& grid, const UnitStiffness<D, float>& stiffness,
                                    const float* modulus, int r, int c) {
  // The signs go in first, because r and c are not constants on the CPU.
  Floats moduli[kCorners<D>];
  load_moduli<D, float>(grid, modulus, moduli);
  DEXEL_UNROLL
  for (int own = 0; own < kCorners<D>; ++own) {
    moduli[own] *= mirror_sign(own, r, c);
  }
  Floats total = {};
  DEXEL_UNROLL
  for (int apart = 0; apart < kCorners<D>; ++apart) {
    Floats sizes = {};
    DEXEL_UNROLL
    for (int behind = 0; behind <= apart; ++behind) {
      if ((behind & ~apart) == 0) {
        sizes += magnitude(shared_modulus<D>(moduli, apart, behind, 0, 0));
      }
    }
    total += fabsf(stiffness(0, apart, r, c)) * sizes;
  }
  return total;
}

template <int D>
void scale_elements_in(Device& device, ElementOperator matrix, Span<float> scaling) {
  const Index stride = matrix.grid.stride();
  const UnitStiffness<D, float> stiffness(matrix);
  const auto body = [=] DEXEL_DEVICE(Index pack) {
    const Index node = pack * kPack<float>;
    DEXEL_ROLLED_ON_CPU
    for (int r = 0; r < D; ++r) {
      Floats total = {};
      DEXEL_ROLLED_ON_CPU
      for (int c = 0; c < D; ++c) {
        total += sum_entry_sizes<D>(matrix.grid, stiffness, &matrix.modulus[node], r, c);
      }
      float moves[kPack<float>];
      for (int i = 0; i < kPack<float>; ++i) {
        moves[i] = static_cast<float>(~matrix.fixed[node + i] >> r & 1);
      }
      store(&scaling[node + r * stride], total > 0.0F ? load(moves) / total : Floats{});
    }
  };
  for_each(device, "scale elements", stride / kPack<float>, body, D == 2 ? 1024 : 128);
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
