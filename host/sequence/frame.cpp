#include "host/sequence/frame.h"

#include "host/support/text.h"

namespace dexel::cad {

std::optional<Frame> named_plane(std::string_view name) {
  const std::string lower = to_lower(name);
  if (lower == "xy") {
    return Frame{};
  }
  if (lower == "xz") {
    return Frame{{0, 0, 0}, {1, 0, 0}, {0, 0, -1}, {0, 1, 0}};
  }
  if (lower == "yz") {
    return Frame{{0, 0, 0}, {0, 0, -1}, {0, 1, 0}, {1, 0, 0}};
  }
  return std::nullopt;
}

std::string plane_name(const Frame& frame) {
  for (const char* name : {"XY", "XZ", "YZ"}) {
    const std::optional<Frame> plane = named_plane(name);
    if (plane && are_parallel(*plane, frame) && std::abs(plane->height_of(frame.origin)) < 1e-6) {
      return name;
    }
  }
  return {};
}

Frame frame_on_plane(Vec3 point, Vec3 normal) {
  const Vec3 z_axis = normalized(normal);
  const Vec3 guide = std::abs(z_axis.x) < 0.9 ? Vec3{1, 0, 0} : Vec3{0, 0, -1};
  const Vec3 x_axis = normalized(guide - z_axis * dot(guide, z_axis));
  return {z_axis * dot(point, z_axis), x_axis, cross(z_axis, x_axis), z_axis};
}

bool are_parallel(const Frame& a, const Frame& b) {
  return length(cross(a.z_axis, b.z_axis)) < 1e-6;
}

Affine2 change_of_frame(const Frame& from, const Frame& to) {
  return {.x_axis = {dot(from.x_axis, to.x_axis), dot(from.x_axis, to.y_axis)},
          .y_axis = {dot(from.y_axis, to.x_axis), dot(from.y_axis, to.y_axis)},
          .origin = to.to_plane(from.origin)};
}

}  // namespace dexel::cad
