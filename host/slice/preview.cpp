#include "cuda/raster/samples.h"
#include "host/cast/regions.h"
#include "host/slice/slice.h"

namespace dexel {

std::vector<std::uint8_t> preview(const Scene& scene, const Box& bounds, int size) {
  const Vec3 forward = normalized({-0.5, 1, -0.7});
  const Vec3 right = normalized(cross(forward, {0, 0, 1}));
  const Affine to_camera{{right, cross(forward, right), forward}, {}};
  const Box seen = transformed(bounds, to_camera);
  const double half = 0.52 * std::max(seen.size().x, seen.size().y);
  const Vec3 reach{half, half, seen.size().z};
  View view = view_of_box({seen.center() - reach, seen.center() + reach}, 0, 1, 2, size, size);
  view.to_view = view.to_view * to_camera;

  Device& device = scene.device();
  Buffer<std::uint8_t> picture(device, view.whole().rays());
  Caster caster(scene, {.first_only = true});
  caster.cast_all(Projection(scene, view), view.whole(), [&](Surfaces& surfaces) {
    raster::shade_grey(device, surfaces.view(), {0.25F, -0.55F, 0.8F}, size, picture);
  });
  return download(device, picture);
}

}  // namespace dexel
