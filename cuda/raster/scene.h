// What the rasteriser reads: meshes in clusters, their instances as one view sees them, and the
// grid of rays.
#pragma once

#include "cuda/raster/fragment.h"
#include "cuda/runtime/kernel.h"

namespace dexel::raster {

inline constexpr int kClusterSize = 32;

struct Double3 {
  double x;
  double y;
  double z;
};

DEXEL_HOST_DEVICE inline Double3 operator+(Double3 a, Double3 b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}

DEXEL_HOST_DEVICE inline Double3 operator-(Double3 a, Double3 b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}

DEXEL_HOST_DEVICE inline Double3 operator*(Double3 a, double s) {
  return {a.x * s, a.y * s, a.z * s};
}

DEXEL_HOST_DEVICE inline double dot(Double3 a, Double3 b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

DEXEL_HOST_DEVICE inline Double3 cross(Double3 a, Double3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

DEXEL_HOST_DEVICE inline Double3 magnitudes(Double3 a) {
  return {fabs(a.x), fabs(a.y), fabs(a.z)};
}

/// An affine map by its rows.
struct Matrix {
  Double3 x;
  Double3 y;
  Double3 z;
  Double3 offset;

  DEXEL_HOST_DEVICE Double3 direction(Double3 v) const { return {dot(x, v), dot(y, v), dot(z, v)}; }
  DEXEL_HOST_DEVICE Double3 operator()(Double3 point) const { return direction(point) + offset; }
  /// Takes a normal or a gradient from the map's image back to its domain.
  DEXEL_HOST_DEVICE Double3 pull_back(Double3 n) const { return x * n.x + y * n.y + z * n.z; }
};

struct Corners {
  std::uint32_t index[3];
};

/// Up to kClusterSize triangles of one mesh that lie close together, and the box around them.
struct Cluster {
  Double3 center;
  Double3 half_size;
  std::uint32_t first_triangle;
  std::uint32_t triangles;
};

/// Vertices and triangles are interleaved (interleaved.h).
struct Geometry {
  Span<const Double3> vertices;
  Span<const Corners> triangles;
  Span<const Cluster> clusters;
};

/// Rays x0 <= x < x1 and y0 <= y < y1, and depths depth0 <= d < depth1.
struct Window {
  int x0 = 0;
  int x1 = 0;
  int y0 = 0;
  int y1 = 0;
  int depth0 = 0;
  int depth1 = kDepthLevels;

  DEXEL_HOST_DEVICE int width() const { return x1 - x0; }
  DEXEL_HOST_DEVICE int height() const { return y1 - y0; }
  DEXEL_HOST_DEVICE Index rays() const { return Index{width()} * height(); }
  DEXEL_HOST_DEVICE bool empty() const { return x0 >= x1 || y0 >= y1 || depth0 >= depth1; }
  DEXEL_HOST_DEVICE Index ray(int x, int y) const { return Index{y - y0} * width() + (x - x0); }
};

DEXEL_HOST_DEVICE inline Window overlap(const Window& a, const Window& b) {
  return {a.x0 > b.x0 ? a.x0 : b.x0,
          a.x1 < b.x1 ? a.x1 : b.x1,
          a.y0 > b.y0 ? a.y0 : b.y0,
          a.y1 < b.y1 ? a.y1 : b.y1,
          a.depth0 > b.depth0 ? a.depth0 : b.depth0,
          a.depth1 < b.depth1 ? a.depth1 : b.depth1};
}

/// The rays of a view, in the fixed-point space that vertices are snapped to.
///
/// Parallel rays run along z through (x << shift_x, row(y)). In perspective they run from the
/// origin through (x, y, 1 << shift_w).
struct Frame {
  bool perspective = false;
  int shift_x = 0;
  int shift_y = 0;
  int shift_w = 0;
  Span<const int> rows;  ///< Ascending. If empty, row y lies at y << shift_y.
  /// A vertex this close to a column or row of rays moves onto it.
  double magnet_x = 0;
  double magnet_y = 0;
  /// depth = z * depth_scale + depth_offset
  double depth_scale = 1;
  double depth_offset = 0;
  Matrix from_model{};
  /// The length of from_model.z: how fast z grows across a surface that a ray meets head-on.
  double head_on = 1;
};

struct Instance {
  Matrix to_frame;
  /// The region of interest. Other rays are left out, and other depths are clamped to it.
  Window region;
  std::uint32_t first_cluster;
  bool mirrored;
};

enum class ImplicitKind : int { kQuadric, kGyroid, kVoxels };

/// A shape given by a formula, within the box from `low` to `high` in its own coordinates.
struct ImplicitInstance {
  Matrix from_frame;
  Double3 low;
  Double3 high;
  /// A quadric is x² + y² + c.x z² + c.y z + c.z < 0. A gyroid's level is c.x.
  Double3 c;
  const float* voxels;  ///< One for each whole-numbered point from 0 to `high`, x fastest.
  ImplicitKind kind;
  std::uint32_t instance;
};

/// The room that `count` items need if they are interleaved.
inline Index interleaved_room(Index count) {
  return divide_up(count, 32) * 32;
}

/// Orders each mesh's triangles along a space-filling curve, finds the clusters' boxes, and
/// interleaves the vertices and the triangles. `mesh_starts` has each mesh's first triangle;
/// `to_unit_cube` maps its vertices into [0, 1]³.
DEXEL_KERNEL(build_clusters, void(Device& device, Buffer<Double3>& vertices,
                                  Buffer<Corners>& triangles, Span<const std::uint32_t> mesh_starts,
                                  Span<const Matrix> to_unit_cube, Span<Cluster> clusters));

}  // namespace dexel::raster
