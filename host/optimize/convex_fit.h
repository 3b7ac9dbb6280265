// Fits one convex primitive to a set of elements. Lengths here are in units of the pitch.
#pragma once

#include <vector>

#include "host/optimize/polytope.h"

namespace dexel::optimize {

struct FitCell {
  Vec3 centre;
  double worth = 0;  ///< What covering it gains; negative if it should stay uncovered.
};

struct ConvexFit {
  Polytope polytope;
  double worth = 0;
};

/// A primitive with few faces around `seed`. `fence` holds the centres of the cells to keep out of
/// that lie next to others.
ConvexFit fit_convex(const std::vector<FitCell>& cells, const std::vector<Vec3>& fence, Vec3 seed,
                     int dimensions);

}  // namespace dexel::optimize
