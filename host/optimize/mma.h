// Svanberg's method of moving asymptotes, for one objective and one constraint.
#pragma once

#include <span>
#include <vector>

namespace dexel::optimize {

/// The variables, each in [0, 1], and what the method remembers of its last two steps.
struct MmaState {
  std::vector<double> x;
  std::vector<double> previous;
  std::vector<double> before_previous;
  std::vector<double> lower_asymptote;
  std::vector<double> upper_asymptote;
  int steps = 0;
};

MmaState start_mma(std::vector<double> x);

/// Takes one step towards the least objective with `constraint` ≤ 0, and returns its length.
/// No variable moves more than `move_limit`, and the asymptotes scale with that box.
double step_mma(MmaState& state, std::span<const double> objective_gradient, double constraint,
                std::span<const double> constraint_gradient, double move_limit);

}  // namespace dexel::optimize
