#include "host/brep/voxels.h"

#include <fmt/core.h>

#include <bit>

#include "cuda/voxel/prisms.h"
#include "host/cast/caster.h"
#include "host/cast/measure.h"
#include "host/cast/regions.h"
#include "host/geometry/extrude.h"

namespace dexel::cad {
namespace {

const Sweep& straight_sweep(const Feature& feature) {
  if (feature.sweeps.size() > 1 || feature.sweeps.front().taper != 0) {
    throw InputError(feature.label + " is tapered; tessellate its replay instead");
  }
  return feature.sweeps.front();
}

/// Its base is z = 0.
Affine prism_frame(const Feature& feature) {
  const Sweep& sweep = straight_sweep(feature);
  const Frame& frame = feature.frame;
  return Affine::frame(
      frame.x_axis, frame.y_axis, frame.z_axis,
      frame.to_world({0, 0}, feature.start_offset_mm + std::min(sweep.near, sweep.far)));
}

Outline corners_of(const Loop& loop) {
  Outline outline;
  for (const Curve& curve : loop.curves) {
    const std::vector<Vec2> points = polyline(curve, 6);
    outline.insert(outline.end(), points.begin(), points.end() - 1);
  }
  return outline;
}

/// `corners` are (across, along).
void add_chords(const Outline& corners, voxel::Prism& prism, std::vector<voxel::Chord>& chords) {
  for (size_t i = 0; i < corners.size(); ++i) {
    const auto [from, to] =
        std::ranges::minmax({corners[i], corners[(i + 1) % corners.size()]}, {}, &Vec2::x);
    const auto low = static_cast<float>(from.x);
    const auto high = static_cast<float>(to.x);
    if (low < high) {
      chords.push_back({low, high, static_cast<float>(from.y),
                        static_cast<float>((to.y - from.y) / (high - low))});
      prism.low = std::min(prism.low, low);
      prism.high = std::max(prism.high, high);
    }
  }
  prism.last_chord = static_cast<int>(chords.size());
}

voxel::Prism prism_of(const Feature& feature, const Affine& from_cells,
                      std::vector<voxel::Chord>& chords) {
  const Affine to_sketch = prism_frame(feature).inverse() * from_cells;
  // Everything is measured from the grid's first cell, so that floats suffice far from the origin.
  const Vec3 origin = to_sketch({0, 0, 0});
  const Vec3 per_x = to_sketch({1, 0, 0}) - origin;
  const Vec3 per_y = to_sketch({0, 1, 0}) - origin;
  const Vec3 ray = to_sketch({0, 0, 1}) - origin;
  // Rays that run exactly along the walls or the caps are tilted by this much in each cell.
  const double least = 1e-7 * length(ray);
  const double advance = std::hypot(ray.x, ray.y);
  const Vec3 along = advance > least ? Vec3{ray.x, ray.y, 0} / advance : Vec3{1, 0, 0};
  const Vec3 across{-along.y, along.x, 0};
  const double rise = std::abs(ray.z) > least ? ray.z : least;
  const double height = std::abs(feature.sweeps.front().far - feature.sweeps.front().near);
  const auto function = [&](Vec3 gradient, double at_origin) {
    return voxel::RayFunction{static_cast<float>(dot(gradient, per_x)),
                              static_cast<float>(dot(gradient, per_y)),
                              static_cast<float>(at_origin)};
  };
  const int first = static_cast<int>(chords.size());
  voxel::Prism prism{function(across, 0),
                     function(along, 0),
                     static_cast<float>(1 / std::max(advance, least)),
                     function({0, 0, -1 / rise}, ((rise > 0 ? 0 : height) - origin.z) / rise),
                     static_cast<float>(height / std::abs(rise)),
                     HUGE_VALF,
                     -HUGE_VALF,
                     first,
                     first};
  for (const Profile& profile : feature.profiles) {
    for (const Loop& loop : profile.loops) {
      Outline corners = corners_of(loop);
      for (Vec2& corner : corners) {
        const Vec3 from = Vec3{corner.x, corner.y, 0} - origin;
        corner = {dot(from, across), dot(from, along)};
      }
      add_chords(corners, prism, chords);
    }
  }
  return prism;
}

voxel::SetOperation on_sets(BodyOperation operation) {
  return operation == BodyOperation::kCut         ? voxel::SetOperation::kDifference
         : operation == BodyOperation::kIntersect ? voxel::SetOperation::kIntersection
                                                  : voxel::SetOperation::kUnion;
}

}  // namespace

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

VoxelSets::VoxelSets(Device& device, const VoxelGrid& grid, const std::vector<Feature>& tools,
                     const Affine& placement)
    : device_(device),
      grid_(grid),
      count_(std::ssize(tools)),
      words_(device, count_ * grid.layout().words()),
      summaries_(device, count_ * grid.layout().blocks()) {
  const Affine from_cells = (grid.to_cells() * placement).inverse();
  std::vector<voxel::Prism> prisms;
  std::vector<voxel::Chord> chords;
  prisms.reserve(tools.size());
  for (const Feature& tool : tools) {
    prisms.push_back(prism_of(tool, from_cells, chords));
  }
  voxel::fill_prisms(device, upload(device, prisms), upload(device, chords), grid.layout(), words_,
                     summaries_);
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
  assign({{slot, current, operation, tool}});
}

void VoxelSets::assign(const std::vector<Assignment>& assignments) {
  if (assignments.empty()) {
    return;
  }
  std::vector<voxel::Combination> steps;
  steps.reserve(assignments.size());
  for (const auto& [slot, current, operation, tool] : assignments) {
    steps.push_back({current.data(), tool.data(), words_of(slot).data(), on_sets(operation)});
  }
  const Index words = grid_.layout().words();
  const Index blocks = grid_.layout().blocks();
  const auto [first, last] = std::ranges::minmax(assignments, {}, &Assignment::slot);
  const Index slots = last.slot - first.slot + 1;
  voxel::combine(device_, upload(device_, steps), words);
  voxel::summarize(device_, words_.span().subspan(first.slot * words, slots * words),
                   summaries_.span().subspan(first.slot * blocks, slots * blocks));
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
  const Sweep& sweep = straight_sweep(feature);
  Solid solid;
  std::vector<NodeId> prisms;
  for (const Profile& profile : feature.profiles) {
    dexel::Shape region;
    for (const Loop& loop : profile.loops) {
      region.outlines.push_back(corners_of(loop));
    }
    const LinearExtrusion extrusion{.travel = {0, 0, std::abs(sweep.far - sweep.near)}};
    prisms.push_back(
        solid.add(Primitive{std::make_shared<const Mesh>(linear_extrude(region, extrusion)),
                            prism_frame(feature),
                            {}}));
  }
  solid.add(Operation::kUnion, std::move(prisms));
  return solid;
}

}  // namespace dexel::cad
