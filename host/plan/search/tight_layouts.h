// The packers' ways to lay the parts of one material out in stock.
#pragma once

#include "host/plan/saw/workshop.h"

namespace dexel::plan {

struct TightLayouts {
  std::vector<Layouts> candidates;  ///< Empty if the supply runs out.
  Money lower_bound = 0;
};

TightLayouts tight_layouts(Workshop& workshop, const Bag& bag, const Supply& supply,
                           const PackLimits& limits);

}  // namespace dexel::plan
