// TreeTOp (Padhy, Thombre, Suresh and Chandrasekhar): a perfect binary tree of hexagons, whose
// shapes and Boolean operations MMA optimises together from a random start. The constants are
// those of the authors' program, from which the paper's figures come.
#pragma once

#include "host/optimize/run.h"
#include "host/optimize/soft_tree.h"

namespace dexel::optimize {

inline constexpr fem::MaterialLaw kPaperLaw = {.floor = 1e-3F, .scale = 1, .lift = 0.02F};

/// The map from variables in [0, 1] to a tree. Each primitive has its centre, its angles and its
/// faces' offsets; then each operation has four. In 3D the primitives are dodecahedra.
class PaperTree {
 public:
  PaperTree(const Problem& problem, int depth, Operators operators);

  size_t variables() const { return leaves_ * leaf_variables() + 4 * (leaves_ - 1); }
  /// The tree sharpens as the iterations go.
  SoftTree soft(const std::vector<double>& z, int iteration) const;
  std::vector<double> pull_back(const std::vector<double>& z, int iteration,
                                const TreeGradient& gradient) const;
  /// With each operation rounded to its strongest one.
  Tree crisp(const std::vector<double>& z) const;

 private:
  struct Leaf {
    Vec3 centre;
    std::array<Vec3, 3> turning_axes;
    Polytope polytope;  ///< About the centre.
  };

  size_t angles() const { return dimensions_ == 2 ? 1 : 3; }
  size_t leaf_variables() const { return dimensions_ + angles() + normals_.size(); }
  size_t first_variable_of(size_t operation) const {
    return leaves_ * leaf_variables() + 4 * operation;
  }
  Leaf leaf(const std::vector<double>& z, size_t number) const;
  /// The shares of intersection, union, difference and reversed difference.
  std::array<double, 4> mix(const std::vector<double>& z, size_t operation, int iteration) const;

  size_t dimensions_;
  size_t leaves_;
  Operators operators_;
  Box centres_;
  double length_;
  std::vector<Vec3> normals_;
};

/// Carries out the run's present start.
void run_paper_method(Run& run, const Problem& problem);

}  // namespace dexel::optimize
