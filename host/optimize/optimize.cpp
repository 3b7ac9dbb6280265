#include "host/optimize/optimize.h"

#include <fmt/core.h>

#include "host/optimize/density_method.h"
#include "host/optimize/fitted_method.h"
#include "host/optimize/paper_method.h"
#include "host/optimize/regions.h"

namespace dexel::optimize {
namespace {

void check_volumes(Context& context, const Problem& problem, const Settings& settings) {
  const std::vector<fem::Role> roles = element_roles(context, problem);
  const auto elements = static_cast<double>(problem.grid.elements());
  const double kept = static_cast<double>(std::ranges::count(roles, fem::Role::kKeep)) / elements;
  if (std::ranges::count(roles, fem::Role::kDesign) == 0) {
    throw InputError("the keep and void regions leave no element to design");
  }
  for (const double fraction : settings.volume_fractions) {
    if (fraction < kept + 1 / elements) {
      throw InputError(fmt::format(
          "a volume fraction of {:g} leaves nothing to design with: the keep regions and the "
          "elements under the loads take {:.3g}",
          fraction, kept));
    }
  }
}

int count_starts(const Problem& problem, const Settings& settings) {
  if (settings.earlier_design) {
    return 0;
  }
  const bool is_cheap = settings.method == Method::kFitted && problem.dimensions() == 2;
  return settings.starts.value_or(is_cheap ? 3 : 1);
}

bool needs_rescue(const RunState& state, const Settings& settings, int starts) {
  return settings.method == Method::kFitted && starts > 0 && !settings.starts &&
         !settings.iterations && state.start < starts + kMostRescues &&
         is_frail(state.best, state.best.score);
}

void run_start(Run& run, const Problem& problem, int starts) {
  if (run.settings().method == Method::kFitted) {
    const int extra = run.state().start - starts;
    search_layout(run, problem, extra < 0 ? std::nullopt : std::optional(extra));
    return;
  }
  const auto timer = run.context().stage("iterate");
  (run.settings().method == Method::kPaper ? run_paper_method : run_density_method)(run, problem);
}

/// How many of the starts that are left to run side by side. A small grid's launches are too short
/// to split among threads. Only the first writes checkpoints, so the others must take less time
/// than lies between two.
int count_together(Run& run, const Problem& problem, int left) {
  constexpr Index kSmallGrid = 20'000;
  constexpr double kSecondsAnElement = 2e-6;
  const Device& device = run.context().device();
  const Settings& settings = run.settings();
  const fem::Grid grid =
      settings.method == Method::kFitted ? search_problem(problem).grid : problem.grid;
  const double seconds = kSecondsAnElement * settings.iterations.value_or(300) *
                         static_cast<double>(grid.elements() * std::ssize(problem.cases));
  const bool is_small = grid.dimensions() == 2 && grid.elements() <= kSmallGrid &&
                        seconds < settings.checkpoint_seconds;
  return is_small && !device.is_cuda() ? std::clamp(left, 1, 2 * device.threads() - 1) : 1;
}

/// Finishes the present start, and `count` - 1 more.
void run_starts(Run& run, const Problem& problem, int starts, int count) {
  RunState& state = run.state();
  std::vector<Run> others;
  for (int k = 1; k < count; ++k) {
    others.push_back(run.beside(state.start + k));
  }
  const auto run_at = [&](Index k) -> Run& { return k == 0 ? run : others[k - 1]; };
  run.context().device().parallel_for(count, 1, [&](Index first, Index end) {
    for (Index k = first; k < end; ++k) {
      run_start(run_at(k), problem, starts);
    }
  });
  for (int k = 0; k < count; ++k, ++state.start) {
    Design design = std::exchange(run_at(k).attempt(), {}).design;
    design.seed = run.seed();
    state.best.start_scores.push_back(design.score);
    if (state.start == 0 || design.score < state.best.score) {
      design.start_scores = state.best.start_scores;
      state.best = std::move(design);
    }
  }
}

/// Continues the run's present volume fraction to its end.
Design best_design(Run& run, const Problem& problem) {
  const Settings& settings = run.settings();
  RunState& state = run.state();
  const int starts = count_starts(problem, settings);
  while (state.start < starts || needs_rescue(state, settings, starts)) {
    run_starts(run, problem, starts, count_together(run, problem, starts - state.start));
  }
  if (settings.earlier_design) {
    state.best.tree = *settings.earlier_design;
  }
  if (settings.earlier_design ||
      (settings.method == Method::kFitted && search_problem(problem).grid != problem.grid)) {
    polish(run, problem, state.best);
    state.best = std::exchange(state.attempt, {}).design;
  }
  state.start = 0;
  return std::exchange(state.best, {});
}

}  // namespace

Problem as_posed(const Problem& problem, const Settings& settings) {
  return settings.method == Method::kFitted ? with_pads_under_loads(problem) : problem;
}

std::vector<Design> optimize(Context& context, const Problem& problem, const Settings& settings) {
  check_memory(context.device(), problem, settings.solver);
  check_regions(context, problem);
  check_volumes(context, problem, settings);
  Run run(context, problem, settings);
  while (run.state().finished.size() < settings.volume_fractions.size()) {
    Design design = best_design(run, problem);
    run.state().finished.push_back(std::move(design));
  }
  return std::move(run.state().finished);
}

}  // namespace dexel::optimize
