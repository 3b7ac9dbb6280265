#include "cuda/fem/density.h"
#include "cuda/fem/pack.h"

namespace dexel::fem::DEXEL_BACKEND {
namespace {

constexpr float kMoveLimit = 0.2F;
constexpr double kLargestMultiplier = 1e9;
/// Enough halvings to pin down a multiplier of 1e-9 to a thousandth.
constexpr int kBisections = 70;

/// The bisection's state.
struct Bracket {
  double low;
  double high;
  float gain;  ///< One over the root of the multiplier that is on trial.
  int settled;
};

DEXEL_DEVICE float moved(float design, float drive, float gain) {
  return clamp(drive * gain, max(0.0F, design - kMoveLimit), min(1.0F, design + kMoveLimit));
}

void bisect_multiplier(Device& device, OptimalityStep step, Span<const float> drive,
                       Span<Bracket> bracket) {
  const Span<double> volume = step.unsettled;
  for (int round = 0; round <= kBisections; ++round) {
    for_each(device, "halve bracket", 1, [=] DEXEL_DEVICE(Index /*i*/) {
      Bracket next = round == 0 ? Bracket{0, kLargestMultiplier, 0, 0} : bracket[0];
      if (round > 0 && next.settled == 0) {
        (volume[0] > step.volume ? next.low : next.high) = (next.low + next.high) / 2;
        next.settled = next.high - next.low <= 1e-3 * (next.high + next.low) ? 1 : 0;
      }
      if (next.settled == 0) {
        next.gain = static_cast<float>(1 / sqrt((next.low + next.high) / 2));
      }
      bracket[0] = next;
    });
    // A GPU runs every round, which costs it less than being asked whether it is done.
    if (!device.is_cuda() && download_one(device, bracket).settled != 0) {
      return;
    }
    const auto term = [=] DEXEL_DEVICE(Index i) {
      return static_cast<double>(step.volume_slope[i] *
                                 moved(step.design[i], drive[i], bracket[0].gain));
    };
    sum(device, "trial volume", drive.size(), term, volume);
  }
}

}  // namespace

void convolve(Device& device, Grid grid, Span<const FilterTap> taps, Span<const float> values,
              Span<float> out) {
  const int packs = divide_up(grid.nx, kPack<float>);
  const auto body = [=] DEXEL_DEVICE(int pack, int y, int z) {
    const int x = pack * kPack<float>;
    Floats total = {};
    for (Index i = 0; i < taps.size(); ++i) {
      const FilterTap tap = taps[i];
      if (y + tap.y < 0 || y + tap.y >= grid.ny || z + tap.z < 0 || z + tap.z >= grid.layers()) {
        continue;
      }
      const float* row = &values[grid.at(0, y + tap.y, z + tap.z)];
      const int first = x + tap.x;
      if (first >= 0 && first + kPack<float> <= grid.nx) {
        total += tap.weight * load(row + first);
        continue;
      }
      float inside[kPack<float>];
      for (int j = 0; j < kPack<float>; ++j) {
        inside[j] = first + j >= 0 && first + j < grid.nx ? row[first + j] : 0.0F;
      }
      total += tap.weight * load(inside);
    }
    for (int j = 0; j < min(kPack<float>, grid.nx - x); ++j) {
      out[grid.at(x + j, y, z)] = part(total, j);
    }
  };
  for_each_grid(device, "filter", {packs, grid.ny, grid.layers()}, body, 512);
}

void multiply_divide(Device& device, Span<const float> a, Span<const float> b, Span<const float> c,
                     float floor, Span<float> out) {
  for_each(device, "multiply and divide", out.size(), [=] DEXEL_DEVICE(Index i) {
    out[i] = (a.empty() ? 1.0F : a[i]) * (b.empty() ? 1.0F : b[i]) /
             (c.empty() ? 1.0F : max(floor, c[i]));
  });
}

void impose_roles(Device& device, Span<const Role> roles, float kept, Span<float> values) {
  for_each(device, "impose roles", values.size(), [=] DEXEL_DEVICE(Index i) {
    values[i] = roles[i] == Role::kDesign ? values[i] : (roles[i] == Role::kKeep ? kept : 0.0F);
  });
}

void symmetrise(Device& device, Grid grid, int axis, Span<float> values) {
  const GridSize half = {axis == 0 ? grid.nx / 2 : grid.nx, axis == 1 ? grid.ny / 2 : grid.ny,
                         axis == 2 ? grid.nz / 2 : grid.layers()};
  for_each_grid(device, "symmetrise", half, [=] DEXEL_DEVICE(int x, int y, int z) {
    const Index image = grid.at(axis == 0 ? grid.nx - 1 - x : x, axis == 1 ? grid.ny - 1 - y : y,
                                axis == 2 ? grid.nz - 1 - z : z);
    const float mean = (values[grid.at(x, y, z)] + values[image]) / 2;
    values[grid.at(x, y, z)] = mean;
    values[image] = mean;
  });
}

void step_optimality_criteria(Device& device, OptimalityStep step) {
  Buffer<float> drive_buffer(device, step.design.size());
  Buffer<Bracket> bracket_buffer(device, 1);
  const Span<float> drive = drive_buffer;
  const Span<Bracket> bracket = bracket_buffer;
  for_each(device, "optimality drive", drive.size(), [=] DEXEL_DEVICE(Index i) {
    const float ratio = max(0.0F, -step.sensitivity[i]) / max(step.volume_slope[i], 1e-20F);
    // No multiplier moves a kept element off 1, or another passive one off 0.
    drive[i] = step.design[i] * (step.roles[i] == Role::kDesign ? sqrtf(ratio) : 1e20F);
  });
  bisect_multiplier(device, step, drive, bracket);
  const auto move = [=] DEXEL_DEVICE(Index i) {
    const float next = moved(step.design[i], drive[i], bracket[0].gain);
    const float change = fabsf(next - step.design[i]);
    // A density that keeps shrinking would end up subnormal, which is slow.
    step.design[i] = next < 1e-20F ? 0.0F : next;
    return change > 0.01F ? 1.0 : 0.0;
  };
  sum(device, "move densities", drive.size(), move, step.unsettled);
}

}  // namespace dexel::fem::DEXEL_BACKEND
