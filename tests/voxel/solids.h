// Solids for the voxel tests, made without OpenCASCADE.
#pragma once

#include <random>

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

/// Turned every way and far from the origin, with curves, holes and several profiles. The first
/// runs along the grid's rays, and the second across them.
inline std::vector<Feature> random_tools(const VoxelGrid& grid, int count) {
  std::mt19937 random(7);
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution<double>(low, high)(random);
  };
  const Affine to_model = grid.to_cells().inverse();
  const Vec3 ray = normalized(to_model({0, 0, 1}) - to_model({0, 0, 0}));
  const Vec3 middle = to_model(Vec3{0.5, 0.5, 0.5} * grid.layout().cells);
  Sequence sequence;
  for (int i = 0; i < count; ++i) {
    const Vec3 any{between(-1, 1), between(-1, 1), between(-1, 1)};
    Frame frame = frame_on_plane({}, i == 0 ? ray : normalized(i == 1 ? cross(ray, any) : any));
    frame.origin = middle + any;
    append_extrude(sequence, frame,
                   {make_profile(rectangle_loop({0, 0}, {between(5, 14), between(4, 6)}, 1),
                                 {circle_loop({0, 0}, between(0.5, 1.5))}),
                    make_profile(polygon_loop({{0, 3.5}, {between(1, 9), 4}, {-2, 5}}))},
                   between(1, 7) * (i % 2 == 0 ? 1 : -1), BodyOperation::kNewBody)
        .start_offset_mm = between(-1, 1);
  }
  return features_of(sequence);
}

/// A plate with a hole, a block that leaves the grid, a pin across both, and nothing.
inline std::vector<Solid> assorted_solids() {
  return {
      prism("XY", make_profile(rectangle_loop({5, 5}, {10, 10}), {circle_loop({4, 4}, 2)}), 0, 4),
      block({3, -5, 2}, {30, 6, 30}), prism("YZ", make_profile(circle_loop({-3, 5}, 1.5)), 0, 10),
      Solid()};
}

}  // namespace dexel::cad
