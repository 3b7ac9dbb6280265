// The stiffness of one element with unit modulus: bilinear in plane stress, or trilinear.
#pragma once

#include <array>
#include <vector>

namespace dexel::fem {

struct Element {
  int dimensions = 2;
  std::array<double, 3> sides = {1, 1, 1};
  double poisson = 0.3;
};

/// Lamé's constants for a unit modulus. In the plane, `lambda` is that of plane stress.
struct Lame {
  double lambda;
  double mu;
};

Lame lame_constants(const Element& element);

/// Indexed by [corner][other corner][component][other component].
std::vector<double> element_stiffness(const Element& element);

/// What each of the 4 or 8 children of a coarse element adds to its Galerkin matrix, indexed by
/// [child] and then as above.
std::vector<double> child_stiffnesses(const Element& element);

}  // namespace dexel::fem
