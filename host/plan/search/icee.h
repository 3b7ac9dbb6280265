// Iterative contraction and expansion on e-graphs (Zhao and others, 2022): the search over design
// variants and cutting plans together.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "host/plan/search/plan.h"

namespace dexel::plan {

struct SearchSettings {
  Goals goals;
  /// Towards 0 the search tries more designs, and towards 1 more plans for each.
  double alpha = 0.75;
  int population = 0;  ///< 0 suits it to the problem.
  std::uint64_t seed = 1;
  /// Roughly the seconds that the packers may spend on the cheapest design. It also scales the
  /// most work that the rest may do.
  double effort = 3;
  Deadline deadline;
  std::optional<Choice> fixed;  ///< Plans only this variant.
  std::size_t most_plans = 12;
  std::optional<double> hourly_rate;  ///< The cheapest plan at this rate is always kept.
  /// Called after each extraction.
  std::function<void(const Front& front)> on_iteration;
};

struct SearchResult {
  std::vector<Plan> plans;  ///< Cheapest first.
  std::optional<int> bags;  ///< How many the design has, if they were all listed.
  std::vector<Choice> explored;
  int iterations = 0;
  int generations = 0;
  std::int64_t arrangements = 0;
  bool timed_out = false;
};

SearchResult search(Context& context, Job& job, const SearchSettings& settings);

}  // namespace dexel::plan
