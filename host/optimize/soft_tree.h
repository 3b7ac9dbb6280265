// A tree as the kernels take it, and its density, compliance and gradients on a structure.
#pragma once

#include "cuda/fem/tree.h"
#include "host/optimize/structure.h"
#include "host/optimize/tree.h"

namespace dexel::optimize {

struct SoftTree {
  std::vector<fem::TreePlane> planes;
  std::vector<fem::TreeLeaf> leaves;
  std::vector<fem::TreeOperation> operations;
  double sharpness = 1;  ///< The sigmoid's slope, for each millimetre.
  double threshold = 0;
  bool has_free_operations = false;

  /// The polytope is given about `origin`. Its density must be negligible outside `bounds`.
  void add_leaf(const Polytope& polytope, Vec3 origin, const Box& bounds);
};

/// Planes keep their order. Those of a leaf stand about the middle of its bounds.
SoftTree soften(const Tree& tree, const Problem& problem, double sharpness);

/// Sets the structure's density.
void project(Structure& structure, const SoftTree& tree);
/// Sets the density to 1 where an element's centre is in the solid, and to 0 elsewhere.
void project_crisp(Structure& structure, const Tree& tree);

/// Derivatives by each plane's normal and offset, and then by each operation's three weights.
using TreeGradient = std::vector<std::array<double, 4>>;

struct TreeResponse {
  double compliance = 0;
  double volume_fraction = 0;
  TreeGradient compliance_gradient;
  TreeGradient volume_gradient;
};

TreeResponse respond(Structure& structure, const SoftTree& tree, const fem::MaterialLaw& law,
                     double tolerance);

}  // namespace dexel::optimize
