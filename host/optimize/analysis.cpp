#include "host/optimize/analysis.h"

#include <fmt/core.h>

#include "cuda/runtime/stopwatch.h"
#include "host/optimize/density_method.h"
#include "host/optimize/regions.h"
#include "host/optimize/soft_tree.h"
#include "host/optimize/surface.h"

namespace dexel::optimize {
namespace {

/// The contour, moved between the centres until it has about the volume of the solid elements.
Mesh contour_of_volume(const Problem& problem, const std::vector<float>& density, float level) {
  const Vec3 side = problem.element_size();
  const auto solid = std::ranges::count_if(density, [&](float value) { return value > level; });
  const double wanted = static_cast<double>(solid) * side.x * side.y * side.z;
  const double plain = enclosed_volume(contour(problem, density, level));
  const double probe = plain > wanted ? -0.15 : 0.15;
  const double change = enclosed_volume(contour(problem, density, level, probe)) - plain;
  return contour(problem, density, level, change == 0 ? 0 : probe * (wanted - plain) / change);
}

/// `start` is when the structure's set-up began.
Analysis analyze_density(Context& context, Structure& structure, double tolerance,
                         std::chrono::steady_clock::time_point start) {
  const Problem& problem = structure.problem();
  Analysis analysis;
  analysis.density = download(structure.device(), structure.density());
  if (const auto number = unsupported_case(problem, analysis.density)) {
    context.warn(
        fmt::format("a load of \"{}\" is not joined to a support by solid elements: it "
                    "hangs by their corners, or on the void alone",
                    problem.cases[*number].name));
  }
  analysis.response = structure.solve({}, tolerance);
  analysis.solve_seconds = seconds_since(start);
  analysis.sampled_volume_fraction = structure.volume_fraction();
  analysis.stress = structure.stress();
  analysis.max_stress_mpa = std::ranges::max(analysis.stress);
  for (size_t number = 0; number < problem.cases.size(); ++number) {
    analysis.displacements.push_back(structure.displacement(number));
  }
  analysis.max_displacement_mm = structure.largest_displacement();
  return analysis;
}

}  // namespace

Analysis analyze(Context& context, const Problem& problem, const std::vector<float>& density,
                 SolverKind solver, double tolerance) {
  const auto timer = context.stage("analyze");
  const auto start = std::chrono::steady_clock::now();
  Structure structure(context, problem, solver);
  upload(context.device(), density, structure.density());
  return analyze_density(context, structure, tolerance, start);
}

Outcome finish(Context& context, const Problem& problem, Design design,
               double asked_volume_fraction, SolverKind solver) {
  const auto timer = context.stage("analyze");
  Outcome outcome;
  const auto start = std::chrono::steady_clock::now();
  Structure structure(context, problem, solver);
  if (design.density.empty()) {
    project_crisp(structure, design.tree);
    outcome.mesh = stitched(surface_pieces(whole_part(design.tree, problem), problem.domain()));
  } else {
    const float level = threshold_level(problem, design.density, asked_volume_fraction);
    std::vector<float> solid(design.density.size());
    std::ranges::transform(design.density, solid.begin(),
                           [&](float density) { return density > level ? 1.0F : 0.0F; });
    upload(context.device(), solid, structure.density());
    outcome.mesh = contour_of_volume(problem, design.density, level);
  }
  outcome.analysis = analyze_density(context, structure, 1e-8, start);
  outcome.design = std::move(design);
  outcome.asked_volume_fraction = asked_volume_fraction;
  outcome.volume_fraction =
      enclosed_volume(outcome.mesh) / (problem.size.x * problem.size.y * problem.size.z);
  outcome.solids = static_cast<int>(separate_solids(outcome.mesh).size());
  if (is_frail(outcome.design, outcome.analysis.response.compliance)) {
    context.warn(fmt::format(
        "the crisp solid's compliance is {:.3g} times the soft design's, because parts of it are "
        "grey or thinner than an element; use more elements, volume or iterations",
        outcome.analysis.response.compliance / outcome.design.history.back().compliance));
  }
  if (outcome.solids != 1) {
    context.warn(fmt::format("the design for volume fraction {:g} is {} separate solids",
                             asked_volume_fraction, outcome.solids));
  }
  if (outcome.analysis.sampled_volume_fraction > 1.01 * asked_volume_fraction) {
    context.warn(fmt::format("the design takes {:.3f} of the volume, where {:g} was asked",
                             outcome.analysis.sampled_volume_fraction, asked_volume_fraction));
  }
  return outcome;
}

}  // namespace dexel::optimize
