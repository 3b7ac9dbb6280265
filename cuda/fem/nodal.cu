#include "cuda/fem/nodal.h"
#include "cuda/fem/pack.h"

namespace dexel::fem::DEXEL_BACKEND {
namespace {

template <int D>
void raise_displacement_in(Device& device, Grid grid, Span<const float> density,
                           Span<const double> displacement, Span<std::int64_t> largest) {
  constexpr Index kRun = 1024;
  const auto body = [=] DEXEL_DEVICE(Index run) {
    const Index end = min(grid.stride(), (run + 1) * kRun);
    std::int64_t most = 0;
    for (Index node = run * kRun + lane(); node < end; node += kWarp) {
      float around = 0;
      DEXEL_UNROLL
      for (int own = 0; own < kCorners<D>; ++own) {
        around += density[node - grid.corner(own)];
      }
      double square = 0;
      DEXEL_UNROLL
      for (int c = 0; c < D; ++c) {
        square += displacement[node + c * grid.stride()] * displacement[node + c * grid.stride()];
      }
      most = max(most, bit_cast<std::int64_t>(around > 0 ? square : 0.0));
    }
    most = warp_max(most);
    if (lane() == 0) {
      atomic_max(largest.data(), most);
    }
  };
  for_each_warp(device, "largest displacement", divide_up(grid.stride(), kRun), body, 16);
}

}  // namespace

void add_load(Device& device, ElementOperator matrix, NodalLoad load, Span<double> force) {
  const Grid grid = matrix.grid;
  const auto body = [=] DEXEL_DEVICE(int x, int y, int z) {
    const Index node = grid.at(load.first[0] + x, load.first[1] + y, load.first[2] + z);
    DEXEL_UNROLL
    for (int c = 0; c < 3; ++c) {
      if (c < grid.dimensions() && (matrix.fixed[node] >> c & 1) == 0) {
        force[node + c * grid.stride()] += load.force[c];
      }
    }
  };
  for_each_grid(device, "add load", {load.counts[0], load.counts[1], load.counts[2]}, body);
}

void add_up_squares(Device& device, Span<const double> values, Span<double> total) {
  const auto square = [=] DEXEL_DEVICE(Index i) { return values[i] * values[i]; };
  sum(device, "add up squares", values.size(), square, total);
}

void divide_values(Device& device, Span<double> values, double divisor) {
  for_each(device, "divide", values.size(), [=] DEXEL_DEVICE(Index i) { values[i] /= divisor; });
}

void scale_to_single(Device& device, Span<const double> values, double factor, Span<float> out) {
  for_each(device, "scale to single", values.size(),
           [=] DEXEL_DEVICE(Index i) { out[i] = static_cast<float>(values[i] * factor); });
}

void raise_squared_displacement(Device& device, Grid grid, Span<const float> density,
                                Span<const double> displacement, Span<std::int64_t> largest) {
  DEXEL_BY_DIMENSIONS(grid, raise_displacement_in, device, grid, density, displacement, largest);
}

}  // namespace dexel::fem::DEXEL_BACKEND
