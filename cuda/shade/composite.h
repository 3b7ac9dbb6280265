// Folds the boundaries on each ray, slab by slab, into the one Surface that is shaded.
#pragma once

#include "cuda/raster/classify.h"
#include "cuda/shade/frame.h"

namespace dexel::shade {

/// In the space of the rays, where ray (x, y) is at z = near + depth * step.
struct ClipPlane {
  bool is_used = false;
  bool is_perspective = false;
  raster::Double3 normal{};
  double offset = 0;  ///< Points with dot(normal, point) + offset > 0 are dropped.
  double near = 0;
  double step = 0;
  raster::Float3 facing{};  ///< Its unit normal in the model, on the side of the eye.
};

struct CompositeJob {
  Span<Surface> frame;
  int width = 0;
  /// For each instance, RGBA with red lowest.
  Span<const std::uint32_t> colors;
  /// Scales every alpha.
  float opacity = 1;
  /// The camera's axes in the model.
  raster::Float3 right{};
  raster::Float3 up{};
  raster::Float3 back{};
  /// Surface::depth for each depth.
  float depth_step = 0;
  ClipPlane clip;
  bool alone = false;
};

/// A slab at depth 0 starts its rays afresh.
DEXEL_KERNEL(composite, void(Device& device, const CompositeJob& job, raster::SurfaceView slab));

}  // namespace dexel::shade
