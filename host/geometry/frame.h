// Flat polygons in space, and coordinates in their plane.
#pragma once

#include <span>

#include "host/geometry/meshes.h"
#include "host/geometry/plane.h"

namespace dexel {

/// The normal of a loop, as long as the area it encloses (Newell's formula).
inline Vec3 area_vector(std::span<const Vec3> loop) {
  Vec3 twice{};
  for (std::size_t i = 2; i < loop.size(); ++i) {
    twice = twice + cross(loop[i - 1] - loop[0], loop[i] - loop[0]);
  }
  return twice * 0.5;
}

/// Orthonormal axes in a plane. What turns counter-clockwise about the normal does so in them.
class Frame {
 public:
  /// `normal` may have any length; zero gives the XY plane.
  Frame(Vec3 origin, Vec3 normal) : origin_(origin) {
    const Vec3 n = length(normal) > 0 ? normal * (1 / length(normal)) : Vec3{0, 0, 1};
    const Vec3 across = cross(std::abs(n.y) < 0.9 ? Vec3{0, 1, 0} : Vec3{1, 0, 0}, n);
    u_ = across * (1 / length(across));
    v_ = cross(n, u_);
  }

  Vec2 flatten(Vec3 p) const { return {dot(p - origin_, u_), dot(p - origin_, v_)}; }

  Outline flatten(std::span<const Vec3> points) const {
    Outline outline;
    outline.reserve(points.size());
    for (const Vec3& p : points) {
      outline.push_back(flatten(p));
    }
    return outline;
  }

  std::vector<Vec3> lift(const Outline& outline) const {
    std::vector<Vec3> points;
    points.reserve(outline.size());
    for (const Vec2 p : outline) {
      points.push_back(origin_ + u_ * p.x + v_ * p.y);
    }
    return points;
  }

 private:
  Vec3 origin_;
  Vec3 u_;
  Vec3 v_;
};

}  // namespace dexel
