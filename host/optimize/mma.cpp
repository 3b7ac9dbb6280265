#include "host/optimize/mma.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace dexel::optimize {
namespace {

/// The price of breaking the constraint by y is kViolationPrice · y + y²/2.
constexpr double kViolationPrice = 1000;

/// One variable's share of a convex approximation: p / (upper − x) + q / (x − lower).
struct Term {
  double p;
  double q;
};

struct Variable {
  double lower;
  double upper;
  double least;
  double most;
  Term objective;
  Term constraint;

  double minimiser(double multiplier) const {
    const double ratio = std::sqrt((objective.q + multiplier * constraint.q) /
                                   (objective.p + multiplier * constraint.p));
    return std::clamp((lower + ratio * upper) / (1 + ratio), least, most);
  }

  double constraint_at(double x) const {
    return constraint.p / (upper - x) + constraint.q / (x - lower);
  }
};

/// Asymptotes close in on a variable that oscillates, and retreat from one that keeps its course.
void move_asymptotes(MmaState& state, size_t i, double range) {
  const double x = state.x[i];
  double below = range / 2;
  double above = range / 2;
  if (state.steps >= 2) {
    const double trend = (x - state.previous[i]) * (state.previous[i] - state.before_previous[i]);
    const double growth = trend > 0 ? 1.2 : 1.0;
    const double factor = trend < 0 ? 0.7 : growth;
    below = factor * (state.previous[i] - state.lower_asymptote[i]);
    above = factor * (state.upper_asymptote[i] - state.previous[i]);
  }
  state.lower_asymptote[i] = x - std::clamp(below, 0.01 * range, 10 * range);
  state.upper_asymptote[i] = x + std::clamp(above, 0.01 * range, 10 * range);
}

Term approximate(double slope, double below, double above, double range) {
  const double convexity = 1e-3 * std::abs(slope) + 1e-5 / range;
  return {(std::max(slope, 0.0) + convexity) * above * above,
          (std::max(-slope, 0.0) + convexity) * below * below};
}

/// The root of a falling function on [0, ∞), or 0 if it starts below zero.
template <class Function>
double falling_root(const Function& excess) {
  double low = 0;
  double at_low = excess(low);
  if (at_low <= 0) {
    return 0;
  }
  double high = 1;
  double at_high = excess(high);
  while (at_high > 0) {
    low = std::exchange(high, 8 * high);
    at_low = std::exchange(at_high, excess(high));
  }
  // False position, with the Illinois rule to move the end that would otherwise stay put.
  int last_side = 0;
  for (int step = 0; step < 100 && high - low > 1e-9 * high; ++step) {
    const double middle = (low * at_high - high * at_low) / (at_high - at_low);
    const double value = excess(middle);
    if (std::abs(value) < 1e-10) {
      return middle;
    }
    const int side = value > 0 ? 1 : -1;
    (side > 0 ? low : high) = middle;
    (side > 0 ? at_low : at_high) = value;
    (side > 0 ? at_high : at_low) *= side == last_side ? 0.5 : 1.0;
    last_side = side;
  }
  return high;
}

}  // namespace

MmaState start_mma(std::vector<double> x) {
  MmaState state;
  state.previous = state.before_previous = state.lower_asymptote = state.upper_asymptote = x;
  state.x = std::move(x);
  return state;
}

double step_mma(MmaState& state, std::span<const double> objective_gradient, double constraint,
                std::span<const double> constraint_gradient, double move_limit) {
  std::vector<Variable> variables(state.x.size());
  double offset = constraint;
  for (size_t i = 0; i < variables.size(); ++i) {
    const double x = state.x[i];
    const double least = std::max(0.0, x - move_limit);
    const double most = std::min(1.0, x + move_limit);
    const double range = most - least;
    move_asymptotes(state, i, range);
    const double below = x - state.lower_asymptote[i];
    const double above = state.upper_asymptote[i] - x;
    variables[i] = {.lower = x - below,
                    .upper = x + above,
                    .least = std::max({least, x - 0.9 * below, x - range / 2}),
                    .most = std::min({most, x + 0.9 * above, x + range / 2}),
                    .objective = approximate(objective_gradient[i], below, above, range),
                    .constraint = approximate(constraint_gradient[i], below, above, range)};
    offset -= variables[i].constraint_at(x);
  }

  // With one constraint the dual has one variable, and its slope is the constraint's excess.
  const double multiplier = falling_root([&](double trial) {
    double excess = offset - std::max(0.0, trial - kViolationPrice);
    for (const Variable& variable : variables) {
      excess += variable.constraint_at(variable.minimiser(trial));
    }
    return excess;
  });

  state.before_previous = std::exchange(state.previous, state.x);
  ++state.steps;
  double squared_length = 0;
  for (size_t i = 0; i < variables.size(); ++i) {
    state.x[i] = variables[i].minimiser(multiplier);
    squared_length += (state.x[i] - state.previous[i]) * (state.x[i] - state.previous[i]);
  }
  return std::sqrt(squared_length);
}

}  // namespace dexel::optimize
