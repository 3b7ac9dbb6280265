#include "host/optimize/structure.h"

#include <fmt/core.h>

#include <bit>
#include <climits>

#include "cuda/fem/density.h"
#include "cuda/fem/nodal.h"
#include "cuda/fem/solver.h"
#include "host/optimize/regions.h"
#include "host/optimize/sparse_cholesky.h"

namespace dexel::optimize {
namespace {

constexpr Index kMostNodes = 700'000'000;
constexpr int kTrialIterations = 150;

bool is_assembled(const Device& device, const Problem& problem, SolverKind kind) {
  return kind == SolverKind::kAssembled ||
         (kind == SolverKind::kAuto && device.is_cuda() && problem.dimensions() == 2 &&
          fem::sparse_entries(problem.grid) <= INT_MAX);
}

/// The largest grid that is factored in well under a minute.
Index most_direct_elements(const Problem& problem) {
  return problem.dimensions() == 2 ? 250'000 : 16'384;
}

std::vector<std::uint8_t> fixed_components(const Problem& problem) {
  std::vector<std::uint8_t> fixed(problem.grid.stride());
  for (const Support& support : problem.supports) {
    support.nodes.for_each(problem.grid, [&](Index node) { fixed[node] |= support.axes; });
  }
  return fixed;
}

fem::NodalLoad nodal_load(const Load& load) {
  fem::NodalLoad nodal = {};
  for (int axis = 0; axis < 3; ++axis) {
    nodal.first[axis] = load.nodes.first[axis];
    nodal.counts[axis] = load.nodes.last[axis] - load.nodes.first[axis] + 1;
    nodal.force[axis] = load.force[axis] / static_cast<double>(load.nodes.count());
  }
  return nodal;
}

}  // namespace

void check_memory(const Device& device, const Problem& problem, SolverKind kind) {
  const fem::Grid& grid = problem.grid;
  const bool assembled = is_assembled(device, problem, kind);
  const double d = problem.dimensions();
  const auto nodes = static_cast<double>(grid.nodes());
  // For each node: the solver's vectors, the load cases', the element fields and the output's.
  double bytes = nodes * (d * (56 + 16 * static_cast<double>(problem.cases.size())) + 64);
  for (fem::Grid level = grid; level.nodes() > 1000;) {
    level = level.coarser();
    bytes += static_cast<double>(level.nodes()) * (d == 2 ? 200 : 1068);
  }
  bytes += assembled ? nodes * 12 * d * d * std::pow(3, d) : 0;
  const auto refuse = [&](const std::string& why) {
    throw InputError(fmt::format("a grid of {} elements {}", grid.elements(), why));
  };
  if (const auto available = static_cast<double>(device.free_bytes()); bytes > available) {
    refuse(
        fmt::format("needs about {:.3g} GB of memory, and {} has {:.3g} GB free; use fewer "
                    "\"elements\"{}",
                    bytes / 1e9, device.is_cuda() ? "the GPU" : "this machine", available / 1e9,
                    assembled ? " or --solver matrix-free" : ""));
  }
  if (grid.nodes() > kMostNodes) {
    refuse(fmt::format("is past the limit of {} nodes", kMostNodes));
  }
  if (assembled && fem::sparse_entries(grid) > INT_MAX) {
    refuse("is too large to assemble; use --solver matrix-free");
  }
  if (kind == SolverKind::kDirect && grid.elements() > most_direct_elements(problem)) {
    refuse(fmt::format("is past the {} that --solver direct takes", most_direct_elements(problem)));
  }
}

Structure::Structure(Context& context, Problem problem, SolverKind kind)
    : context_(context), problem_(std::move(problem)), kind_(kind) {
  check_memory(device(), problem_, kind);
  const fem::Grid& grid = problem_.grid;
  const Vec3 sides = problem_.element_size() / problem_.pitch();
  element_ = {grid.dimensions(), {sides.x, sides.y, sides.z}, problem_.poisson};
  host_roles_ = element_roles(context, problem_);
  roles_ = upload(device(), host_roles_);
  density_ = fem::Field<float>(device(), grid);
  sensitivity_ = fem::Field<float>(device(), grid);
  total_ = Buffer<double>(device(), 1);
  fem::fill_by_role(device(), roles_, 1, 1, 0, density());
  solver_ = std::make_unique<fem::Solver>(device(), grid, element_, fixed_components(problem_),
                                          is_assembled(device(), problem_, kind));
  add_cases();
}

Structure::Structure(Structure&&) noexcept = default;
Structure::~Structure() = default;

void Structure::add_cases() {
  for (const LoadCase& load_case : problem_.cases) {
    Buffer<double> force = zeros<double>(device(), problem_.grid.unknowns());
    for (const Load& load : load_case.loads) {
      fem::add_load(device(), solver_->matrix(), nodal_load(load), force);
    }
    fem::add_up_squares(device(), force, total_);
    const double norm = std::sqrt(download_one(device(), total_.span()));
    if (norm == 0) {
      throw InputError(fmt::format(
          "there is no load in \"{}\": its forces cancel, or act only on fixed components",
          load_case.name));
    }
    cases_.push_back({std::move(force),
                      fem::Field<double>(device(), problem_.grid, problem_.dimensions()), norm});
    force_unit_ = std::max(force_unit_, norm);
    total_weight_ += load_case.weight;
  }
  for (Case& load_case : cases_) {
    fem::divide_values(device(), load_case.force, force_unit_);
    load_case.norm /= force_unit_;
  }
}

double Structure::displacement_unit() const {
  const double depth = problem_.dimensions() == 2 ? problem_.size.z : problem_.pitch();
  return force_unit_ / (problem_.young * depth);
}

double Structure::volume_fraction() {
  fem::add_up(device(), density(), total_);
  return download_one(device(), total_.span()) / static_cast<double>(problem_.grid.elements());
}

void Structure::set_moduli(const fem::MaterialLaw& law) {
  fem::apply_material_law(device(), law, roles_, density(), solver_->modulus());
  solver_->update();
  is_factored_ = false;
}

void Structure::solve_directly(Case& load_case) {
  if (!direct_) {
    direct_ = sparse_cholesky(device());
  }
  if (!std::exchange(is_factored_, true)) {
    fem::SparseStorage matrix(device(), problem_.grid);
    fem::assemble_elements(device(), solver_->matrix(), matrix.view());
    if (!direct_->factor(matrix.view())) {
      throw Error("the solver failed: the stiffness matrix is not positive definite");
    }
  }
  copy(device(), load_case.force, load_case.displacement.span());
  direct_->solve(load_case.displacement);
}

Response Structure::solve(const fem::MaterialLaw& law, double tolerance) {
  set_moduli(law);
  const bool may_factor = problem_.grid.elements() <= most_direct_elements(problem_);
  std::vector<fem::Solver::Task> tasks;
  for (Case& load_case : cases_) {
    tasks.push_back({load_case.force, load_case.displacement, tolerance * load_case.norm});
  }
  const std::vector<fem::SolveResult> results =
      kind_ == SolverKind::kDirect ? std::vector<fem::SolveResult>(tasks.size())
                                   : solver_->solve(tasks, may_factor ? 300 : 3000);
  Response response;
  for (size_t i = 0; i < cases_.size(); ++i) {
    Case& load_case = cases_[i];
    fem::SolveResult result = results[i];
    response.iterations += result.iterations;
    if (!result.converged && may_factor) {
      solve_directly(load_case);
      result = solver_->solve({tasks[i]}, 0)[0];
      result.converged = std::isfinite(result.residual);
    }
    if (!result.converged) {
      throw Error(
          fmt::format("the solver failed: the relative residual is {:.2g} after {} iterations. Is "
                      "a loaded part "
                      "loose, or held only by a corner?",
                      result.residual / load_case.norm, result.iterations));
    }
    response.case_compliances.push_back(result.compliance * force_unit_ * displacement_unit());
    response.compliance += problem_.cases[i].weight * response.case_compliances.back();
    response.residual = std::max(response.residual, result.residual / load_case.norm);
  }
  return response;
}

std::optional<double> Structure::try_solve(const fem::MaterialLaw& law, double tolerance) {
  set_moduli(law);
  fem::Field<double> trial(device(), problem_.grid, problem_.dimensions());
  double compliance = 0;
  for (size_t i = 0; i < cases_.size(); ++i) {
    copy(device(), cases_[i].displacement.span(), trial.span());
    const fem::SolveResult result =
        solver_->solve({{cases_[i].force, trial, tolerance * cases_[i].norm}}, kTrialIterations)[0];
    if (!result.converged) {
      return std::nullopt;
    }
    compliance += problem_.cases[i].weight * result.compliance * force_unit_ * displacement_unit();
  }
  return compliance;
}

Span<float> Structure::differentiate(const fem::MaterialLaw& law) {
  clear(device(), sensitivity_.span());
  for (size_t i = 0; i < cases_.size(); ++i) {
    fem::add_sensitivity(device(), solver_->matrix(), law, density(), cases_[i].displacement,
                         static_cast<float>(problem_.cases[i].weight / total_weight_),
                         sensitivity_);
  }
  return sensitivity_;
}

std::vector<float> Structure::stress() {
  Buffer<float> stress = zeros<float>(device(), problem_.grid.stride());
  const auto scale = static_cast<float>(problem_.young * displacement_unit() / problem_.pitch());
  for (Case& load_case : cases_) {
    fem::raise_stress(device(), solver_->matrix(), element_, load_case.displacement, scale, stress);
  }
  return download(device(), stress);
}

std::vector<float> Structure::displacement(size_t load_case) {
  Buffer<float> scaled(device(), problem_.grid.unknowns());
  fem::scale_to_single(device(), cases_[load_case].displacement, displacement_unit(), scaled);
  return download(device(), scaled);
}

double Structure::largest_displacement() {
  Buffer<std::int64_t> bits = zeros<std::int64_t>(device(), 1);
  for (Case& load_case : cases_) {
    fem::raise_squared_displacement(device(), problem_.grid, density(), load_case.displacement,
                                    bits);
  }
  return std::sqrt(std::bit_cast<double>(download_one(device(), bits.span()))) *
         displacement_unit();
}

std::vector<double> Structure::save_displacements() {
  std::vector<double> saved;
  for (Case& load_case : cases_) {
    const std::vector<double> values = download(device(), load_case.displacement.span());
    saved.insert(saved.end(), values.begin(), values.end());
  }
  return saved;
}

void Structure::restore_displacements(const std::vector<double>& saved) {
  const Index size = problem_.grid.unknowns();
  if (saved.size() != cases_.size() * size) {
    throw InputError("the checkpoint's displacements do not fit the grid");
  }
  for (size_t i = 0; i < cases_.size(); ++i) {
    upload(device(), std::span(saved).subspan(i * size, size), cases_[i].displacement.span());
  }
}

}  // namespace dexel::optimize
