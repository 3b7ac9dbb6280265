// Small shaded pictures of a design's surface, which need not be closed.
#pragma once

#include "cuda/fem/grid.h"
#include "cuda/runtime/kernel.h"

namespace dexel::fem {

struct Float3 {
  float x;
  float y;
  float z;
};

/// Samples along each side of a pixel.
inline constexpr int kOversampling = 2;

struct PictureTriangle {
  /// In samples to the right and down, and nearness to the viewer. Only triangles that turn
  /// clockwise there are drawn.
  Float3 corners[3];
  float shade;
};

inline constexpr int kColourStops = 5;

/// Without stresses, all has the first colour.
struct Paint {
  Float3 colours[kColourStops]{};  ///< From 0 to 255, for equal steps of stress.
  Grid grid{};
  Float3 element_size{};
  Span<const float> density{};
  Span<const float> stress{};
  float top_stress = 1;
  /// From a sample and its nearness to a place in elements: three columns and an offset.
  Float3 to_grid[4]{};
};

/// Writes red, green, blue and opacity for each pixel, row by row from the top.
DEXEL_KERNEL(draw_picture, void(Device& device, Span<const PictureTriangle> triangles,
                                const Paint& paint, int width, Span<std::uint32_t> pixels));

}  // namespace dexel::fem
