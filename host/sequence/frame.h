// Where a sketch lies in space.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "host/sequence/curve.h"
#include "host/solid/vec.h"

namespace dexel::cad {

/// An origin in millimetres and three orthogonal unit axes. Extrudes run along `z_axis`.
struct Frame {
  Vec3 origin{0, 0, 0};
  Vec3 x_axis{1, 0, 0};
  Vec3 y_axis{0, 1, 0};
  Vec3 z_axis{0, 0, 1};

  Vec3 to_world(Vec2 point, double height = 0) const {
    return origin + x_axis * point.x + y_axis * point.y + z_axis * height;
  }
  Vec2 to_plane(Vec3 point) const {
    return {dot(point - origin, x_axis), dot(point - origin, y_axis)};
  }
  double height_of(Vec3 point) const { return dot(point - origin, z_axis); }
};

/// Fusion's frame for "XY", "XZ" or "YZ", in any case.
std::optional<Frame> named_plane(std::string_view name);

/// "XY", "XZ" or "YZ" if the frame lies in that plane, and otherwise empty.
std::string plane_name(const Frame& frame);

/// The frame of a sketch on a face: the world's origin projected onto the plane, and axes that
/// agree with the named planes' when the normal does.
Frame frame_on_plane(Vec3 point, Vec3 normal);

/// Whether the normals agree, in either sense.
bool are_parallel(const Frame& a, const Frame& b);

/// Takes sketch coordinates in `from` to those in the parallel frame `to`.
Affine2 change_of_frame(const Frame& from, const Frame& to);

}  // namespace dexel::cad
