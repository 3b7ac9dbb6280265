#include <ClpSimplex.hpp>

#include <utility>

#include "host/plan/lp/linear_program.h"

namespace dexel::plan {
namespace {

class ClpProgram final : public LinearProgram {
 public:
  ClpProgram(int rows, const double* lower, const double* upper) {
    simplex_.setLogLevel(0);
    simplex_.scaling(0);
    simplex_.resize(rows, 0);
    simplex_.chgRowLower(lower);
    simplex_.chgRowUpper(upper);
  }

  int add_and_solve(const SparseColumns& columns) override {
    const std::vector<double> lower(columns.costs.size(), 0);
    const std::vector<double> upper(columns.costs.size(), COIN_DBL_MAX);
    simplex_.addColumns(static_cast<int>(columns.costs.size()), lower.data(), upper.data(),
                        columns.costs.data(), columns.starts.data(), columns.rows.data(),
                        columns.elements.data());
    // With no negative cost the empty basis is dual feasible; new columns keep it primal feasible.
    if (std::exchange(solved_, true)) {
      simplex_.primal();
    } else {
      simplex_.dual();
    }
    return simplex_.numberIterations();
  }

  double objective() const override { return simplex_.objectiveValue(); }
  std::span<const double> duals() const override {
    return {simplex_.getRowPrice(), static_cast<std::size_t>(simplex_.numberRows())};
  }
  std::span<const double> amounts() const override {
    return {simplex_.getColSolution(), static_cast<std::size_t>(simplex_.numberColumns())};
  }

 private:
  ClpSimplex simplex_;
  bool solved_ = false;
};

}  // namespace

extern "C" LinearProgram* dexel_new_linear_program(int rows, const double* lower,
                                                   const double* upper) {
  return new ClpProgram(rows, lower, upper);
}

}  // namespace dexel::plan
