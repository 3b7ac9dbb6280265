// What the first coarsening needs to know about the supports, found once on the host.
#pragma once

#include <vector>

#include "cuda/fem/element.h"
#include "cuda/fem/grid.h"

namespace dexel::fem {

/// See ElementCoarsening.
struct SupportTables {
  std::vector<int> kinds;
  std::vector<float> matrices;
  std::vector<int> nodes;
};

SupportTables tabulate_supports(const Grid& fine, const Element& element,
                                const std::vector<std::uint8_t>& fixed);

}  // namespace dexel::fem
