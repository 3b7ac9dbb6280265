// Tests on axis-aligned boxes.
#pragma once

#include <algorithm>
#include <span>

#include "host/geometry/meshes.h"

namespace dexel {

inline Box bounds(std::span<const Vec3> points) {
  Box box;
  for (const Vec3& p : points) {
    box.add(p);
  }
  return box;
}

inline Box grown(const Box& box, double margin) {
  const Vec3 step{margin, margin, margin};
  return {box.min - step, box.max + step};
}

inline bool intersects(const Box& a, const Box& b) {
  return a.min.x <= b.max.x && b.min.x <= a.max.x && a.min.y <= b.max.y && b.min.y <= a.max.y &&
         a.min.z <= b.max.z && b.min.z <= a.max.z;
}

inline bool contains(const Box& box, Vec3 p) {
  return intersects(box, {p, p});
}

}  // namespace dexel
