#include "cuda/fem/element.h"

#include <cmath>

namespace dexel::fem {
namespace {

using Triple = std::array<double, 3>;

/// The gradient of a corner's shape function, at a point of the unit square or cube.
Triple shape_gradient(const Element& element, int corner, const Triple& point) {
  Triple gradient = {0, 0, 0};
  for (int axis = 0; axis < element.dimensions; ++axis) {
    gradient[axis] = ((corner >> axis & 1) != 0 ? 1 : -1) / element.sides[axis];
    for (int other = 0; other < element.dimensions; ++other) {
      if (other != axis) {
        gradient[axis] *= (corner >> other & 1) != 0 ? point[other] : 1 - point[other];
      }
    }
  }
  return gradient;
}

/// Appends the stiffness of the cube from `low` to `low + extent` in the element's coordinates.
void integrate(const Element& element, const Triple& low, double extent, std::vector<double>& out) {
  const int d = element.dimensions;
  const int corners = 1 << d;
  const auto [lambda, mu] = lame_constants(element);
  double weight = 1;
  for (int axis = 0; axis < d; ++axis) {
    weight *= element.sides[axis] * extent / 2;
  }
  const size_t start = out.size();
  out.resize(start + static_cast<size_t>(corners) * corners * d * d);
  for (int gauss = 0; gauss < corners; ++gauss) {
    Triple point = low;
    for (int axis = 0; axis < d; ++axis) {
      point[axis] += extent * (0.5 + ((gauss >> axis & 1) - 0.5) / std::sqrt(3.0));
    }
    double* entry = &out[start];
    for (int pair = 0; pair < corners * corners; ++pair) {
      const Triple a = shape_gradient(element, pair / corners, point);
      const Triple b = shape_gradient(element, pair % corners, point);
      const double inner = a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
      for (int r = 0; r < d; ++r) {
        for (int c = 0; c < d; ++c) {
          *entry++ += weight * (lambda * a[r] * b[c] + mu * (a[c] * b[r] + (r == c ? inner : 0)));
        }
      }
    }
  }
}

}  // namespace

Lame lame_constants(const Element& element) {
  const double nu = element.poisson;
  return {nu / ((1 + nu) * (element.dimensions == 2 ? 1 - nu : 1 - 2 * nu)), 0.5 / (1 + nu)};
}

std::vector<double> element_stiffness(const Element& element) {
  std::vector<double> matrix;
  integrate(element, {0, 0, 0}, 1, matrix);
  return matrix;
}

std::vector<double> child_stiffnesses(const Element& element) {
  // Coarse shape functions are exact on the fine grid, so PᵀKP is their energy over the child.
  Element parent = element;
  for (double& side : parent.sides) {
    side *= 2;
  }
  std::vector<double> matrices;
  for (int child = 0; child < 1 << element.dimensions; ++child) {
    integrate(parent, {0.5 * (child & 1), 0.5 * (child >> 1 & 1), 0.5 * (child >> 2)}, 0.5,
              matrices);
  }
  return matrices;
}

}  // namespace dexel::fem
