// Small pictures of meshes for the report: from above for a plane problem, and from a corner in 3D.
#pragma once

#include "cuda/fem/picture.h"
#include "host/optimize/problem.h"

namespace dexel::optimize {

class View {
 public:
  /// Fits the domain into a picture of at most this size, with `margin` pixels around it.
  View(const Problem& problem, int most_width, int most_height, int margin);

  int width() const { return width_; }
  int height() const { return height_; }
  /// Pixels to the right and down, and nearness to the viewer.
  const Affine& to_screen() const { return to_screen_; }

 private:
  Affine to_screen_;
  int width_;
  int height_;
};

fem::Float3 to_floats(Vec3 v);

/// A PNG with a clear background, as a data: address. `paint` needs no `to_grid`.
std::string picture_address(Device& device, const Mesh& mesh, const View& view, fem::Paint paint);

}  // namespace dexel::optimize
