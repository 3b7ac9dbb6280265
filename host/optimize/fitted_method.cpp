#include "host/optimize/fitted_method.h"

#include "host/optimize/cover.h"
#include "host/optimize/crisp.h"
#include "host/optimize/density_method.h"
#include "host/optimize/face_moves.h"
#include "host/optimize/rounding.h"

namespace dexel::optimize {
namespace {

/// Lengths are in elements.
struct Stage {
  int iterations;
  double sharpness;
  double move_limit;
  int between_trials;      ///< Iterations from one crisp trial to the next; 0 for none.
  float dead_density = 0;  ///< Densities up to this carry nothing.
};

constexpr int kLayoutIterations = 80;
constexpr std::array<Stage, 4> kSearchStages = {
    {{30, 3, 0.5, 0}, {30, 5, 0.3, 0}, {20, 8, 0.15, 5}, {20, 14, 0.08, 4}}};
/// These keep the optimiser from relying on members too thin to hold an element's centre.
constexpr std::array<Stage, 4> kSturdyStages = {{{30, 3, 0.5, 0, 0.1F},
                                                 {30, 5, 0.3, 0, 0.3F},
                                                 {20, 8, 0.15, 2, 0.5F},
                                                 {20, 12, 0.08, 2, 0.5F}}};
constexpr std::array<Stage, 3> kPolishStages = {
    {{20, 3, 0.5, 0}, {12, 6, 0.25, 0}, {8, 12, 0.1, 4}}};
/// The filter radius of each start. Small ones find more members, and large ones sturdier ones.
constexpr std::array<double, 3> kStartRadii = {1.5, 2.1, 1.3};
constexpr std::array<double, kMostRescues> kRescueRadii = {2.2, 3, 1.6, 4};

constexpr double kLoopTolerance = 1e-4;

fem::MaterialLaw law_of(const Stage& stage) {
  // A void that is a little stiff lets a member that the fit has cut grow back.
  return {.floor = 1e-5F,
          .scale = 1 / std::pow(1 - stage.dead_density, 3.0F),
          .lift = -stage.dead_density};
}

int total_iterations(std::span<const Stage> stages) {
  int total = 0;
  for (const Stage& stage : stages) {
    total += stage.iterations;
  }
  return total;
}

/// Spreads --iterations over the steps of a whole design, in proportion to their usual lengths.
class Schedule {
 public:
  Schedule(const Settings& settings, const Problem& problem) {
    const bool polishes = settings.earlier_design || search_problem(problem).grid != problem.grid;
    search_ = settings.earlier_design ? 0 : kLayoutIterations + total_iterations(kSearchStages);
    const int usual = search_ + (polishes ? total_iterations(kPolishStages) : 0);
    scale_ = static_cast<double>(settings.iterations.value_or(usual)) / usual;
  }

  /// Where the search's usual iteration falls.
  int in_search(int usual) const { return static_cast<int>(std::ceil(usual * scale_ - 1e-9)); }
  int in_polish(int usual) const { return in_search(search_ + usual) - in_search(search_); }

