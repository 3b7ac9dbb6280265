#include "host/render/renderer.h"

#include <atomic>

#include "host/cast/measure.h"
#include "host/render/colors.h"

namespace dexel::render {
namespace {

/// A tile's A-buffer should stay in a core's cache.
constexpr int kCpuTile = 128;
/// One crowded spot must not cut the rest of the picture into crumbs.
constexpr Index kFewestRays = 1024;
constexpr float kTransparentOpacity = 0.22F;
/// How far a surface shades its neighbours, in radii of the model.
constexpr float kShadowReach = 0.12F;

raster::Float3 to_floats(Vec3 v) {
  return {static_cast<float>(v.x), static_cast<float>(v.y), static_cast<float>(v.z)};
}

double radius_of(const Box& box) {
  return length(box.size()) / 2;
}

/// Points whose hull holds the solid. A box's corners alone would leave a round part small.
std::vector<Vec3> enclosing_points(const Scene& scene, const Box& bounds) {
  constexpr std::size_t kMostVertices = 1 << 21;
  std::vector<Vec3> points;
  for (const Scene::Part& part : scene.parts()) {
    const Box used = overlap(part.region, bounds);
    if (part.subtracted || used.empty()) {
      continue;
    }
    const bool is_nearly_whole = length(used.size() - part.bounds.size()) <= radius_of(bounds) / 50;
    if (is_nearly_whole && !part.primitive.implicit &&
        points.size() + part.primitive.mesh->vertices.size() <= kMostVertices) {
      for (const Vec3& vertex : part.primitive.mesh->vertices) {
        points.push_back(part.primitive.transform(vertex));
      }
    } else {
      for (int corner = 0; corner < 8; ++corner) {
        points.push_back(used.corner(corner));
      }
    }
  }
  return points;
}

std::vector<raster::Window> tiles_of(const View& view, int side) {
  std::vector<raster::Window> tiles;
  for (int y = 0; y < view.height; y += side) {
    for (int x = 0; x < view.width; x += side) {
      tiles.push_back({x, std::min(x + side, view.width), y, std::min(y + side, view.height)});
    }
  }
  return tiles;
}

/// Front to back. Returns false if a slab does not fit the budget.
bool cast_slabs(Device& device, Caster& caster, const Projection& projection, raster::Window slab,
                int slabs, const shade::CompositeJob& job) {
  SlabState state;
  for (Index k = 0; k < slabs; ++k) {
    slab.depth0 = static_cast<int>(raster::kDepthLevels * k / slabs);
    slab.depth1 = static_cast<int>(raster::kDepthLevels * (k + 1) / slabs);
    std::optional<Surfaces> surfaces = caster.cast(projection, slab, &state);
    if (!surfaces) {
      return false;
    }
    shade::composite(device, job, surfaces->view());
  }
  return true;
}

/// Halves a tile until it fits. A failed try is wasted work, so `most_rays` remembers it.
void cast_tile(Device& device, Caster& caster, const Projection& projection,
               const raster::Window& tile, int slabs, const shade::CompositeJob& job,
               Index& most_rays) {
  if (tile.rays() <= most_rays) {
    if (cast_slabs(device, caster, projection, tile, slabs, job)) {
      return;
    }
    most_rays = std::max(tile.rays() - 1, kFewestRays);
  }
  if (tile.rays() == 1) {
    throw OutOfMemory("out of memory: one ray crosses too many surfaces. Try more --slabs");
  }
  raster::Window first = tile;
  raster::Window second = tile;
  if (tile.width() > tile.height()) {
    first.x1 = second.x0 = tile.x0 + tile.width() / 2;
  } else {
    first.y1 = second.y0 = tile.y0 + tile.height() / 2;
  }
  cast_tile(device, caster, projection, first, slabs, job, most_rays);
  cast_tile(device, caster, projection, second, slabs, job, most_rays);
}

}  // namespace

View view_for(const Shot& shot, const Box& bounds) {
  const Camera& camera = shot.camera;
  const Affine axes = camera.axes();
  const Vec3 ahead = axes.direction({0, 0, -1});
  const double scale = shot.height / (camera.is_orthographic ? camera.height() : kFieldOfView);
  const Vec3 middle{(shot.width - 1) / 2.0, (shot.height - 1) / 2.0, 0};
  const Vec3 shear = camera.is_orthographic ? Vec3{} : middle;

  View view;
  view.to_view.rows = {axes.direction({scale, 0, 0}) + ahead * shear.x,
                       axes.direction({0, -scale, 0}) + ahead * shear.y, ahead};
  view.to_view.offset = middle - shear - view.to_view.direction(camera.eye());
  view.perspective = !camera.is_orthographic;
  view.width = shot.width;
  view.height = shot.height;

  Box seen;
  for (int corner = 0; corner < 8; ++corner) {
    seen.add(view.to_view(bounds.corner(corner)));
  }
  // The margin keeps true surfaces off depth 0, where a ray starts inside the solid.
  const double margin = radius_of(bounds) / 50;
  view.near = seen.min.z - margin;
  if (view.perspective) {
    view.near = std::max(view.near, std::min(camera.distance, radius_of(bounds)) / 100);
  }
  view.far = std::max(seen.max.z, view.near) + margin;
  return view;
}

Renderer::Renderer(Device& device, const Solid& solid, std::size_t budget_bytes)
    : scene_(device, solid), bounds_(tight_bounds(scene_)), budget_bytes_(budget_bytes) {
  if (bounds_.empty()) {
    throw InputError("the model is empty: nothing is left of its primitives");
  }
  const std::vector<std::uint32_t> by_primitive = face_colors(solid);
  std::vector<std::uint32_t> colors;
  for (const Scene::Part& part : scene_.parts()) {
    colors.push_back(by_primitive[part.primitive_index]);

    is_opaque_ = is_opaque_ && colors.back() >> 24 == 255;
  }
  colors_ = upload(device, colors);
}

Shot Renderer::aimed(Shot shot) const {
  if (shot.camera.distance > 0) {
    return shot;
  }

  shot.camera = fit(shot.camera, enclosing_points(scene_, bounds_),
                    static_cast<double>(shot.width) / shot.height);
  return shot;
}

std::vector<Caster>& Renderer::casters(bool stops_at_first) {
  std::vector<Caster>& casters = casters_[stops_at_first];
  const std::size_t count = device().is_cuda() ? 1 : device().threads();
  while (casters.size() < count) {
    casters.emplace_back(scene_, CastSettings{.attribute = true,
                                              .first_only = stops_at_first,
                                              .budget_bytes = budget_bytes_,
                                              .alone = true});
  }
  return casters;
}

shade::ClipPlane Renderer::clip_plane(const Section& section, const Camera& camera,
                                      const View& view, double filter) const {
  // The plane sinks by the filter's length, so that a face which lies in it is cut away whole.
  const double offset = section.offset.value_or(dot(section.normal, bounds_.center())) - filter;
  const Affine to_model = view.to_view.inverse();
  const Vec3 normal = to_model.rows[0] * section.normal.x + to_model.rows[1] * section.normal.y +
                      to_model.rows[2] * section.normal.z;
  const double at_eye = dot(section.normal, to_model.offset) - offset;
  const double side =
      view.perspective ? at_eye : dot(section.normal, camera.axes().direction({0, 0, 1}));
  return {true,
          view.perspective,
          to_kernel(normal),
          at_eye,
          view.near,
          (view.far - view.near) / raster::kDepthLevels,
          to_floats(side > 0 ? section.normal : -section.normal)};
}

shade::Look Renderer::cast(const Shot& shot, Span<shade::Surface> frame) {
  const Camera& camera = shot.camera;
  const View view = view_for(shot, bounds_);
  const Projection projection(scene_, view);
  const double radius = radius_of(bounds_);
  const double step = (view.far - view.near) / raster::kDepthLevels;
  const Affine axes = camera.axes();

  shade::CompositeJob job{frame,
                          shot.width,
                          colors_,
                          shot.is_transparent ? kTransparentOpacity : 1,
                          to_floats(axes.direction({1, 0, 0})),
                          to_floats(axes.direction({0, 1, 0})),
                          to_floats(axes.direction({0, 0, 1})),
                          static_cast<float>(step / radius),
                          {},
                          !device().is_cuda()};
  if (shot.section) {
    job.clip = clip_plane(*shot.section, camera, view, projection.thinnest() * step);
  }

  std::vector<Caster>& workers = casters(is_opaque_ && !shot.is_transparent && !shot.section);
  const std::vector<raster::Window> tiles =
      tiles_of(view, device().is_cuda() ? kMaxPerspectiveRays : kCpuTile);
  std::atomic<std::size_t> next = 0;
  const auto work = [&](Index worker, Index /*end*/) {
    Index most_rays = frame.size();
    for (std::size_t tile = next++; tile < tiles.size(); tile = next++) {
      cast_tile(device(), workers[worker], projection, tiles[tile], shot.slabs, job, most_rays);
    }
  };
  const Index busy = std::min(std::ssize(workers), std::ssize(tiles));
  busy == 1 ? work(0, 1) : device().parallel_for(busy, 1, work);

  const double growth = view.perspective ? kFieldOfView / shot.height : 0;
  const double pixel = view.perspective ? growth * view.near : camera.height() / shot.height;
  return {shot.width, shot.height, static_cast<float>(pixel / radius), static_cast<float>(growth),
          kShadowReach};
}

CastTotals Renderer::totals() const {
  CastTotals all;
  for (const auto& [stops_at_first, casters] : casters_) {
    for (const Caster& caster : casters) {
      all += caster.totals();
    }
  }
  return all;
}

}  // namespace dexel::render
