#include "host/optimize/density_method.h"

namespace dexel::optimize {
namespace {

std::vector<fem::FilterTap> cone_taps(const Problem& problem, double radius) {
  const Vec3 side = problem.element_size() / problem.pitch();
  const int reach = static_cast<int>(radius);
  const int depth = std::min(reach, problem.grid.layers() - 1);
  std::vector<fem::FilterTap> taps;
  for (int z = -depth; z <= depth; ++z) {
    for (int y = -reach; y <= reach; ++y) {
      for (int x = -reach; x <= reach; ++x) {
        if (const double weight = radius - length({x * side.x, y * side.y, z * side.z});
            weight > 0) {
          taps.push_back({x, y, z, static_cast<float>(weight)});
        }
      }
    }
  }
  return taps;
}

Buffer<float> by_role(const Structure& structure, float design, float keep, float empty) {
  Buffer<float> field(structure.device(), structure.roles().size());
  fem::fill_by_role(structure.device(), structure.roles(), design, keep, empty, field);
  return field;
}

}  // namespace

DensityMethod::DensityMethod(Structure& structure, double volume_fraction, Filter filter,
                             double radius, const std::vector<float>& variables)
    : structure_(structure),
      device_(structure.device()),
      filter_(filter),
      taps_(upload(device_, cone_taps(structure.problem(), radius))),
      weight_sums_(zeros<float>(device_, structure.density().size())),
      volume_slope_(by_role(structure, 1, 0, 0)),
      scratch_(by_role(structure, 1, 1, 1)),
      unsettled_(device_, 1) {
  const auto count = [&](fem::Role role) {
    return static_cast<double>(std::ranges::count(structure.host_roles(), role));
  };
  const auto elements = static_cast<double>(structure.problem().grid.elements());
  design_volume_ = std::max(1.0, volume_fraction * elements - count(fem::Role::kKeep));
  const auto even = static_cast<float>(std::min(1.0, design_volume_ / count(fem::Role::kDesign)));
  variables_ = variables.empty() ? by_role(structure, even, 1, 0) : upload(device_, variables);
  apply_filter(scratch_, weight_sums_);
  if (filter == Filter::kDensity) {
    pull_back(volume_slope_);
    symmetrise(volume_slope_);
  }
  set_density();
}

void DensityMethod::apply_filter(Span<const float> values, Span<float> out) {
  fem::convolve(device_, structure_.problem().grid, taps_, values, out);
}

void DensityMethod::pull_back(Span<float> slopes) {
  fem::impose_roles(device_, structure_.roles(), 0, slopes);
  fem::multiply_divide(device_, slopes, {}, weight_sums_, 1e-3F, scratch_);
  apply_filter(scratch_, slopes);
}

void DensityMethod::symmetrise(Span<float> values) {
  for (int axis = 0; axis < 3; ++axis) {
    if ((structure_.problem().mirrors >> axis & 1) != 0) {
      fem::symmetrise(device_, structure_.problem().grid, axis, values);
    }
  }
}

void DensityMethod::set_density() {
  const Span<float> density = structure_.density();
  if (filter_ == Filter::kSensitivity) {
    copy(device_, variables_, density);
    return;
  }
  apply_filter(variables_, density);
  fem::multiply_divide(device_, density, {}, weight_sums_, 1e-3F, density);
  fem::impose_roles(device_, structure_.roles(), 1, density);
  symmetrise(density);
}

Sample DensityMethod::step(double tolerance) {
  const fem::MaterialLaw law;
  const Sample sample = {structure_.solve(law, tolerance).compliance, structure_.volume_fraction()};
  const Span<float> sensitivity = structure_.differentiate(law);
  if (filter_ == Filter::kDensity) {
    pull_back(sensitivity);
  } else {
    fem::multiply_divide(device_, sensitivity, variables_, {}, 0, scratch_);
    apply_filter(scratch_, sensitivity);
    fem::multiply_divide(device_, sensitivity, {}, weight_sums_, 1e-3F, sensitivity);
    fem::multiply_divide(device_, sensitivity, {}, variables_, 1e-3F, sensitivity);
  }
  symmetrise(sensitivity);
  fem::step_optimality_criteria(device_, {structure_.roles(), sensitivity, volume_slope_,
                                          design_volume_, variables_, unsettled_});
  set_density();
  return sample;
}

bool DensityMethod::is_settled() {
  return download_one(device_, unsettled_.span()) == 0;
}

float threshold_level(const Problem& problem, std::vector<float> density, double volume_fraction) {
  const auto solid =
      static_cast<Index>(volume_fraction * static_cast<double>(problem.grid.elements()) + 1e-6);
  const auto first_empty = density.begin() + solid;
  std::nth_element(density.begin(), first_empty, density.end(), std::greater<>());
  const float last_solid = solid > 0 ? *std::min_element(density.begin(), first_empty) : 1;
  return std::min(0.9999F, (*first_empty + last_solid) / 2);
}

void run_density_method(Run& run, const Problem& problem) {
  const Settings& settings = run.settings();
  Attempt& attempt = run.attempt();
  Structure structure = run.open_structure(problem);
  DensityMethod method(structure, run.volume_fraction(), settings.filter,
                       settings.radius.value_or(1.5), std::exchange(attempt.densities, {}));
  const int planned = settings.iterations.value_or(300);
  while (attempt.iteration < planned) {
    const Sample sample = method.step(1e-6);
    // A checkpoint must tell that the run is over.
    attempt.iteration = method.is_settled() ? planned : attempt.iteration;
    run.end_iteration(structure, sample, planned, method.variables());
  }
  attempt.design.density = download(structure.device(), structure.density());
  attempt.design.score = attempt.design.history.back().compliance;
}

}  // namespace dexel::optimize
