// Convex hulls in space, by Qhull.
#pragma once

#include <span>

#include "host/geometry/meshes.h"

namespace dexel {

/// Empty if the points lie in one plane.
Mesh convex_hull(std::span<const Vec3> points);

}  // namespace dexel
