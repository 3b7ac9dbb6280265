// Ways to lay the parts of one material out in stock: quick random ones that favour stacking and
// few settings, and the packers' tight ones.
#pragma once

#include <optional>
#include <vector>

#include "host/plan/pack/random.h"
#include "host/plan/saw/pattern.h"

namespace dexel::plan {

using Layouts = std::vector<Layout>;
/// How many pieces of each stock are left.
using Supply = std::vector<int>;

Supply full_supply(const Job& job);
void take_from(Supply& supply, int stock, int count = 1);

/// The stock in supply that can hold at least one of the parts.
std::vector<int> useful_stock(const Job& job, const Bag& bag, const Supply& supply);

/// Nothing if the supply runs out.
std::optional<Layouts> random_layouts(const Job& job, const Bag& bag, Supply supply,
                                      Random& random);

struct TightLayouts {
  std::vector<Layouts> candidates;  ///< Empty if the supply runs out.
  Money lower_bound = 0;
};

TightLayouts tight_layouts(const Job& job, const Bag& bag, const Supply& supply,
                           const PackLimits& limits);

}  // namespace dexel::plan
