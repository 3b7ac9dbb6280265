#include "host/plan/search/front.h"

#include <algorithm>
#include <cmath>

namespace dexel::plan {
namespace {

/// Slices along the last axis. `points` lie below the reference.
double sliced_volume(std::vector<const double*> points, const Objectives& reference, int axes) {
  const int last = axes - 1;
  std::ranges::sort(points, {}, [&](const double* point) { return point[last]; });
  if (axes == 1) {
    return reference[0] - points[0][0];
  }
  double volume = 0;
  double least = reference[0];
  for (auto point = points.begin(); point != points.end(); ++point) {
    const double next = point + 1 == points.end() ? reference[last] : point[1][last];
    least = std::min(least, (*point)[0]);
    if (next > (*point)[last]) {
      volume += (next - (*point)[last]) *
                (axes == 2 ? reference[0] - least
                           : sliced_volume({points.begin(), point + 1}, reference, last));
    }
  }
  return volume;
}

auto all_quantities(const evolve::Outcome& outcome) {
  return std::tuple(outcome.cost, outcome.time_ms, outcome.error, outcome.design);
}

}  // namespace

Objectives objectives_of(const Goals& goals, const evolve::Outcome& outcome) {
  Objectives values;
  for (const auto& [wanted, value] : {std::pair(goals.material, static_cast<double>(outcome.cost)),
                                      {goals.time, static_cast<double>(outcome.time_ms)},
                                      {goals.error, static_cast<double>(outcome.error)},
                                      {goals.design, outcome.design}}) {
    if (wanted) {
      values.push_back(value);
    }
  }
  return values;
}

double hypervolume(std::vector<Objectives> points, const Objectives& reference) {
  std::vector<const double*> inside;
  for (const Objectives& point : points) {
    if (std::ranges::equal(point, reference, std::less{})) {
      inside.push_back(point.data());
    }
  }
  return inside.empty() ? 0 : sliced_volume(inside, reference, static_cast<int>(reference.size()));
}

bool Front::covers(const evolve::Outcome& a, const evolve::Outcome& b) const {
  bool better = false;
  const auto no_worse = [&](bool wanted, auto mine, auto theirs) {
    better = better || (wanted && mine < theirs);
    return !wanted || mine <= theirs;
  };
  return no_worse(goals_.material, a.cost, b.cost) && no_worse(goals_.time, a.time_ms, b.time_ms) &&
         no_worse(goals_.error, a.error, b.error) && no_worse(goals_.design, a.design, b.design) &&
         (better || all_quantities(a) <= all_quantities(b));
}

bool Front::accepts(const evolve::Outcome& outcome) const {
  return std::ranges::none_of(
      solutions_, [&](const Solution& known) { return covers(known.outcome, outcome); });
}

void Front::add(Solution solution) {
  std::erase_if(solutions_,
                [&](const Solution& known) { return covers(solution.outcome, known.outcome); });
  const auto place =
      std::ranges::lower_bound(solutions_, all_quantities(solution.outcome), {},
                               [](const Solution& s) { return all_quantities(s.outcome); });
  solutions_.insert(place, std::move(solution));
  refresh();
}

void Front::refresh() {
  points_.clear();
  for (const Solution& solution : solutions_) {
    points_.push_back(objectives_of(goals_, solution.outcome));
  }
  hypervolume_ = -1;
}

void Front::thin_to(std::size_t count, int favourite) {
  if (solutions_.size() <= count) {
    return;
  }
  constexpr double kChosen = -1;
  std::vector<double> gap(points_.size(), INFINITY);  // To the nearest chosen plan.
  Objectives range;
  std::vector<std::size_t> first;
  for (std::size_t k = 0; k < points_[0].size(); ++k) {
    const auto [low, high] =
        std::ranges::minmax_element(points_, {}, [&](const Objectives& p) { return p[k]; });
    range.push_back(std::max((*high)[k] - (*low)[k], 1e-12));
    first.push_back(low - points_.begin());
  }
  if (favourite >= 0) {
    first.push_back(favourite);
  }
  for (std::size_t turn = 0;
       turn < first.size() || std::cmp_less(std::ranges::count(gap, kChosen), count); ++turn) {
    const std::size_t chosen =
        turn < first.size() ? first[turn] : std::ranges::max_element(gap) - gap.begin();
    for (std::size_t p = 0; p < points_.size(); ++p) {
      double distance = 0;
      for (std::size_t k = 0; k < range.size(); ++k) {
        distance += std::abs(points_[p][k] - points_[chosen][k]) / range[k];
      }
      gap[p] = p == chosen ? kChosen : std::min(gap[p], distance);
    }
  }
  std::vector<Solution> kept;
  for (std::size_t p = 0; p < points_.size(); ++p) {
    if (gap[p] == kChosen) {
      kept.push_back(std::move(solutions_[p]));
    }
  }
  solutions_ = std::move(kept);
  refresh();
}

double Front::hypervolume() {
  for (std::size_t k = reference_.size(); !points_.empty() && k < points_[0].size(); ++k) {
    const double worst =
        std::ranges::max(points_, {}, [&](const Objectives& p) { return p[k]; })[k];
    reference_.push_back(worst + std::max(std::abs(worst), 1.0));
  }
  if (hypervolume_ < 0) {
    hypervolume_ = plan::hypervolume(points_, reference_);
  }
  return hypervolume_;
}

}  // namespace dexel::plan
