#include "cuda/raster/samples.h"
#include "cuda/runtime/launch.h"

namespace dexel::raster::DEXEL_BACKEND {
namespace {

constexpr Index kRaysPerWarp = 1024;

DEXEL_DEVICE void widen(int* low, int* high, int least, int beyond) {
  least = warp_min(least);
  beyond = warp_max(beyond);
  if (lane() == 0) {
    atomic_min(low, least);
    atomic_max(high, beyond);
  }
}

/// One axis of the squared Euclidean distance transform. The search ends where it cannot improve.
DEXEL_DEVICE float least_square(const float* cell, Index stride, int at, int count) {
  const int to_border = dexel::min(at + 1, count - at);
  float best = dexel::min(*cell, static_cast<float>(to_border * to_border));
  for (int d = 1; static_cast<float>(d * d) < best; ++d) {
    best = dexel::min(best,
                      dexel::min(cell[-d * stride], cell[d * stride]) + static_cast<float>(d * d));
  }
  return best;
}

}  // namespace

void add_coverage(Device& device, SurfaceView surfaces, Span<Coverage> total) {
  const Window window = surfaces.window;
  for_each_warp(device, "add coverage", divide_up(window.rays(), kRaysPerWarp),
                [=] DEXEL_DEVICE(Index part) {
                  Coverage found;
                  Window& box = found.extent;
                  const Index end = dexel::min(window.rays(), (part + 1) * kRaysPerWarp);
                  for (Index ray = part * kRaysPerWarp + lane(); ray < end; ray += kWarp) {
                    const auto list = surfaces.on_ray(ray);
                    if (list.empty()) {
                      continue;
                    }
                    for (Index k = 0; k + 1 < list.size(); k += 2) {
                      found.solid_depths += list[k + 1].depth() - list[k].depth();
                    }
                    const int x = window.x0 + static_cast<int>(ray) % window.width();
                    const int y = window.y0 + static_cast<int>(ray) / window.width();
                    found.rays_hit += 1;
                    box = {dexel::min(box.x0, x),
                           dexel::max(box.x1, x + 1),
                           dexel::min(box.y0, y),
                           dexel::max(box.y1, y + 1),
                           dexel::min(box.depth0, list[0].depth()),
                           dexel::max(box.depth1, list[list.size() - 1].depth() + 1)};
                  }
                  const std::uint64_t depths = warp_sum(found.solid_depths);
                  const std::uint64_t hits = warp_sum(found.rays_hit);
                  if (lane() == 0) {
                    atomic_add(&total[0].solid_depths, depths);
                    atomic_add(&total[0].rays_hit, hits);
                  }
                  Window& all = total[0].extent;
                  widen(&all.x0, &all.x1, box.x0, box.x1);
                  widen(&all.y0, &all.y1, box.y0, box.y1);
                  widen(&all.depth0, &all.depth1, box.depth0, box.depth1);
                });
}

void fill_cells(Device& device, SurfaceView surfaces, int depth_shift, int length, int rows,
                Span<std::uint8_t> cells) {
  const Window window = surfaces.window;
  const auto fill = [=] DEXEL_DEVICE(Index ray) {
    const auto list = surfaces.on_ray(ray);
    const Index row = (window.y0 + ray / window.width()) * rows + window.x0 + ray % window.width();
    int passed = 0;
    for (int x = lane(); x < length; x += kWarp) {
      while (passed < list.size() && list[passed].depth() <= (2 * x + 1) << (depth_shift - 1)) {
        ++passed;
      }
      cells[row * length + x] = passed & 1;
    }
  };
  for_each_warp(device, "fill cells", window.rays(), fill, 64);
}

void shade_grey(Device& device, SurfaceView surfaces, Float3 light, int width,
                Span<std::uint8_t> picture) {
  const Window window = surfaces.window;
  for_each_grid(device, "shade preview", {window.width(), window.height()},
                [=] DEXEL_DEVICE(int x, int y, int /*z*/) {
                  const auto list = surfaces.on_ray(Index{y} * window.width() + x);
                  float grey = 0;
                  if (!list.empty()) {
                    const Float3 n = list[0].normal();
                    grey = 70 + 180 * dexel::max(n.x * light.x + n.y * light.y + n.z * light.z, 0);
                  }
                  picture[Index{window.y0 + y} * width + window.x0 + x] =
                      static_cast<std::uint8_t>(grey);
                });
}

Buffer<float> distance_field(Device& device, Span<const std::uint8_t> cells, int nx, int ny, int nz,
                             float inset) {
  Buffer<float> result(device, cells.size());
  Buffer<float> spare(device, cells.size());
  float* from = spare.data();
  float* to = result.data();
  for_each(device, "seed distances", cells.size(),
           [=] DEXEL_DEVICE(Index i) { from[i] = cells[i] != 0 ? 1e30F : 0; });
  for (int axis = 0; axis < 3; ++axis) {
    const Index stride = axis == 0 ? 1 : (axis == 1 ? nx : Index{nx} * ny);
    const int count = axis == 0 ? nx : (axis == 1 ? ny : nz);
    for_each_grid(device, "spread distances", {nx, ny, nz}, [=] DEXEL_DEVICE(int x, int y, int z) {
      const Index i = (Index{z} * ny + y) * nx + x;
      const float square =
          least_square(from + i, stride, axis == 0 ? x : (axis == 1 ? y : z), count);
      to[i] = axis == 2 ? sqrtf(square) - inset : square;
    });
    std::swap(from, to);
  }
  return result;
}

}  // namespace dexel::raster::DEXEL_BACKEND
