#include "cuda/fem/pack.h"
#include "cuda/fem/stiffness.h"

namespace dexel::fem::DEXEL_BACKEND {
namespace {

/// Packs for one CPU thread at a time, about 20 µs of work.
template <int D>
constexpr Index kProductGrain = D == 2 ? 1024 : 128;

template <int D, class T>
DEXEL_DEVICE void element_forces(const Grid& grid, const float* modulus, const T* stiffness,
                                 const T* x, Pack<T> (&force)[D]) {
  const Index stride = grid.stride();
  Pack<T> centre[D];
  DEXEL_UNROLL
  for (int c = 0; c < D; ++c) {
    centre[c] = load(x + c * stride);
    force[c] = Pack<T>{};
  }
  DEXEL_UNROLL
  for (int own = 0; own < kCorners<D>; ++own) {
    const Index element = -grid.corner(own);
    Pack<T> unit[D] = {};
    DEXEL_UNROLL
    for (int other = 0; other < kCorners<D>; ++other) {
      if (other == own) {
        continue;
      }
      const T* block = stiffness + (own * kCorners<D> + other) * D * D;
      DEXEL_UNROLL
      for (int c = 0; c < D; ++c) {
        const Pack<T> stretch = load(x + c * stride + element + grid.corner(other)) - centre[c];
        DEXEL_UNROLL
        for (int r = 0; r < D; ++r) {
          unit[r] += block[r * D + c] * stretch;
        }
      }
    }
    const Pack<T> scale = load_as<T>(modulus + element);
    DEXEL_UNROLL
    for (int r = 0; r < D; ++r) {
      force[r] += scale * unit[r];
    }
  }
}

template <int D>
DEXEL_DEVICE void stencil_forces(const Grid& grid, const float* blocks, const float* x,
                                 Floats (&force)[D]) {
  const Index stride = grid.stride();
  Floats centre[D];
  DEXEL_UNROLL
  for (int c = 0; c < D; ++c) {
    centre[c] = load(x + c * stride);
    force[c] = Floats{};
  }
  DEXEL_UNROLL
  for (int neighbour = 0; neighbour < kNeighbours<D>; ++neighbour) {
    const bool is_centre = neighbour == kNeighbours<D> / 2;
    const Point step = step_to<D>(neighbour);
    const float* block = blocks + (is_centre ? kNeighbours<D> : neighbour) * D * D * kTile;
    DEXEL_UNROLL
    for (int c = 0; c < D; ++c) {
      const Floats stretch =
          is_centre ? centre[c]
                    : load(x + c * stride + grid.at(step.x, step.y, step.z)) - centre[c];
      DEXEL_UNROLL
      for (int r = 0; r < D; ++r) {
        force[r] += load(block + (r * D + c) * kTile) * stretch;
      }
    }
  }
}

template <int D>
DEXEL_DEVICE void finish_relaxation(const Relaxation& step, Index node, Index stride,
                                    const Floats (&force)[D]) {
  DEXEL_UNROLL
  for (int c = 0; c < D; ++c) {
    const Index at = node + c * stride;
    const Floats residual = load(&step.right[at]) - force[c];
    const Floats scaling = load(&step.scaling[at]);
    if (step.residual_only) {
      store(&step.out[at], scaling > 0.0F ? residual : Floats{});
      continue;
    }
    Floats next = step.keep * load(&step.x[at]) + step.gain * scaling * residual;
    if (step.recall != 0) {
      next += step.recall * load(&step.out[at]);
    }
    store(&step.out[at], next);
  }
}

template <int D>
void multiply_in(Device& device, ElementOperator matrix, Span<const double> x, Span<double> out) {
  const Index stride = matrix.grid.stride();
  const auto body = [=] DEXEL_DEVICE(Index pack) {
    const Index node = pack * kPack<double>;
    Pack<double> force[D];
    element_forces<D>(matrix.grid, &matrix.modulus[node], matrix.stiffness.data(), &x[node], force);
    int supported = 0;
    DEXEL_UNROLL
    for (int i = 0; i < kPack<double>; ++i) {
      supported |= matrix.fixed[node + i];
    }
    DEXEL_UNROLL
    for (int c = 0; c < D; ++c) {
      store(&out[node + c * stride], force[c]);
    }
    for (int i = 0; supported != 0 && i < D * kPack<double>; ++i) {
      if ((matrix.fixed[node + i / D] >> i % D & 1) != 0) {
        out[node + i / D + i % D * stride] = 0;
      }
    }
  };
  for_each(device, "multiply elements", stride / kPack<double>, body, kProductGrain<D>);
}

template <int D>
void relax_elements_in(Device& device, ElementOperator matrix, Relaxation step) {
  const Index stride = matrix.grid.stride();
  const auto body = [=] DEXEL_DEVICE(Index pack) {
    const Index node = pack * kPack<float>;
    Floats force[D];
    element_forces<D>(matrix.grid, &matrix.modulus[node], matrix.single_stiffness.data(),
                      &step.x[node], force);
    finish_relaxation<D>(step, node, stride, force);
  };
  for_each(device, "relax elements", stride / kPack<float>, body, kProductGrain<D>);
}

template <int D>
void relax_stencil_in(Device& device, StencilOperator matrix, Relaxation step) {
  const Index stride = matrix.grid.stride();
  const auto body = [=] DEXEL_DEVICE(Index pack) {
    const Index node = pack * kPack<float>;
    Floats force[D];
    stencil_forces<D>(matrix.grid, &matrix.blocks[tiled(node, (kNeighbours<D> + 1) * D * D)],
                      &step.x[node], force);
    finish_relaxation<D>(step, node, stride, force);
  };
  for_each(device, "relax stencil", stride / kPack<float>, body, kProductGrain<D>);
}

/// The share of a coarse node in the fine node `step` from its own, which may not exist.
DEXEL_DEVICE float share_at(int coarse, int step, int last_fine) {
  const auto fine = static_cast<unsigned>(2 * coarse + step);
  return fine <= static_cast<unsigned>(last_fine) ? (step == 0 ? 1.0F : 0.5F) : 0.0F;
}

// The transfers stack a vector's components along z.

template <int D>
void restrict_in(Device& device, Grid fine, Span<const float> values, Span<float> out) {
  const Grid coarse = fine.coarser();
  const auto body = [=] DEXEL_DEVICE(int x, int y, int stacked) {
    const int z = stacked / D;
    const float* centre = values.data() + stacked % D * fine.stride() + fine.at(0, 2 * y, 2 * z);
    float total = 0;
    DEXEL_UNROLL
    for (int row = 0; row < kNeighbours<D> / 3; ++row) {
      const Point step = step_to<D>(3 * row);
      const float* line = centre + fine.at(0, step.y, step.z) + 2 * Index{x};
      total += share_at(y, step.y, fine.ny) * share_at(z, step.z, fine.nz) *
               (share_at(x, -1, fine.nx) * line[-1] + share_at(x, 0, fine.nx) * line[0] +
                share_at(x, 1, fine.nx) * line[1]);
    }
    out[stacked % D * coarse.stride() + coarse.at(x, y, z)] = total;
  };
  for_each_grid(device, "restrict", {coarse.nx + 1, coarse.ny + 1, D * (coarse.nz + 1)}, body,
                4 * kDefaultGrain);
}

/// Each item serves `kWidth` fine nodes, from the even one at coarse column `first` + x.
template <int D, int kWidth>
void prolong_columns(Device& device, Grid fine, int first, int count, Span<const float> from,
                     Span<const float> scaling, Span<float> values) {
  const Grid coarse = fine.coarser();
  const auto body = [=] DEXEL_DEVICE(int x, int y, int stacked) {
    const int z = stacked / D;
    const float* column = from.data() + stacked % D * coarse.stride() + first + x;
    float means[kWidth] = {};
    DEXEL_UNROLL
    for (int row = 0; row < kCorners<D> / 2; ++row) {
      const float* line = column + coarse.at(0, (y + (row & 1)) / 2, (z + (row >> 1)) / 2);
      DEXEL_UNROLL
      for (int i = 0; i < kWidth; ++i) {
        means[i] += (line[0] + line[i]) * (1.0F / kCorners<D>);
      }
    }
    const Index at = stacked % D * fine.stride() + fine.at(2 * first, y, z) + 2 * Index{x};
    DEXEL_UNROLL
    for (int i = 0; i < kWidth; ++i) {
      values[at + i] += scaling[at + i] > 0 ? means[i] : 0.0F;
    }
  };
  for_each_grid(device, "prolong", {count, fine.ny + 1, D * (fine.nz + 1)}, body,
                4 * kDefaultGrain);
}

template <int D>
void prolong_in(Device& device, Grid fine, Span<const float> coarse, Span<const float> scaling,
                Span<float> values) {
  const int pairs = (fine.nx + 1) / 2;
  prolong_columns<D, 2>(device, fine, 0, pairs, coarse, scaling, values);
  prolong_columns<D, 1>(device, fine, pairs, (fine.nx + 1) % 2, coarse, scaling, values);
}

}  // namespace

void multiply_elements(Device& device, ElementOperator matrix, Span<const double> x,
                       Span<double> out) {
  DEXEL_BY_DIMENSIONS(matrix.grid, multiply_in, device, matrix, x, out);
}

void relax_elements(Device& device, ElementOperator matrix, Relaxation step) {
  DEXEL_BY_DIMENSIONS(matrix.grid, relax_elements_in, device, matrix, step);
}

void relax_stencil(Device& device, StencilOperator matrix, Relaxation step) {
  DEXEL_BY_DIMENSIONS(matrix.grid, relax_stencil_in, device, matrix, step);
}

void relax_from_zero(Device& device, Relaxation step) {
  const auto body = [=]
      DEXEL_DEVICE(Index i) { step.out[i] = step.gain * step.scaling[i] * step.right[i]; };
  for_each(device, "relax from zero", step.out.size(), body, 8 * kDefaultGrain);
}

void restrict_to_coarse(Device& device, Grid fine, Span<const float> values, Span<float> coarse) {
  DEXEL_BY_DIMENSIONS(fine, restrict_in, device, fine, values, coarse);
}

void add_from_coarse(Device& device, Grid fine, Span<const float> coarse, Span<const float> scaling,
                     Span<float> values) {
  DEXEL_BY_DIMENSIONS(fine, prolong_in, device, fine, coarse, scaling, values);
}

}  // namespace dexel::fem::DEXEL_BACKEND
