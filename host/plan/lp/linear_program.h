// The little of a simplex solver that column generation needs. It is a module, because Clp brings
// LAPACK and a Fortran runtime with it, and they would slow the start of every command.
#pragma once

#include <memory>
#include <span>
#include <vector>

namespace dexel::plan {

/// Columns in compressed form.
struct SparseColumns {
  std::vector<double> costs;
  std::vector<int> starts = {0};
  std::vector<int> rows;
  std::vector<double> elements;
};

/// Minimises the cost of non-negative columns, with each row between two bounds.
class LinearProgram {
 public:
  static constexpr double kNoBound = 1e30;

  virtual ~LinearProgram() = default;
  /// Solves again from the last basis. Returns the number of pivots.
  virtual int add_and_solve(const SparseColumns& columns) = 0;
  virtual double objective() const = 0;
  virtual std::span<const double> duals() const = 0;
  virtual std::span<const double> amounts() const = 0;
};

/// What the module exports as "dexel_new_linear_program". The caller owns the result.
using NewLinearProgram = LinearProgram*(int rows, const double* lower, const double* upper);

}  // namespace dexel::plan
