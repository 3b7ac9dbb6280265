#include "cuda/fem/element_gather.h"
#include "cuda/fem/stiffness.h"
#ifndef __CUDACC__
#include "cuda/fem/element_sweep.h"
#endif

namespace dexel::fem::DEXEL_BACKEND {
namespace {

/// Passes over packs of nodes that reach their neighbours.
template <int D, class T>
Passes passes_over(const Grid& grid, int count) {
  const Index reach = divide_up(grid.corner(kCorners<D> - 1), kPack<T>);
  // A wave of planes would not fit a cache.
  return {.items = grid.stride() / kPack<T>,
          .count = count,
          .reach = reach,
          .grain = max<Index>((D == 2 ? 4096 : 768) / kPack<T>, reach),
          .wave = D == 2 && count > 1 ? max<Index>(reach, 128) : 0};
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

/// One pass of a Smoothing: out = keep · x + recall · out + gain · scaling · (right − A x), or with
/// `residual_only`, out = right − A x.
template <int D>
struct Relaxation {
  Span<const float> right;
  Span<const float> scaling;
  Span<const float> x;
  Span<float> out;
  Index stride;
  float keep;
  float recall;
  float gain;
  bool residual_only;

  DEXEL_DEVICE void operator()(Index node, const Floats (&force)[D]) const {
    DEXEL_UNROLL
    for (int c = 0; c < D; ++c) {
      const Index at = node + c * stride;
      const Floats residual = load(&right[at]) - force[c];
      const Floats scale = load(&scaling[at]);
      if (residual_only) {
        store(&out[at], scale > 0.0F ? residual : Floats{});
        continue;
      }
      Floats next = keep * load(&x[at]) + gain * scale * residual;
      if (recall != 0) {
        next += recall * load(&out[at]);
      }
      store(&out[at], next);
    }
  }
};

/// Chebyshev's iteration of the fourth kind, which needs only the top of the spectrum:
/// xₖ₊₁ = xₖ + (2k − 1)/(2k + 3) · (xₖ − xₖ₋₁) + (8k + 4)/(2k + 3) · S(b − Axₖ).
template <int D>
Relaxation<D> relaxation_of(const Smoothing& smoothing, int k) {
  const auto order = static_cast<float>(k);
  const float momentum = k == 0 ? 0 : (2 * order - 1) / (2 * order + 3);
  return {.right = smoothing.right,
          .scaling = smoothing.scaling,
          .x = k % 2 == 0 ? smoothing.x : smoothing.spare,
          .out = k % 2 == 0 ? smoothing.spare : smoothing.x,
          .stride = smoothing.x.size() / D,
          .keep = 1 + momentum,
          .recall = smoothing.from_zero && k == 1 ? 0 : -momentum,
          .gain = (8 * order + 4) / (2 * order + 3),
          .residual_only = k == smoothing.degree};
}

template <int D>
void relax_from_zero(const Pass& pass, Relaxation<D> step) {
  pass.for_each([=] DEXEL_DEVICE(Index pack) {
    DEXEL_UNROLL
    for (int c = 0; c < D; ++c) {
      const Index at = pack * kPack<float> + c * step.stride;
      store(&step.out[at], step.gain * load(&step.scaling[at]) * load(&step.right[at]));
    }
  });
}

template <int D>
void relax_stencil(const Pass& pass, StencilOperator matrix, Relaxation<D> step) {
  pass.for_each([=] DEXEL_DEVICE(Index pack) {
    const Index node = pack * kPack<float>;
    Floats force[D];
    stencil_forces<D>(matrix.grid, &matrix.blocks[tiled(node, (kNeighbours<D> + 1) * D * D)],
                      &step.x[node], force);
    step(node, force);
  });
}

/// Stores a product, with zeros at the fixed unknowns.
template <int D>
struct StoreForces {
  Span<const std::uint8_t> fixed;
  Span<double> out;

  DEXEL_DEVICE void operator()(Index node, const Pack<double> (&force)[D]) const {
    const Index stride = fixed.size();
    int supported = 0;
    DEXEL_UNROLL
    for (int i = 0; i < kPack<double>; ++i) {
      supported |= fixed[node + i];
    }
    DEXEL_UNROLL
    for (int c = 0; c < D; ++c) {
      const bool is_fixed = kPack<double> == 1 && (supported >> c & 1) != 0;
      store(&out[node + c * stride], is_fixed ? Pack<double>{} : force[c]);
    }
    const int left = kPack<double> > 1 && supported != 0 ? D * kPack<double> : 0;
    for (int i = 0; i < left; ++i) {
      if ((fixed[node + i / D] >> i % D & 1) != 0) {
        out[node + i / D + i % D * stride] = 0;
      }
    }
  }
};

template <int D>
void multiply_in(Device& device, ElementOperator matrix, Span<const double> x, Span<double> out) {
  const Passes passes = passes_over<D, double>(matrix.grid, 1);
  ElementProduct<D, double> product(device, matrix, passes);
  for_each_pass(device, "multiply elements", passes, [&](const Pass& pass) {
    product.apply(pass, x, StoreForces<D>{matrix.fixed, out});
  });
}

template <int D>
void smooth_elements_in(Device& device, ElementOperator matrix, Smoothing smoothing) {
  const Passes passes = passes_over<D, float>(matrix.grid, smoothing.passes());
  ElementProduct<D, float> product(device, matrix, passes);
  for_each_pass(device, "relax elements", passes, [&](const Pass& pass) {
    const Relaxation<D> step = relaxation_of<D>(smoothing, pass.number());
    if (smoothing.from_zero && pass.number() == 0) {
      relax_from_zero(pass, step);
    } else {
      product.apply(pass, step.x, step);
    }
  });
}

template <int D>
void smooth_stencil_in(Device& device, StencilOperator matrix, Smoothing smoothing) {
  const Passes passes = passes_over<D, float>(matrix.grid, smoothing.passes());
  for_each_pass(device, "relax stencil", passes, [&](const Pass& pass) {
    const Relaxation<D> step = relaxation_of<D>(smoothing, pass.number());
    if (smoothing.from_zero && pass.number() == 0) {
      relax_from_zero(pass, step);
    } else {
      relax_stencil(pass, matrix, step);
    }
  });
}

}  // namespace

void multiply_elements(Device& device, ElementOperator matrix, Span<const double> x,
                       Span<double> out) {
  DEXEL_BY_DIMENSIONS(matrix.grid, multiply_in, device, matrix, x, out);
}

void smooth_elements(Device& device, ElementOperator matrix, Smoothing smoothing) {
  DEXEL_BY_DIMENSIONS(matrix.grid, smooth_elements_in, device, matrix, smoothing);
}

void smooth_stencil(Device& device, StencilOperator matrix, Smoothing smoothing) {
  DEXEL_BY_DIMENSIONS(matrix.grid, smooth_stencil_in, device, matrix, smoothing);
}

}  // namespace dexel::fem::DEXEL_BACKEND