 private:
  int search_;
  double scale_;
};

/// Keeps `tree` as the attempt's design, if its crisp form is the stiffest so far.
void try_crisp(Run& run, Structure& structure, const Tree& tree) {
  Design& design = run.attempt().design;
  const Tree candidate = fitted_to_volume(structure, tree, run.volume_fraction());
  project_crisp(structure, candidate);
  const double compliance =
      structure.try_solve({}, kLoopTolerance).value_or(std::numeric_limits<double>::infinity());
  if (compliance <= design.score) {
    design.score = compliance;
    design.tree = candidate;
  }
}

/// The tree as far as the attempt has moved it.
Tree moved_tree(const Attempt& attempt, const Problem& problem) {
  return attempt.mma.x.empty() ? attempt.anchor
                               : FaceMoves(attempt.anchor, problem).tree(attempt.mma.x);
}

void run_stage(Run& run, Structure& structure, const Stage& stage, int begin, int end,
               int planned) {
  Attempt& attempt = run.attempt();
  const Problem& problem = structure.problem();
  if (attempt.iteration >= end) {
    return;
  }
  if (attempt.iteration == begin) {
    attempt.anchor = trimmed(pruned(moved_tree(attempt, problem), problem, structure.host_roles()),
                             primitive_bounds(problem));
    attempt.mma = start_mma(std::vector(FaceMoves(attempt.anchor, problem).variables(), 0.5));
  }
  const FaceMoves moves(attempt.anchor, problem);
  while (attempt.iteration < end) {
    const std::vector<double>& x = attempt.mma.x;
    const Tree tree = moves.tree(x);
    const SoftTree soft = soften(tree, problem, stage.sharpness / problem.pitch());
    const TreeResponse response = respond(structure, soft, law_of(stage), kLoopTolerance);
    if (stage.between_trials > 0 && (end - attempt.iteration) % stage.between_trials == 0) {
      try_crisp(run, structure, tree);
    }
    std::vector<double> objective = moves.pull_back(x, soft, response.compliance_gradient);
    std::vector<double> constraint = moves.pull_back(x, soft, response.volume_gradient);
    for (size_t i = 0; i < x.size(); ++i) {
      objective[i] /= response.compliance;
      constraint[i] /= run.volume_fraction();
    }
    double volume = response.volume_fraction;
    if (stage.between_trials > 0) {
      // A thin member counts in full once it is crisp. If that were left to a last shrinking of
      // the whole solid, the thin members would be the first to go.
      project_crisp(structure, tree);
      volume = std::max(volume, structure.volume_fraction());
    }
    step_mma(attempt.mma, objective, volume / run.volume_fraction() - 1, constraint,
             stage.move_limit / FaceMoves::kSpan);
    run.end_iteration(structure, {response.compliance, response.volume_fraction}, planned);
  }
}

/// `place` maps a usual iteration to the attempt's, and the stages start at the usual `first`.
template <class Place>
void optimise_faces(Run& run, Structure& structure, std::span<const Stage> stages, int first,
                    const Place& place) {
  const auto timer = run.context().stage("faces");
  const int planned = place(first + total_iterations(stages));
  for (const Stage& stage : stages) {
    run_stage(run, structure, stage, place(first), place(first + stage.iterations), planned);
    first += stage.iterations;
  }
  try_crisp(run, structure, moved_tree(run.attempt(), structure.problem()));
  Design& design = run.attempt().design;
  design.tree = tidied(structure, design.tree, run.volume_fraction());
}

/// The density after `end` iterations, on the host.
std::vector<float> find_layout(Run& run, Structure& structure, double usual_radius, int end,
                               int planned) {
  const auto timer = run.context().stage("layout");
  Attempt& attempt = run.attempt();
  std::mt19937_64 random(run.seed());
  const double radius = run.settings().radius.value_or(usual_radius) * (1 + 0.1 * uniform(random));
  DensityMethod method(structure, run.volume_fraction(), Filter::kSensitivity, radius,
                       std::exchange(attempt.densities, {}));
  while (attempt.iteration < end) {
    run.end_iteration(structure, method.step(kLoopTolerance), planned, method.variables());
  }
  return download(structure.device(), structure.density());
}

}  // namespace

Problem search_problem(const Problem& problem) {
  return coarsened(problem, problem.dimensions() == 2 ? 10'000 : 24'000);
}

void search_layout(Run& run, const Problem& problem, std::optional<int> rescue) {
  const Settings& settings = run.settings();
  const Schedule schedule(settings, problem);
  Structure structure = run.open_structure(search_problem(problem));
  const int layout_end = schedule.in_search(kLayoutIterations);
  if (run.attempt().iteration <= layout_end) {
    const std::vector<float> density = find_layout(
        run, structure, rescue ? kRescueRadii[*rescue] : kStartRadii[run.state().start % 3],
        layout_end, schedule.in_search(kLayoutIterations + total_iterations(kSearchStages)));
    const auto timer = run.context().stage("fit");
    run.attempt().anchor = cover(
        structure, density, threshold_level(structure.problem(), density, run.volume_fraction()),
        {settings.operators, 1 << settings.depth.value_or(5), run.seed()});
  }
  optimise_faces(run, structure, rescue ? kSturdyStages : kSearchStages, kLayoutIterations,
                 [&](int usual) { return schedule.in_search(usual); });
}

void polish(Run& run, const Problem& problem, const Design& from) {
  const Schedule schedule(run.settings(), problem);
  Structure structure = run.open_structure(problem);
  Attempt& attempt = run.attempt();
  if (attempt.iteration == 0) {
    attempt.design = from;
    attempt.design.score = std::numeric_limits<double>::infinity();
    attempt.anchor = from.tree;
    if (run.settings().earlier_design) {
      try_crisp(run, structure, from.tree);
    }
  }
  optimise_faces(run, structure, kPolishStages, 0,
                 [&](int usual) { return schedule.in_polish(usual); });
}

}  // namespace dexel::optimize
