#include "cuda/fem/pack.h"
#include "cuda/fem/transfer.h"

namespace dexel::fem::DEXEL_BACKEND {
namespace {

/// The share of a coarse node in the fine node `step` from its own, which may not exist.
DEXEL_DEVICE float share_at(int coarse, int step, int last_fine) {
  const auto fine = static_cast<unsigned>(2 * coarse + step);
  return fine <= static_cast<unsigned>(last_fine) ? (step == 0 ? 1.0F : 0.5F) : 0.0F;
}

// The transfers stack a vector's components along z. A GPU thread takes one fine column, so that a
// warp reads consecutive words. The CPU takes a coarse one, and its compiler splits the pairs.

/// Restricts the fine nodes in column `x` along y and z.
template <int D>
DEXEL_DEVICE float restrict_column(const Grid& fine, const float* values, Index x, int y,
                                   int stacked) {
  const int z = stacked / D;
  const float* centre = values + stacked % D * fine.stride() + fine.at(0, 2 * y, 2 * z) + x;
  float total = 0;
  DEXEL_UNROLL
  for (int row = 0; row < kNeighbours<D> / 3; ++row) {
    const Point step = step_to<D>(3 * row);
    total += share_at(y, step.y, fine.ny) * share_at(z, step.z, fine.nz) *
             centre[fine.at(0, step.y, step.z)];
  }
  return total;
}

/// The mean of the coarse nodes in column `x` that surround a fine row.
template <int D>
DEXEL_DEVICE float prolong_column(const Grid& coarse, const float* values, int x, int y,
                                  int stacked) {
  const float* column = values + stacked % D * coarse.stride() + x;
  float total = 0;
  DEXEL_UNROLL
  for (int row = 0; row < kCorners<D> / 2; ++row) {
    total += column[coarse.at(0, (y + (row & 1)) / 2, (stacked / D + (row >> 1)) / 2)];
  }
  return total * (2.0F / kCorners<D>);
}

#ifdef __CUDACC__

template <int D>
void restrict_in(Device& device, Grid fine, Span<const float> values, Span<float> out) {
  const Grid coarse = fine.coarser();
  const Index nodes = coarse.nodes();
  // A warp takes 15 pairs of columns, and the one before them.
  const auto body = [=] DEXEL_DEVICE(Index warp) {
    constexpr int kPairs = kWarp / 2 - 1;
    const Index item = warp * kPairs + (lane() + 1) / 2 - 1;
    const auto held = static_cast<unsigned>(clamp<Index>(item, 0, D * nodes - 1));
    const int c = static_cast<int>(held / static_cast<unsigned>(nodes));
    const Index node = held - c * nodes;
    const Point p = point_of(coarse, node);
    const int odd = 1 - lane() % 2;
    const float own = share_at(p.x, odd, fine.nx) *
                      restrict_column<D>(fine, values.data(), 2 * p.x + odd, p.y, D * p.z + c);
    const float before = __shfl_up_sync(kAllLanes, own, 1);
    const float after = __shfl_down_sync(kAllLanes, own, 1);
    if (odd == 0 && lane() < 2 * kPairs && item == held) {
      out[c * coarse.stride() + node] = (p.x > 0 ? before : 0.0F) + own + after;
    }
  };
  for_each_warp(device, "restrict", divide_up(D * nodes, kWarp / 2 - 1), body);
}

template <int D>
void prolong_in(Device& device, Grid fine, Span<const float> from, Span<const float> scaling,
                Span<float> values) {
  const Grid coarse = fine.coarser();
  const auto body = [=] DEXEL_DEVICE(Index node) {
    const Point p = point_of(fine, node);
    DEXEL_UNROLL
    for (int c = 0; c < D; ++c) {
      const float both = prolong_column<D>(coarse, from.data(), p.x / 2, p.y, D * p.z + c) +
                         prolong_column<D>(coarse, from.data(), (p.x + 1) / 2, p.y, D * p.z + c);
      const Index at = node + c * fine.stride();
      values[at] += scaling[at] > 0 ? 0.5F * both : 0.0F;
    }
  };
  for_each(device, "prolong", fine.nodes(), body);
}

#else

/// Calls body(x, y, stacked) with the components of a row or plane in a run, so that a thread gets
/// the nodes that it has in the products.
template <int D, class Body>
void for_each_column(Device& device, const char* name, int width, const Grid& grid, Body body,
                     Index grain) {
  if constexpr (D == 3) {
    for_each_grid(device, name, {width, grid.ny + 1, D * (grid.nz + 1)}, body, grain);
  } else {
    const auto swapped = [=](int x, int c, int y) { body(x, y, c); };
    for_each_grid(device, name, {width, D, grid.ny + 1}, swapped, grain);
  }
}

template <int D>
void restrict_in(Device& device, Grid fine, Span<const float> values, Span<float> out) {
  const Grid coarse = fine.coarser();
  const auto body = [=](int x, int y, int stacked) {
    float total = 0;
    DEXEL_UNROLL
    for (int step = -1; step <= 1; ++step) {
      total += share_at(x, step, fine.nx) *
               restrict_column<D>(fine, values.data(), 2 * Index{x} + step, y, stacked);
    }
    out[stacked % D * coarse.stride() + coarse.at(x, y, stacked / D)] = total;
  };
  for_each_column<D>(device, "restrict", coarse.nx + 1, coarse, body, 2 * kDefaultGrain);
}

template <int D>
void prolong_in(Device& device, Grid fine, Span<const float> from, Span<const float> scaling,
                Span<float> values) {
  const Grid coarse = fine.coarser();
  const auto body = [=](int /*only*/, int y, int stacked) {
    const Index row = stacked % D * fine.stride() + fine.at(0, y, stacked / D);
    const auto column = [&](int x) {
      return prolong_column<D>(coarse, from.data(), x, y, stacked);
    };
    const auto add = [&](Index x, float value) {
      values[row + x] += scaling[row + x] > 0 ? value : 0.0F;
    };
    const int pairs = (fine.nx + 1) / 2;
    DEXEL_INDEPENDENT
    for (int x = 0; x < pairs; ++x) {
      const float left = column(x);
      const float right = column(x + 1);
      add(2 * Index{x}, left);
      add(2 * Index{x} + 1, 0.5F * (left + right));
    }
    if (fine.nx % 2 == 0) {
      add(fine.nx, column(pairs));
    }
  };
  for_each_column<D>(device, "prolong", 1, fine, body, 8 * kDefaultGrain / fine.nx);
}

#endif

}  // namespace

void restrict_to_coarse(Device& device, Grid fine, Span<const float> values, Span<float> coarse) {
  DEXEL_BY_DIMENSIONS(fine, restrict_in, device, fine, values, coarse);
}

void add_from_coarse(Device& device, Grid fine, Span<const float> coarse, Span<const float> scaling,
                     Span<float> values) {
  DEXEL_BY_DIMENSIONS(fine, prolong_in, device, fine, coarse, scaling, values);
}

}  // namespace dexel::fem::DEXEL_BACKEND
