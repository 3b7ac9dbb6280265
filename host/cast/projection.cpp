#include "host/cast/projection.h"

#include <string>

#include "cuda/raster/footprint.h"
#include "host/cast/regions.h"
#include "host/solid/implicit.h"

namespace dexel {
namespace {

// The bits of a snapped coordinate, such that edge functions stay within 64 bits.
constexpr int kParallelBits = 29;
constexpr int kPerspectiveBits = 22;
constexpr int kLargestShiftW = 16;

/// Two faces miss each other by the noise, and the magnet may pull them as far again.
constexpr double kFilterInNoise = 2.5;
constexpr int kLongestFilter = 1 << 18;

double reach_along(const Box& box, int axis) {
  return std::max(std::abs(box.min[axis]), std::abs(box.max[axis]));
}

int parallel_shift(double reach) {
  const int shift = kParallelBits - 1 - std::ilogb(std::max(reach, 1.0));
  if (shift < 0) {
    throw InputError("the view is too close: the model spans more than 2^29 pixels");
  }
  return shift;
}

raster::ImplicitInstance describe_implicit(const Scene::Part& part, const Affine& to_frame,
                                           std::uint32_t instance) {
  const Implicit& implicit = *part.primitive.implicit;
  const Box box = bounds_of(implicit);
  raster::ImplicitInstance shape{to_kernel(to_frame.inverse()),
                                 to_kernel(box.min),
                                 to_kernel(box.max),
                                 {1, 0, -1},
                                 part.voxels,
                                 raster::ImplicitKind::kQuadric,
                                 instance};
  if (const auto* cone = std::get_if<ExactCone>(&implicit.shape)) {
    const double slope = (cone->top_radius - cone->bottom_radius) / (cone->top_z - cone->bottom_z);
    const double radius = cone->bottom_radius - slope * cone->bottom_z;
    shape.c = {-slope * slope, -2 * radius * slope, -radius * radius};
  } else if (const auto* gyroid = std::get_if<Gyroid>(&implicit.shape)) {
    shape.kind = raster::ImplicitKind::kGyroid;
    shape.c = {gyroid->level, 0, 0};
  } else if (part.voxels != nullptr) {
    shape.kind = raster::ImplicitKind::kVoxels;
  }
  return shape;
}

}  // namespace

View view_of_box(const Box& box, int column_axis, int row_axis, int depth_axis, int width,
                 int height) {
  View view;
  view.to_view.rows = {};
  view.to_view.rows[0][column_axis] = width / box.size()[column_axis];
  view.to_view.rows[1][row_axis] = height / box.size()[row_axis];
  view.to_view.rows[2][depth_axis] = 1;
  view.to_view.offset = {-view.to_view.direction(box.min).x - 0.5,
                         -view.to_view.direction(box.min).y - 0.5, 0};
  view.width = width;
  view.height = height;
  view.near = box.min[depth_axis];
  view.far = box.max[depth_axis];
  return view;
}

Projection::Projection(const Scene& scene, const View& view) : scene_(&scene) {
  Box extent = scene.parts().empty() ? padded({{}, {}}, 1) : Box{};
  for (const Scene::Part& part : scene.parts()) {
    extent.add(transformed(part.bounds, view.to_view));
  }
  const Affine to_frame =
      view.perspective ? fit_perspective(view, extent) : fit_parallel(view, extent);
  frame_.from_model = to_kernel(to_frame);
  frame_.head_on = length(to_frame.rows[2]);

  // Snapping moves a vertex by up to half a unit along each axis.
  const Affine to_model = to_frame.inverse();
  const double snap = length(to_model.direction({1, 0, 0})) +
                      length(to_model.direction({0, 1, 0})) +
                      (view.perspective ? length(to_model.direction({0, 0, 1})) : 0);
  const double filter = kFilterInNoise * scene.noise() + snap;
  thinnest_ = raster::to_int(filter * frame_.head_on * frame_.depth_scale + 1, 2, kLongestFilter);

  std::vector<int> rows;
  for (const double y : view.rows) {
    rows.push_back(static_cast<int>(std::lround(std::ldexp(y, frame_.shift_y))));
  }
  raster::Frame on_host = frame_;
  on_host.rows = {rows.data(), std::ssize(rows)};
  rows_ = upload(scene.device(), rows);
  frame_.rows = rows_;

  std::vector<raster::Instance> instances;
  for (const Scene::Part& part : scene.parts()) {
    // The margin keeps fragments that are clamped to a region out of true surfaces' groups.
    const Box region = padded(part.region, 3 * filter);
    regions_.push_back(raster::footprint(on_host, frame_.from_model, to_kernel(region.center()),
                                         to_kernel(region.size() / 2)));
    const Affine placed = to_frame * part.primitive.transform;
    if (part.primitive.implicit) {
      implicits_.push_back(describe_implicit(part, placed, instances.size()));
    }
    const bool mirrored =
        (to_frame.determinant() < 0) != (part.primitive.transform.determinant() < 0);
    instances.push_back({to_kernel(placed), regions_.back(), part.first_cluster, mirrored});
  }
  instances_ = upload(scene.device(), instances);
}

Affine Projection::fit_parallel(const View& view, const Box& extent) {
  double reach_y = std::max<double>(reach_along(extent, 1), view.height);
  for (const double y : view.rows) {
    reach_y = std::max(reach_y, std::abs(y));
  }
  frame_.shift_x = parallel_shift(std::max<double>(reach_along(extent, 0), view.width));
  frame_.shift_y = parallel_shift(reach_y);
  const Vec3 scale{std::ldexp(1, frame_.shift_x), std::ldexp(1, frame_.shift_y),
                   raster::kDepthLevels / (view.far - view.near)};
  const Affine to_frame =
      Affine::scaling(scale) * Affine::translation({0, 0, -view.near}) * view.to_view;
  const auto magnet = [&](bool wanted, int axis) {
    return wanted ? std::min(scene_->noise() * length(to_frame.rows[axis]), scale[axis] / 8) : 0;
  };
  frame_.magnet_x = magnet(view.magnetic_columns, 0);
  frame_.magnet_y = magnet(view.magnetic_rows, 1);
  return to_frame;
}

Affine Projection::fit_perspective(const View& view, const Box& extent) {
  if (std::max(view.width, view.height) > kMaxPerspectiveRays) {
    throw InputError("a perspective view is at most " + std::to_string(kMaxPerspectiveRays) +
                     " pixels wide and high");
  }
  const double across = std::max(reach_along(extent, 0), reach_along(extent, 1));
  const double along = reach_along(extent, 2);
  frame_.perspective = true;
  frame_.shift_w = std::clamp(std::ilogb(across / along), 0, kLargestShiftW);
  const double scale =
      std::ldexp(0.999, kPerspectiveBits) / std::max(across, std::ldexp(along, frame_.shift_w));
  const double scale_z = std::ldexp(scale, frame_.shift_w);
  frame_.depth_scale = raster::kDepthLevels / ((view.far - view.near) * scale_z);
  frame_.depth_offset = -view.near * scale_z * frame_.depth_scale;
  return Affine::scaling({scale, scale, scale_z}) * view.to_view;
}

Projection::Band Projection::cull(const raster::Window& window, bool straddling) const {
  Band band;
  raster::RasterJob& job = band.job;
  std::vector<std::uint32_t> visible;
  std::vector<std::uint32_t> cluster_starts;
  std::vector<std::uint32_t> implicit_starts;
  std::vector<raster::ImplicitInstance> implicits;
  const auto rays_of = [&](std::uint32_t id) {
    const raster::Window& region = regions_[id];
    const raster::Window shared = raster::overlap(region, window);
    // What is clamped to one depth enters and leaves there, and cancels.
    const bool counts = region.depth1 - region.depth0 > 1 && !shared.empty() &&
                        (!straddling || region.depth1 > window.depth1);
    return counts ? shared.rays() : 0;
  };
  for (std::uint32_t id = 0; id < regions_.size(); ++id) {
    if (rays_of(id) > 0 && scene_->parts()[id].clusters > 0) {
      visible.push_back(id);
      cluster_starts.push_back(static_cast<std::uint32_t>(job.clusters));
      job.clusters += scene_->parts()[id].clusters;
    }
  }
  for (const raster::ImplicitInstance& shape : implicits_) {
    if (const Index rays = rays_of(shape.instance)) {
      implicits.push_back(shape);
      implicit_starts.push_back(static_cast<std::uint32_t>(job.implicit_rays));
      job.implicit_rays += rays;
    }
  }
  const Index meshes = std::ssize(visible);
  visible.insert(visible.end(), cluster_starts.begin(), cluster_starts.end());
  visible.insert(visible.end(), implicit_starts.begin(), implicit_starts.end());
  band.lists = upload(scene_->device(), visible);
  band.implicits = upload(scene_->device(), implicits);
  job.geometry = scene_->geometry();
  job.frame = frame_;
  job.instances = instances_;
  job.window = window;
  job.visible = band.lists.span().first(meshes);
  job.cluster_starts = band.lists.span().subspan(meshes, meshes);
  job.implicit_starts = band.lists.span().subspan(2 * meshes, std::ssize(implicits));
  job.implicits = band.implicits;
  return band;
}

}  // namespace dexel
