// Turns a density into a first tree, by covering its solid or its holes with convex primitives.
#pragma once

#include "host/optimize/optimize.h"

namespace dexel::optimize {

struct CoverSettings {
  Operators operators = Operators::kFree;
  int most_primitives = 32;
  std::uint64_t seed = 0;
};

/// A union of primitives, or the domain less some, that resembles the elements above `level`.
Tree cover(const Structure& structure, const std::vector<float>& density, float level,
           const CoverSettings& settings);

}  // namespace dexel::optimize
