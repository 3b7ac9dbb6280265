// Solids for the voxel tests, made without OpenCASCADE.
#pragma once

#include "host/brep/voxels.h"

namespace dexel::cad {

inline Solid prism(const char* plane, const Profile& profile, double from, double to) {
  Sequence sequence;
  append_extrude(sequence, named_plane(plane).value(), {profile}, to - from,
                 BodyOperation::kNewBody)
      .start_offset_mm = from;
  return tool_solid(feature_of(sequence, 0));
}

inline Solid block(Vec3 low, Vec3 high) {
  const Vec2 center{(low.x + high.x) / 2, (low.y + high.y) / 2};
  return prism("XY", make_profile(rectangle_loop(center, {high.x - low.x, high.y - low.y})), low.z,
               high.z);
}

/// A plate with a hole, a block that leaves the grid, a pin across both, and nothing.
inline std::vector<Solid> assorted_solids() {
  return {
      prism("XY", make_profile(rectangle_loop({5, 5}, {10, 10}), {circle_loop({4, 4}, 2)}), 0, 4),
      block({3, -5, 2}, {30, 6, 30}), prism("YZ", make_profile(circle_loop({-3, 5}, 1.5)), 0, 10),
      Solid()};
}

}  // namespace dexel::cad
