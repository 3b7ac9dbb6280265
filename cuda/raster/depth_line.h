// Depth along one row of a triangle. It depends on the ray alone, never on the band or the slab.
#pragma once

#include "cuda/raster/footprint.h"
#include "cuda/raster/stages.h"

namespace dexel::raster {

struct DepthLine {
  double slope;
  double base;
  int least;
  int greatest;

  DEXEL_HOST_DEVICE int at(const Frame& frame, int x) const {
    const double value = slope * x + base;
    const double depth = frame.perspective ? frame.depth_scale / value + frame.depth_offset : value;
    return to_int(depth + 0.5, least, greatest);
  }
};

DEXEL_HOST_DEVICE inline DepthLine depth_line(const ScreenTriangle& triangle, int row) {
  return {triangle.plane.x, triangle.plane.y * row + triangle.plane.z, triangle.least_depth,
          triangle.greatest_depth};
}

}  // namespace dexel::raster
