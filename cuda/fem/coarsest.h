// The direct solve on the coarsest level: dense by cuSOLVER on a GPU, and banded on the CPU.
#pragma once

#include "cuda/fem/linear_algebra.h"

namespace dexel::fem {

/// Where the coarsest matrix's entries go. A node's unknowns stay together, and the shortest axis
/// runs fastest, which makes the band narrow.
struct Numbering {
  Grid grid;
  int steps[3];  ///< Unknowns from one node to the next along each axis.
  Index size;    ///< With the padding, which gets rows of the identity.
  Index pitch;   ///< See Cholesky.
};

/// Writes the lower triangle into zeroed memory. The diagonal is multiplied by 1 + `shift`, and is
/// 1 where it would be zero.
DEXEL_KERNEL(scatter_stencil, void(Device& device, StencilOperator matrix, double shift,
                                   Numbering numbering, Span<double> lower));
DEXEL_KERNEL(to_numbering,
             void(Device& device, Numbering numbering, Span<const float> from, Span<double> to));
DEXEL_KERNEL(from_numbering,
             void(Device& device, Numbering numbering, Span<const double> from, Span<float> to));

/// The greatest distance of an entry from the diagonal.
Index bandwidth_of(const Grid& grid);

class CoarsestSolver {
 public:
  CoarsestSolver(Device& device, const Grid& grid);

  /// Throws an Error if the matrix is not positive definite.
  void factor(StencilOperator matrix);
  Buffer<double> make_scratch() const { return zeros<double>(device_, numbering_.size); }
  void solve(Span<const float> right, Span<float> x, Span<double> scratch) const;

 private:
  Device& device_;
  Numbering numbering_;
  std::unique_ptr<Cholesky> cholesky_;
};

}  // namespace dexel::fem
