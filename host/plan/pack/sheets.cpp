#include <algorithm>

#include "host/plan/pack/bounds.h"
#include "host/plan/pack/packing.h"
#include "host/plan/pack/ruin_recreate.h"
#include "host/plan/pack/sheet_patterns.h"

namespace dexel::plan {
namespace {

/// The searches meet after a fixed amount of work, so the result does not depend on the threads.
constexpr double kWorkBetweenMeetings = 20e6;

void adopt(const Packing& found, Packing& best) {
  if (found.cost < best.cost) {
    best.cost = found.cost;
    best.bins = found.bins;
  }
}

}  // namespace

Packing pack_sheets(const PackProblem& problem, const PackLimits& limits) {
  std::int64_t count = 0;
  for (const PackItem& item : problem.items) {
    count += item.count;
  }
  Random random(limits.seed);
  Packing best;
  best.lower_bound = covering_bound(problem);
  std::vector<RuinRecreate> searches;
  searches.emplace_back(problem, random.next());
  adopt(searches[0].best(), best);
  if (limits.effort >= 0.01 && problem.items.size() * problem.bins.size() < 100'000 &&
      !best.optimal()) {
    best.lower_bound = std::max(best.lower_bound, dual_feasible_bound(problem));
  }

  const bool repetitive = problem.items.size() <= 60 && problem.bins.size() <= 16 &&
                          count >= 3 * std::ssize(problem.items);
  if (repetitive && limits.effort >= 0.1 && !best.optimal()) {
    if (SheetPatterns patterns(problem, random.next()); patterns.affordable()) {
      const PackLimits share{limits.device, limits.effort * 0.3, limits.deadline.share(0.4),
                             limits.seed};
      generate_columns(problem, patterns, std::vector(best.bins), share, best);
    }
  }

  if (limits.effort >= 0.1 && !best.optimal() && !limits.out_of_time()) {
    searches.emplace_back(problem, random.next());
  }
  // A short list has few packings, and is not worth the whole effort.
  const double patience =
      1e4 * std::max(1.0, limits.effort) * static_cast<double>(count * count * count);
  const double slice = std::min({kWorkBetweenMeetings, limits.effort * 1e9, patience});
  for (double done = 0, last_gain = 0; done < limits.effort * 1e9 && done - last_gain < patience &&
                                       !best.optimal() && !limits.out_of_time();
       done += slice) {
    limits.device.parallel_for(std::ssize(searches), 1, [&](Index begin, Index end) {
      for (Index s = begin; s < end; ++s) {
        searches[s].undercut(best.cost);
        searches[s].search(static_cast<std::int64_t>(slice), best.lower_bound);
      }
    });
    for (const RuinRecreate& search : searches) {
      last_gain = search.best().cost < best.cost ? done : last_gain;
      adopt(search.best(), best);
    }
  }
  return best;
}

}  // namespace dexel::plan
