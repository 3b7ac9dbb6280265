// The plans that nothing found so far beats.
#pragma once

#include <vector>

#include "cuda/evolve/scoring.h"
#include "host/plan/search/atoms.h"

namespace dexel::plan {

using Goals = evolve::Goals;
using Objectives = std::vector<double>;

struct Solution {
  evolve::Outcome outcome;
  Bag bag;
  Arrangement atoms;
};

Objectives objectives_of(const Goals& goals, const evolve::Outcome& outcome);

/// The volume that the points dominate below `reference`.
double hypervolume(std::vector<Objectives> points, const Objectives& reference);

class Front {
 public:
  explicit Front(Goals goals) : goals_(goals) {}

  /// Of two plans that are equal in the goals, the other quantities decide.
  bool accepts(const evolve::Outcome& outcome) const;
  void add(Solution solution);
  /// Keeps the best plan in each goal, `favourite` if it is one, and others that lie far apart.
  void thin_to(std::size_t count, int favourite = -1);

  /// Against a reference point that is fixed at the first call.
  double hypervolume();
  const std::vector<Solution>& solutions() const { return solutions_; }
  const std::vector<Objectives>& points() const { return points_; }
  const Goals& goals() const { return goals_; }

 private:
  bool covers(const evolve::Outcome& a, const evolve::Outcome& b) const;
  void refresh();

  Goals goals_;
  std::vector<Solution> solutions_;
  std::vector<Objectives> points_;
  Objectives reference_;
  double hypervolume_ = -1;  ///< Negative when it is out of date.
};

}  // namespace dexel::plan
