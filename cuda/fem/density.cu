#include "cuda/fem/density.h"
#include "cuda/fem/pack.h"

namespace dexel::fem::DEXEL_BACKEND {
namespace {

constexpr float kMoveLimit = 0.2F;
constexpr double kLargestMultiplier = 1e9;
/// The first rounds bisect the number of times that the largest multiplier is halved, up to 128.
constexpr int kOctaveRounds = 7;
/// The others pin the multiplier down to a thousandth within its octave.
constexpr int kRounds = kOctaveRounds + 9;

/// The bisection's state. It holds numbers of halvings at first, and then multipliers.
struct Bracket {
  double low;
  double high;
  float gain;  ///< One over the root of the multiplier that is on trial.
};

DEXEL_DEVICE double after_halvings(double count) {
  return kLargestMultiplier * bit_cast<double>((1023 - static_cast<Index>(count)) << 52);
}

/// The bracket for a round, from the one before and whether its trial took too much volume.
DEXEL_DEVICE Bracket narrowed(Bracket bracket, int round, bool overflows) {
  const auto is_narrow = [&] {
    return round > kOctaveRounds &&
           bracket.high - bracket.low <= 1e-3 * (bracket.high + bracket.low);
  };
  if (is_narrow()) {
    return bracket;
  }
  const double tried = (bracket.low + bracket.high) / 2;
  const bool raises = overflows == (round > kOctaveRounds);
  bracket.low = raises ? tried : bracket.low;
  bracket.high = raises ? bracket.high : tried;
  if (round == kOctaveRounds) {
    bracket = {after_halvings(bracket.high), after_halvings(bracket.low), 0};
  }
  const double middle = (bracket.low + bracket.high) / 2;
  if (!is_narrow()) {
    bracket.gain =
        static_cast<float>(1 / sqrt(round < kOctaveRounds ? after_halvings(middle) : middle));
  }
  return bracket;
}

DEXEL_DEVICE float moved(float design, float drive, float gain) {
  return clamp(drive * gain, max(0.0F, design - kMoveLimit), min(1.0F, design + kMoveLimit));
}

void bisect_multiplier(Device& device, OptimalityStep step, Span<const float> drive,
                       Span<Bracket> bracket) {
  const Span<double> volume = step.unsettled;
  for (int round = 0; round < kRounds; ++round) {
    for_each(device, "halve bracket", 1, [=] DEXEL_DEVICE(Index /*i*/) {
      // The first round halves a bracket that is twice too wide.
      bracket[0] = round == 0 ? narrowed({0, 2 << kOctaveRounds, 0}, 0, true)
                              : narrowed(bracket[0], round, volume[0] > step.volume);
    });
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

void fill_by_role(Device& device, Span<const Role> roles, float design, float kept, float empty,
                  Span<float> values) {
  for_each(device, "fill by role", values.size(), [=] DEXEL_DEVICE(Index i) {
    const Role role = roles[i];
    values[i] = role == Role::kDesign
                    ? design
                    : (role == Role::kKeep ? kept : (role == Role::kVoid ? empty : 0.0F));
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
