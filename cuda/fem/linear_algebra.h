// The operations of the solver that each device does with libraries of its own.
#pragma once

#include <memory>

#include "cuda/fem/assembly.h"

namespace dexel::fem {

/// Owns the arrays of a SparseMatrix for a grid.
class SparseStorage {
 public:
  SparseStorage(Device& device, const Grid& grid)
      : row_starts_(device, grid.unknowns() + 1),
        columns_(device, sparse_entries(grid)),
        values_(device, sparse_entries(grid)) {}

  SparseMatrix view() { return {row_starts_, columns_, values_}; }

 private:
  Buffer<int> row_starts_;
  Buffer<int> columns_;
  Buffer<double> values_;
};

/// Cholesky's method, in place. The entry in row r and column c lies at c · pitch() + r, which
/// describes a band as well as a square.
class Cholesky {
 public:
  virtual ~Cholesky() = default;
  virtual Index pitch() const = 0;
  /// Takes the matrix's lower triangle, and zeros everywhere else.
  virtual Span<double> lower() = 0;
  /// False if the matrix is not positive definite.
  virtual bool factor() = 0;
  /// Replaces the right-hand side with the solution.
  virtual void solve(Span<double> values) = 0;
};

/// The finest level's product in double precision, from an assembled matrix or without one.
class StiffnessProduct {
 public:
  virtual ~StiffnessProduct() = default;
  /// Takes in the moduli as they are now.
  virtual void update() = 0;
  virtual void multiply(Span<const double> x, Span<double> out) = 0;
};

std::unique_ptr<StiffnessProduct> matrix_free_product(Device& device, ElementOperator matrix);
/// On CUDA the product is cuSPARSE's.
std::unique_ptr<StiffnessProduct> assembled_product(Device& device, ElementOperator matrix);

inline constexpr int kBandPanel = 4;

/// Needs the CPU device, and a size that is a multiple of kBandPanel.
std::unique_ptr<Cholesky> band_cholesky(Device& device, Index size, Index bandwidth);

// These two need a CUDA device, and load their library when they are first called.
std::unique_ptr<StiffnessProduct> cusparse_product(Device& device, ElementOperator matrix);
std::unique_ptr<Cholesky> cusolver_cholesky(Device& device, Index unknowns);

}  // namespace dexel::fem
