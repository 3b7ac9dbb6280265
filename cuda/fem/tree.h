// The density of a Boolean tree of convex primitives, and its adjoint.
//
// A primitive's signed distance is the log-sum-exp of its planes' distances φⱼ, and its density is
// the sigmoid of that. With one sharpness s for both, the two fold into 1 / (1 + Σ exp(s φⱼ)).
// No field is kept for a node: the elements are taken a batch at a time, and the adjoint
// evaluates the tree again.
#pragma once

#include "cuda/fem/grid.h"
#include "cuda/runtime/kernel.h"

namespace dexel::fem {

// A warp reads each of these three records as one, and their alignment makes that 16 bytes a load.

/// φ = normal · (point − the leaf's origin) − offset, which is negative inside.
struct alignas(16) TreePlane {
  float normal[3];
  float offset;
  int leaf;
};

/// The intersection of its planes; everything, if it has none.
struct alignas(16) TreeLeaf {
  int first_plane;
  int planes;
  float origin[3];
  /// The density counts as zero outside these bounds.
  float low[3];
  float high[3];
};

/// The unified Boolean operation: left_weight · x + right_weight · y + product_weight · x · y.
struct alignas(16) TreeOperation {
  int left;
  int right;
  float left_weight;
  float right_weight;
  float product_weight;
};

/// A density is below 1e-7, and counts as zero, once a plane's s · φ passes this.
inline constexpr float kDensityReach = 16;

/// Leaves are numbered first, then operations, each after its operands. The last is the root.
struct TreeProgram {
  Span<const TreePlane> planes;
  Span<const TreeLeaf> leaves;
  Span<const TreeOperation> operations;
  float sharpness = 1;
  float threshold = 0;  ///< β of the threshold on the leaves and the root. 0 is none.
  bool crisp = false;   ///< Makes each leaf 1 inside its planes and 0 outside.
};

/// The element centres, where the tree is evaluated.
struct TreeSamples {
  Grid grid;
  Span<const Role> roles;
  float side[3] = {1, 1, 1};
  int mirrors = 0;  ///< A bit for each axis whose upper half mirrors the lower.
};

/// For each plane and then each operation, the adjoint gives two groups of four numbers: the
/// derivatives of Σ weight · density and of Σ density by normal and offset, or by the weights.
inline constexpr int kTreeGradients = 8;

DEXEL_KERNEL(evaluate_tree,
             void(Device& device, TreeProgram tree, TreeSamples samples, Span<float> density));
/// `gradient` may end after the planes, if the operations are fixed.
DEXEL_KERNEL(differentiate_tree, void(Device& device, TreeProgram tree, TreeSamples samples,
                                      Span<const float> weight, Span<double> gradient));

}  // namespace dexel::fem
