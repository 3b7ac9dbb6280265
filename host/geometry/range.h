// Sorting, hashing and the geometric predicates all go wrong on infinities and NaNs, which the
// products of very large coordinates also are. So those are refused before such work.
#pragma once

#include <vector>

#include "host/geometry/plane.h"
#include "host/solid/vec.h"
#include "include/dexel/error.h"

namespace dexel {

/// Past this, squares and cubes of lengths stop fitting in a double.
inline constexpr double kMaxCoordinate = 1e30;

inline void require_in_range(Vec3 p) {
  if (!(std::abs(p.x) <= kMaxCoordinate && std::abs(p.y) <= kMaxCoordinate &&
        std::abs(p.z) <= kMaxCoordinate)) {
    throw InputError("a vertex is not a finite point within 1e30 mm");
  }
}

inline void require_in_range(Vec2 p) {
  if (!(std::abs(p.x) <= kMaxCoordinate && std::abs(p.y) <= kMaxCoordinate)) {
    throw InputError("a 2D coordinate is not a finite number within 1e30 mm");
  }
}

inline void require_in_range(const std::vector<Outline>& outlines) {
  for (const Outline& outline : outlines) {
    for (const Vec2 p : outline) {
      require_in_range(p);
    }
  }
}

}  // namespace dexel
