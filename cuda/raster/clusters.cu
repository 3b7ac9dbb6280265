#include "cuda/raster/interleaved.h"
#include "cuda/raster/scene.h"
#include "cuda/runtime/algorithms.h"
#include "cuda/runtime/ranges.h"

namespace dexel::raster::DEXEL_BACKEND {
namespace {

// Below this, testing every cluster costs less than the sort would.
constexpr Index kSortedTriangles = 4096;

/// Ten bits of a coordinate in [0, 1], with two zeros between each.
DEXEL_DEVICE std::uint32_t spread_bits(double coordinate) {
  auto bits = static_cast<std::uint32_t>(dexel::clamp(coordinate * 1024, 0, 1023));
  bits = (bits | bits << 16) & 0x030000ff;
  bits = (bits | bits << 8) & 0x0300f00f;
  bits = (bits | bits << 4) & 0x030c30c3;
  return (bits | bits << 2) & 0x09249249;
}

void order_triangles(Device& device, Span<const Double3> vertices, Span<Corners> triangles,
                     Span<const std::uint32_t> mesh_starts, Span<const Matrix> to_unit_cube) {
  Buffer<std::uint64_t> key_buffer(device, triangles.size());
  Buffer<std::uint32_t> order_buffer(device, triangles.size());
  Buffer<Corners> original_buffer(device, triangles.size());
  const Span<std::uint64_t> keys = key_buffer;
  const Span<std::uint32_t> order = order_buffer;
  const Span<Corners> original = original_buffer;
  for_each(device, "curve keys", triangles.size(), [=] DEXEL_DEVICE(Index i) {
    const Index mesh = owner_of(mesh_starts, i);
    const Corners corners = triangles[i];
    const Double3 sum =
        vertices[corners.index[0]] + vertices[corners.index[1]] + vertices[corners.index[2]];
    const Double3 at = to_unit_cube[mesh](sum * (1.0 / 3));
    keys[i] = static_cast<std::uint64_t>(mesh) << 32 | spread_bits(at.z) << 2 |
              spread_bits(at.y) << 1 | spread_bits(at.x);
    order[i] = static_cast<std::uint32_t>(i);
    original[i] = corners;
  });
  algorithms::sort_by_key(device, keys, order);
  for_each(device, "order triangles", triangles.size(),
           [=] DEXEL_DEVICE(Index i) { triangles[i] = original[order[i]]; });
}

void bound_clusters(Device& device, Span<const Double3> vertices, Span<const Corners> triangles,
                    Span<Cluster> clusters) {
  const auto bound = [=] DEXEL_DEVICE(Index i) {
    const std::uint32_t first = clusters[i].first_triangle;
    Double3 low = vertices[triangles[first].index[0]];
    Double3 high = low;
    for (std::uint32_t t = lane(); t < clusters[i].triangles; t += kWarp) {
      for (const std::uint32_t corner : triangles[first + t].index) {
        const Double3 p = vertices[corner];
        low = {dexel::min(low.x, p.x), dexel::min(low.y, p.y), dexel::min(low.z, p.z)};
        high = {dexel::max(high.x, p.x), dexel::max(high.y, p.y), dexel::max(high.z, p.z)};
      }
    }
    low = {warp_min(low.x), warp_min(low.y), warp_min(low.z)};
    high = {warp_max(high.x), warp_max(high.y), warp_max(high.z)};
    if (lane() == 0) {
      clusters[i].center = (low + high) * 0.5;
      clusters[i].half_size = (high - low) * 0.5;
    }
  };
  for_each_warp(device, "bound clusters", clusters.size(), bound, 256);
}

template <class T>
void interleave(Device& device, Buffer<T>& items) {
  const Buffer<T> plain = std::exchange(items, Buffer<T>(device, interleaved_room(items.size())));
  const T* from = plain.data();
  T* to = items.data();
  for_each(device, "interleave", plain.size(),
           [=] DEXEL_DEVICE(Index i) { store_interleaved(to, i, from[i]); });
}

}  // namespace

void build_clusters(Device& device, Buffer<Double3>& vertices, Buffer<Corners>& triangles,
                    Span<const std::uint32_t> mesh_starts, Span<const Matrix> to_unit_cube,
                    Span<Cluster> clusters) {
  if (triangles.size() >= kSortedTriangles) {
    order_triangles(device, vertices, triangles, mesh_starts, to_unit_cube);
  }
  bound_clusters(device, vertices, triangles, clusters);
  if (device.is_cuda()) {
    interleave(device, vertices);
    interleave(device, triangles);
  }
}

}  // namespace dexel::raster::DEXEL_BACKEND
