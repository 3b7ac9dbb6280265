#include "host/brep/voxels.h"

#include <fmt/core.h>

#include <bit>

#include "host/cast/caster.h"
#include "host/cast/measure.h"
#include "host/cast/regions.h"
#include "host/geometry/extrude.h"

namespace dexel::cad {

VoxelGrid::VoxelGrid(const Box& box, int cells) : layout_{cells} {
  const Vec3 size = box.size();
  if (cells < 8 || cells > kMaxCells) {
    throw InputError(
        fmt::format("a voxel grid has 8 to {} cells a side, not {}", kMaxCells, cells));
  }
  if (!(size.x > 0 && size.y > 0 && size.z > 0)) {
    throw InputError("a voxel grid needs a box with a volume");
  }
  // A face 10 cells wide meets every phase of the lattice along one of its directions, and the
  // smaller slope in the other fills in between. No two slopes have a simple ratio.
  const Affine shear{{{{1, 0.0971, 0.0233}, {0.0271, 1, 0.0887}, {0.1049, 0.0197, 1}}}, {}};
  const Affine to_unit =
      shear * Affine::scaling({1 / size.x, 1 / size.y, 1 / size.z}) * Affine::translation(-box.min);
  const Vec3 extent = to_unit(box.max);
  to_cells_ = Affine::translation({-0.5, -0.5, -0.5}) *
              Affine::scaling({cells / extent.x, cells / extent.y, cells / extent.z}) * to_unit;
}

VoxelSets::VoxelSets(Device& device, const VoxelGrid& grid, Index count)
    : device_(device),
      grid_(grid),
      count_(count),
      words_(zeros<voxel::Word>(device, count * grid.layout().words())),
      summaries_(zeros<voxel::Word>(device, count * grid.layout().blocks())) {}

VoxelSets::VoxelSets(Device& device, const VoxelGrid& grid, const std::vector<Solid>& solids)
    : VoxelSets(device, grid, std::ssize(solids)) {
  // One solid is too little work to share among a CPU's threads, so each takes whole solids.
  const bool side_by_side = !device.is_cuda() && count_ >= 2 * device.threads();
  const auto fill = [&](Index begin, Index end) {
    for (Index slot = begin; slot < end; ++slot) {
      voxelize(slot, solids[slot], side_by_side);
    }
  };
  if (side_by_side) {
    device.parallel_for(count_, 1, fill);
  } else {
    fill(0, count_);
  }
  voxel::summarize(device, words_, summaries_);
}

VoxelSet VoxelSets::operator[](Index slot) const {
  return words_.span().subspan(slot * grid_.layout().words(), grid_.layout().words());
}

Span<voxel::Word> VoxelSets::words_of(Index slot) {
  return words_.span().subspan(slot * grid_.layout().words(), grid_.layout().words());
}

void VoxelSets::voxelize(Index slot, const Solid& solid, bool alone) {
  const Scene scene(device_, solid);
  if (scene.bounds().empty()) {
    return;
  }
  const int cells = grid_.layout().cells;
  // A cell is a power of two of depths long.
  const int depth_shift = 24 - static_cast<int>(std::bit_width(static_cast<unsigned>(cells)));
  View view;
  view.to_view = grid_.to_cells();
  view.width = view.height = cells;
  view.near = -0.5;
  view.far = view.near + (raster::kDepthLevels >> depth_shift);
  // Most candidates are small, so only the rays that can hit are cast.
  const Box reach = transformed(scene.bounds(), view.to_view);
  const auto ray_at = [&](double at) { return static_cast<int>(std::clamp(at, 0.0, 1.0 * cells)); };
  const raster::Window window{ray_at(reach.min.x), ray_at(reach.max.x + 2), ray_at(reach.min.y),
                              ray_at(reach.max.y + 2)};
  if (window.rays() > 0) {
    Caster(scene, {.alone = alone})
        .cast_all(Projection(scene, view), window, [&](Surfaces& surfaces) {
          voxel::pack_rays(device_, surfaces.view(), grid_.layout(), depth_shift, words_of(slot));
        });
  }
}

void VoxelSets::assign(Index slot, VoxelSet current, BodyOperation operation, VoxelSet tool) {
  const voxel::SetOperation on_sets =
      operation == BodyOperation::kCut         ? voxel::SetOperation::kDifference
      : operation == BodyOperation::kIntersect ? voxel::SetOperation::kIntersection
                                               : voxel::SetOperation::kUnion;
  const Index blocks = grid_.layout().blocks();
  voxel::combine(device_, on_sets, current, tool, words_of(slot));
  voxel::summarize(device_, words_of(slot), summaries_.span().subspan(slot * blocks, blocks));
}

std::vector<ToolScore> VoxelSets::score(VoxelSet current, VoxelSet target) const {
  Buffer<voxel::ToolCounts> on_device = zeros<voxel::ToolCounts>(device_, count_ + 2);
  voxel::count_tools(device_, words_, summaries_, current, target, on_device);
  const std::vector<voxel::ToolCounts> counts = download(device_, on_device);
  const Index built = counts[count_].all;
  const Index right = counts[count_].in_target;
  const Index wanted = counts[count_ + 1].all;
  const auto overlap = [&](Index size, Index shared) {
    return CellOverlap{shared, size + wanted - shared};
  };
  std::vector<ToolScore> scores;
  scores.reserve(count_);
  for (Index i = 0; i < count_; ++i) {
    const voxel::ToolCounts& tool = counts[i];
    scores.push_back(
        {overlap(built + tool.all - tool.in_current, right + tool.in_target - tool.in_both),
         overlap(built - tool.in_current, right - tool.in_both),
         overlap(tool.in_current, tool.in_both)});
  }
  return scores;
}

CellOverlap voxel_overlap(Device& device, const Solid& first, const Solid& second, int cells) {
  Box box = tight_bounds(Scene(device, first));
  box.add(tight_bounds(Scene(device, second)));
  if (box.empty()) {
    return {};
  }
  const VoxelGrid grid(box, cells);
  const VoxelSets sets(device, grid, {first, second});
  return sets.score(sets[0], sets[1]).front().join;
}

Solid tool_solid(const Feature& feature) {
  const Sweep& sweep = feature.sweeps.front();
  if (feature.sweeps.size() > 1 || sweep.taper != 0) {
    throw InputError(feature.label + " is tapered; tessellate its replay instead");
  }
  const Frame& frame = feature.frame;
  const Vec3 base =
      frame.to_world({0, 0}, feature.start_offset_mm + std::min(sweep.near, sweep.far));
  Solid solid;
  std::vector<NodeId> prisms;
  for (const Profile& profile : feature.profiles) {
    dexel::Shape region;
    for (const Loop& loop : profile.loops) {
      Outline& outline = region.outlines.emplace_back();
      for (const Curve& curve : loop.curves) {
        const std::vector<Vec2> points = polyline(curve, 6);
        outline.insert(outline.end(), points.begin(), points.end() - 1);
      }
    }
    const LinearExtrusion extrusion{.travel = {0, 0, std::abs(sweep.far - sweep.near)}};
    prisms.push_back(
        solid.add(Primitive{std::make_shared<const Mesh>(linear_extrude(region, extrusion)),
                            Affine::frame(frame.x_axis, frame.y_axis, frame.z_axis, base),
                            {}}));
  }
  solid.add(Operation::kUnion, std::move(prisms));
  return solid;
}

}  // namespace dexel::cad
