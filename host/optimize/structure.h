// A problem on the device: its density, and the displacements, compliance and stress that follow.
//
// The solver sees a unit modulus, elements of unit pitch and a largest load case of unit norm, so
// no tolerance or iteration count depends on the problem's units.
#pragma once

#include "cuda/fem/material.h"
#include "host/optimize/problem.h"

namespace dexel::fem {
class Solver;
}

namespace dexel::optimize {

class DirectSolver;

enum class SolverKind { kAuto, kMatrixFree, kAssembled, kDirect };

/// Throws an InputError if the problem does not fit the device's memory.
void check_memory(const Device& device, const Problem& problem, SolverKind kind);

struct Response {
  double compliance = 0;  ///< The weighted sum over the load cases, in N·mm.
  std::vector<double> case_compliances;
  int iterations = 0;
  double residual = 0;  ///< The largest of |f − Ku| / |f|.
};

class Structure {
 public:
  Structure(Context& context, Problem problem, SolverKind kind = SolverKind::kAuto);
  Structure(Structure&&) noexcept;
  ~Structure();

  Device& device() const { return context_.device(); }
  const Problem& problem() const { return problem_; }
  const std::vector<fem::Role>& host_roles() const { return host_roles_; }
  Span<const fem::Role> roles() const { return roles_; }
  /// One value for each element, and zero for phantoms. At first all that may be solid is.
  Span<float> density() { return density_; }
  /// The mean density.
  double volume_fraction();

  /// Solves every load case to a relative residual of `tolerance`, from the last displacements.
  /// Throws an Error if the solver fails.
  Response solve(const fem::MaterialLaw& law, double tolerance);
  /// The compliance if it takes few iterations to find, as it does for a sound design. The
  /// displacements stay as they were.
  std::optional<double> try_solve(const fem::MaterialLaw& law, double tolerance);

  /// After solve(): the compliance's derivative by each density, in units of compliance_unit().
  Span<float> differentiate(const fem::MaterialLaw& law);
  double compliance_unit() const { return total_weight_ * force_unit_ * displacement_unit(); }

  /// After solve(): each element's largest von Mises stress over the load cases, in MPa.
  std::vector<float> stress();
  /// After solve(): a load case's displacement in mm, component by component.
  std::vector<float> displacement(size_t load_case);
  /// After solve(): in mm, over the corners of solid elements. The void's means nothing.
  double largest_displacement();

  /// All the displacements as the solver has them, to continue from later.
  std::vector<double> save_displacements();
  void restore_displacements(const std::vector<double>& saved);

 private:
  struct Case {
    Buffer<double> force;
    fem::Field<double> displacement;
    double norm = 0;
  };

  void add_cases();
  double displacement_unit() const;
  void set_moduli(const fem::MaterialLaw& law);
  void solve_directly(Case& load_case);

  Context& context_;
  Problem problem_;
  SolverKind kind_;
  fem::Element element_;
  std::vector<fem::Role> host_roles_;
  Buffer<fem::Role> roles_;
  fem::Field<float> density_;
  fem::Field<float> sensitivity_;
  Buffer<double> total_;
  std::unique_ptr<fem::Solver> solver_;
  std::vector<Case> cases_;
  double force_unit_ = 0;
  double total_weight_ = 0;
  std::unique_ptr<DirectSolver> direct_;
  bool is_factored_ = false;
};

}  // namespace dexel::optimize
