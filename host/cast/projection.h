// A scene as one grid of rays sees it. Slicing, measuring and rendering differ only in this.
#pragma once

#include <vector>

#include "cuda/raster/a_buffer.h"
#include "host/cast/scene.h"

namespace dexel {

inline constexpr int kMaxPerspectiveRays = 1 << 15;

struct View {
  /// From model space to (x, y, z). Parallel rays run along z, through whole-numbered x and y. In
  /// perspective the eye is at the origin, and ray (i, j) passes through (i, j, 1).
  Affine to_view;
  bool perspective = false;
  int width = 0;  ///< Rays run from 0 to width - 1 and height - 1.
  int height = 0;
  /// The z of depth 0 and of depth kDepthLevels. What lies outside is clamped, so a ray that is
  /// in the solid at `near` enters it at depth 0. In perspective, near >= 0.
  double near = 0;
  double far = 1;
  /// For parallel rays: if not empty, the ascending y of each row.
  std::vector<double> rows;
  /// Vertices within the scene's noise of a column or row of parallel rays move onto it.
  bool magnetic_columns = false;
  bool magnetic_rows = false;

  raster::Window whole() const { return {0, width, 0, height}; }
  double z_at(double depth) const { return near + (far - near) * depth / raster::kDepthLevels; }
};

/// A view of `box` with parallel rays along `depth_axis`, through the centres of a grid of cells.
View view_of_box(const Box& box, int column_axis, int row_axis, int depth_axis, int width,
                 int height);

class Projection {
 public:
  /// The scene must outlive this.
  Projection(const Scene& scene, const View& view);

  /// The length of the thin-interval filter, in depths.
  int thinnest() const { return thinnest_; }

  /// A job and the lists that it points to.
  struct Band {
    raster::RasterJob job;
    Buffer<std::uint32_t> lists;
    Buffer<raster::ImplicitInstance> implicits;
  };

  /// The instances that reach into `window`. With `straddling`, only those that also reach past
  /// its last depth: all others add nothing to a key there.
  Band cull(const raster::Window& window, bool straddling = false) const;

 private:
  /// Chooses the fixed-point scale, and returns the map from model space to it.
  Affine fit_parallel(const View& view, const Box& extent);
  Affine fit_perspective(const View& view, const Box& extent);

  const Scene* scene_;
  raster::Frame frame_;
  int thinnest_ = 1;
  std::vector<raster::Window> regions_;
  std::vector<raster::ImplicitInstance> implicits_;
  Buffer<int> rows_;
  Buffer<raster::Instance> instances_;
};

}  // namespace dexel
