// Minkowski sums of solids.
#pragma once

#include "host/geometry/part.h"

namespace dexel {

/// Every sum of a point of `a` and a point of `b`. Convex operands give one convex mesh; others a
/// union of convex pieces that overlap.
Part minkowski_sum(const Part& a, const Part& b);

}  // namespace dexel
