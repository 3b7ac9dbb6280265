// Outlines as linked corners, prepared for triangulation.
#pragma once

#include <vector>

#include "host/geometry/meshes.h"
#include "host/geometry/plane.h"

namespace dexel {

struct RingCorner {
  Vec2 point;
  Id source;  ///< The point's number, counting through all outlines.
  Id previous;
  Id next;
};

struct Rings {
  std::vector<RingCorner> corners;
  /// Triangles of no area, whose border is the outlines' less the rings'.
  std::vector<Triangle> seams;
};

/// Clipping leaves outlines that touch themselves and each other, and passes through such a spot
/// in any order. Here they are split and joined again so that the angle to the left of every
/// corner is one whole wedge of the region, which is what ear clipping relies on.
Rings link_rings(const std::vector<Outline>& outlines);

}  // namespace dexel
