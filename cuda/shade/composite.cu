#include "cuda/shade/composite.h"
#include "cuda/shade/glsl.h"

namespace dexel::shade::DEXEL_BACKEND {
namespace {

constexpr uint kSectionColor = 0x4A55E0;

/// Until a ray is covered, its colour carries this from slab to slab.
enum Place : uint { kOutside, kEnteredBeforeCut, kEnteredInView, kEnteredAfterCut };

/// The depths that the clip plane leaves of a ray: from < depth < to.
struct Kept {
  int from = 0;
  int to = raster::kDepthLevels;
};

DEXEL_DEVICE Kept clip_ray(const ClipPlane& plane, int x, int y) {
  if (!plane.is_used) {
    return {};
  }
  const double across = plane.normal.x * x + plane.normal.y * y;
  const double slope = plane.normal.z + (plane.is_perspective ? across : 0);
  const double at_near = plane.offset + slope * plane.near + (plane.is_perspective ? 0 : across);
  if (slope == 0) {
    return {0, at_near > 0 ? 0 : raster::kDepthLevels};
  }
  const auto crossing =
      static_cast<int>(clamp(-at_near / (slope * plane.step), 0, raster::kDepthLevels));
  return slope < 0 ? Kept{crossing, raster::kDepthLevels} : Kept{0, crossing};
}

class Ray : Lighting {
 public:
  DEXEL_DEVICE Ray(const CompositeJob& job, Surface surface) : job_(job), surface_(surface) {}

  DEXEL_DEVICE Surface surface() const { return surface_; }
  DEXEL_DEVICE bool is_covered() const { return (surface_.color & Surface::kCovered) != 0; }

  DEXEL_DEVICE void pass(raster::Fragment boundary, Kept kept) {
    const uint place = surface_.color;
    const int depth = boundary.depth();
    const Place entered = depth <= kept.from
                              ? kEnteredBeforeCut
                              : (depth < kept.to ? kEnteredInView : kEnteredAfterCut);
    surface_.color = place == kOutside ? entered : kOutside;
    if (depth == 0 && kept.from == 0) {
      cut(0, job_.back);  // The eye is in the solid.
    } else if (place == kEnteredBeforeCut && depth > kept.from) {
      cut(kept.from, job_.clip.facing);
    } else if (place == kEnteredInView && depth >= kept.to) {
      cut(kept.to, job_.clip.facing);
    } else if (entered == kEnteredInView) {
      paint(boundary);
    }
  }

 private:
  DEXEL_DEVICE vec3 to_camera(raster::Float3 n) const {
    const auto along = [&](raster::Float3 axis) {
      return n.x * axis.x + n.y * axis.y + n.z * axis.z;
    };
    return {along(job_.right), along(job_.up), along(job_.back)};
  }

  DEXEL_DEVICE void cover(int depth, vec3 normal, uint color) {
    surface_.depth = job_.depth_step * static_cast<float>(depth);
    surface_.normal = pack_normal(normal);
    surface_.color = color | Surface::kCovered;
  }

  DEXEL_DEVICE void cut(int depth, raster::Float3 normal) {
    cover(depth, to_camera(normal), kSectionColor | Surface::kSection);
  }

  DEXEL_DEVICE void paint(raster::Fragment boundary) {
    const uint color = job_.colors[boundary.instance()];
    const vec3 normal = to_camera(boundary.normal());
    const float alpha = job_.opacity * static_cast<float>(color >> 24) / 255;
    if (alpha >= 1) {
      cover(boundary.depth(), normal, color & 0xFFFFFF);
      return;
    }
    // A film that is seen at a slant hides more, which draws the outlines of a clear part.
    const float facing = abs(normal.z);
    const float hides = alpha / (alpha + (1 - alpha) * (0.25F + 0.75F * facing));
    const float hidden = static_cast<float>(surface_.glass >> 24) / 255;
    const float share = hides * (1 - hidden);
    surface_.glass =
        pack_color(unpack_color(surface_.glass) + light(unpack_color(color), normal, 1) * share,
                   hidden + share);
  }

  const CompositeJob& job_;
  Surface surface_;
};

}  // namespace

void composite(Device& device, const CompositeJob& job, raster::SurfaceView slab) {
  const raster::Window window = slab.window;
  const auto fold = [=] DEXEL_DEVICE(int column, int row, int /*z*/) {
    const int x = window.x0 + column;
    const int y = window.y0 + row;
    Surface& surface = job.frame[Index{y} * job.width + x];
    const auto boundaries = slab.on_ray(window.ray(x, y));
    if (window.depth0 > 0 && boundaries.empty()) {
      return;
    }
    Ray ray(job, window.depth0 == 0 ? Surface{} : surface);
    const Kept kept = boundaries.empty() ? Kept{} : clip_ray(job.clip, x, y);
    for (Index i = 0; i < boundaries.size() && kept.to > 0 && !ray.is_covered(); ++i) {
      ray.pass(boundaries[i], kept);
    }
    surface = ray.surface();
  };
  for_each_grid(device, "composite", {window.width(), window.height()}, fold,
                job.alone ? INT64_MAX : kDefaultGrain);
}

}  // namespace dexel::shade::DEXEL_BACKEND
