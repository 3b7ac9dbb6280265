// The variables of the default method: each face of each primitive shifts along its normal and
// tilts about its middle, so a primitive can become any convex shape with that many faces.
#pragma once

#include "host/optimize/soft_tree.h"

namespace dexel::optimize {

class FaceMoves {
 public:
  /// A variable's range of 1 moves a face, or the ends of a face, by this many elements.
  static constexpr double kSpan = 30;

  /// All variables at ½ give `anchor`, which must be trimmed to primitive_bounds().
  FaceMoves(Tree anchor, const Problem& problem);

  size_t variables() const { return hinges_.size() * dimensions_; }
  Tree tree(const std::vector<double>& x) const;
  /// `soft` is soften(tree(x)), and `gradient` is by its planes.
  std::vector<double> pull_back(const std::vector<double>& x, const SoftTree& soft,
                                const TreeGradient& gradient) const;

 private:
  struct Hinge {
    Vec3 middle;
    Vec3 normal;
    std::array<Vec3, 2> tilts;  ///< What a unit of each tilting variable adds to the normal.
  };

  Vec3 tilted_normal(const std::vector<double>& x, size_t face) const;

  Tree anchor_;
  size_t dimensions_;
  double span_;
  std::vector<Hinge> hinges_;
};

}  // namespace dexel::optimize
