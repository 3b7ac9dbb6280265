// A piece where it lies in the assembly.
#pragma once

#include "host/plan/job/design.h"

namespace dexel::plan {

struct Prism {
  /// The part must have a place.
  Prism(const Part& part, const Piece& piece);

  /// Each runs counter-clockwise seen from outside. The first two are the broad faces.
  std::vector<std::vector<Vec3>> faces;
  std::vector<Vec3> normals;
  std::vector<Vec3> corners;
};

/// A direction in which all of `b` lies beyond all of `a`. Touching is allowed.
std::optional<Vec3> separating_axis(const Prism& a, const Prism& b);

}  // namespace dexel::plan
