// Extracts a Pareto front from the e-graph with NSGA-III. The population stays on the device; the
// host sees the scores once a generation, and the terms only when one of them is new to the front.
#pragma once

#include <vector>

#include "host/plan/search/egraph.h"
#include "host/plan/search/front.h"

namespace dexel::plan {

struct ExtractionSettings {
  int population = 64;
  int orders = 10;    ///< Cut orders tried for each term whose lower bound is promising.
  int patience = 20;  ///< Generations without a gain in hypervolume.
  int most_generations = 200;
  std::uint64_t seed = 1;
  Deadline deadline;
};

struct Extracted {
  /// For each class, from 0 to 1: a member of Pareto layer l that uses it adds 10^-l.
  std::vector<double> impact;
  /// For each class that is a member's root, its best layer. Otherwise INT32_MAX.
  std::vector<int> layer;
  int generations = 0;
  std::int64_t cuts_ordered = 0;
};

/// Starts from the best of `seeds`, and adds what it finds to `front`.
Extracted extract(Device& device, const AtomFactory& factory, const EGraph& graph,
                  const std::vector<EGraph::Term>& seeds, const ExtractionSettings& settings,
                  Front& front);

/// Counts the rounds since the hypervolume last grew noticeably.
class Stagnation {
 public:
  int update(double hypervolume) {
    const bool grew = hypervolume > best_ * (1 + 1e-6);
    best_ = grew ? hypervolume : best_;
    return rounds_ = grew ? 0 : rounds_ + 1;
  }

 private:
  double best_ = 0;
  int rounds_ = 0;
};

}  // namespace dexel::plan
