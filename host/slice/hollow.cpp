#include "host/slice/hollow.h"

#include <fmt/core.h>

#include <numbers>

#include "cuda/raster/samples.h"
#include "host/cast/measure.h"
#include "host/cast/regions.h"
#include "host/solid/implicit.h"

namespace dexel {
namespace {

constexpr double kMostVoxels = 1 << 24;

Primitive implicit_part(Implicit shape, const Affine& transform) {
  return {std::make_shared<Mesh>(), transform, {}, std::make_shared<Implicit>(std::move(shape))};
}

Primitive inside_of(Device& device, const Solid& solid, const Box& bounds, double shell_mm) {
  const Vec3 size = bounds.size();
  const double voxel = std::max(shell_mm / 4, std::cbrt(size.x * size.y * size.z / kMostVoxels));
  if (voxel > shell_mm) {
    throw InputError(
        fmt::format("--shell {:.3g} is too thin for a model of this size: use {:.3g} or more",
                    shell_mm, 1.01 * voxel));
  }
  VoxelField field;
  Vec3 reach;
  for (int axis = 0; axis < 3; ++axis) {
    field.size[axis] = std::max(2, static_cast<int>(std::ceil(size[axis] / voxel - 1e-6)));
    reach[axis] = field.size[axis] * voxel / 2;
  }
  const Box grid{bounds.center() - reach, bounds.center() + reach};
  // On average the surface lies half a voxel before the centre of the first empty one.
  const auto inset = static_cast<float>(shell_mm / voxel + 0.5);
  const auto [nx, ny, nz] = field.size;
  field.values = download(
      device, raster::distance_field(device, sample_cells(Scene(device, solid), grid, field.size),
                                     nx, ny, nz, inset));
  return implicit_part({std::move(field)},
                       Affine::translation(grid.min + Vec3{voxel, voxel, voxel} / 2) *
                           Affine::scaling({voxel, voxel, voxel}));
}

/// The level below which the gyroid's formula lies, in size, in a share `density` of space.
double gyroid_level(double density) {
  constexpr int kSteps = 48;
  std::array<double, kSteps> sine{};
  std::array<double, kSteps> cosine{};
  for (int k = 0; k < kSteps; ++k) {
    sine[k] = std::sin(2 * std::numbers::pi * (k + 0.3) / kSteps);
    cosine[k] = std::cos(2 * std::numbers::pi * (k + 0.3) / kSteps);
  }
  std::vector<double> values;
  for (int i = 0; i < kSteps * kSteps * kSteps; ++i) {
    const int x = i % kSteps;
    const int y = i / kSteps % kSteps;
    const int z = i / kSteps / kSteps;
    values.push_back(std::abs(sine[x] * cosine[y] + sine[y] * cosine[z] + sine[z] * cosine[x]));
  }
  const auto level = values.begin() + std::lround(density * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), level, values.end());
  return *level;
}

}  // namespace

Solid hollow(Device& device, const Solid& solid, const Box& bounds, double shell_mm,
             const std::optional<Infill>& infill) {
  Solid result;
  const NodeId outside = result.add(solid);
  std::vector<NodeId> removed = {result.add(inside_of(device, solid, bounds, shell_mm))};
  if (infill) {
    if (longest_side(bounds) > 1000 * infill->cell_mm) {
      throw InputError("--infill-cell is less than a thousandth of the model's size");
    }
    const double unit = infill->cell_mm / (2 * std::numbers::pi);
    const Gyroid gyroid{{bounds.min / unit, bounds.max / unit}, gyroid_level(infill->density)};
    removed.push_back(result.add(implicit_part({gyroid}, Affine::scaling({unit, unit, unit}))));
  }
  result.add(Operation::kDifference, {outside, result.add(Operation::kDifference, removed)});
  return result;
}

}  // namespace dexel
