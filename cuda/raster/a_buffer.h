// The A-buffer: for each ray of a window, all of its fragments in order of depth. It is counted
// first and filled second, so the lists need no links.
#pragma once

#include <optional>

#include "cuda/raster/bundles.h"
#include "cuda/raster/scene.h"

namespace dexel::raster {

/// Owns a FragmentLists.
struct ABuffer {
  Window window;
  Buffer<std::uint32_t> starts;
  Buffer<std::uint32_t> lengths;
  Buffer<Fragment> fragments;
  Index count = 0;        ///< Of the fragments, without the bundles' unused places.
  std::size_t bytes = 0;  ///< What the band counted against its budget.

  FragmentLists view() { return {starts.data(), lengths.data(), fragments.data()}; }
};

/// What one band is to draw.
struct RasterJob {
  Geometry geometry;
  Frame frame;
  Span<const Instance> instances;
  Window window;
  /// The meshes' instances that reach into the window, and the running sum of their clusters.
  Span<const std::uint32_t> visible;
  Span<const std::uint32_t> cluster_starts;
  Index clusters = 0;
  /// Likewise for implicit shapes, with the running sum of the rays that each can touch.
  Span<const ImplicitInstance> implicits;
  Span<const std::uint32_t> implicit_starts;
  Index implicit_rays = 0;
  Span<const std::uint8_t> skipped;  ///< If not empty, rays that are marked here get no fragments.
  std::size_t budget_bytes = 0;      ///< For all of the band's buffers, up to its surfaces.
  /// One CPU thread runs the whole band, and needs no atomics.
  bool alone = false;

  Index grain(Index usual) const { return alone ? INT64_MAX : usual; }
};

/// Nothing if the band does not fit its budget. `least_bytes`, if given, then receives a size that
/// it is known to need.
std::optional<ABuffer> rasterize(Device& device, const RasterJob& job,
                                 std::size_t* least_bytes = nullptr);

}  // namespace dexel::raster
