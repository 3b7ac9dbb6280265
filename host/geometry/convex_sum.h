// Minkowski sums of convex solids.
#pragma once

#include <span>
#include <vector>

#include "host/geometry/meshes.h"

namespace dexel {

/// Finds a convex hull's farthest vertex in a direction, by climbing along edges from the answer
/// before.
class SupportFinder {
 public:
  explicit SupportFinder(const Mesh& hull);

  Id farthest(Vec3 direction);

 private:
  const Mesh& hull_;
  std::vector<std::vector<Id>> neighbours_;
  Id current_ = 0;
};

/// The hull of all a[i] + b[j].
Mesh hull_of_sums(std::span<const Vec3> a, std::span<const Vec3> b);

/// The same for the vertices of two convex hulls, without forming every pair.
Mesh convex_sum(const Mesh& a, const Mesh& b);

}  // namespace dexel
