#include "tools/dexel/structure_arrays.h"

#include <fmt/format.h>

#include <algorithm>

namespace dexel::cli {
namespace {

std::vector<std::size_t> element_shape(const fem::Grid& grid) {
  std::vector<std::size_t> shape;
  for (int axis = grid.dimensions() - 1; axis >= 0; --axis) {
    shape.push_back(grid.along(axis));
  }
  return shape;
}

Array<float> element_array(const fem::Grid& grid, const std::vector<float>& field) {
  Array<float> array{element_shape(grid), {}};
  optimize::for_each_element(grid,
                             [&](int, int, int, Index at) { array.values.push_back(field[at]); });
  return array;
}

/// By load case, then node, then component.
Array<float> node_vectors(const fem::Grid& grid, const std::vector<std::vector<float>>& fields) {
  Array<float> array{{fields.size()}, {}};
  for (const std::size_t elements : element_shape(grid)) {
    array.shape.push_back(elements + 1);
  }
  array.shape.push_back(grid.dimensions());
  for (const std::vector<float>& field : fields) {
    for (Index node = 0; node < grid.nodes(); ++node) {
      for (int axis = 0; axis < grid.dimensions(); ++axis) {
        array.values.push_back(field[axis * grid.stride() + node]);
      }
    }
  }
  return array;
}

}  // namespace

std::vector<float> density_field(const optimize::Problem& problem, const Array<float>& density) {
  const fem::Grid& grid = problem.grid;
  if (density.shape != element_shape(grid) || std::ssize(density.values) != grid.elements()) {
    throw InputError(fmt::format(
        "the density has {} values in the shape ({}), and the problem needs ({}), with x last",
        density.values.size(), fmt::join(density.shape, ", "),
        fmt::join(element_shape(grid), ", ")));
  }
  std::vector<float> field(grid.stride());
  auto value = density.values.begin();
  optimize::for_each_element(grid, [&](int x, int y, int z, Index at) {
    field[at] = *value++;
    if (!(field[at] >= 0 && field[at] <= 1)) {
      throw InputError(fmt::format("the density at x = {}, y = {}, z = {} is {}, not from 0 to 1",
                                   x, y, z, field[at]));
    }
  });
  if (std::ranges::max(field) == 0) {
    throw InputError("the density is 0 everywhere");
  }
  return field;
}

void hand_over(Caller& caller, const optimize::Problem& problem,
               const optimize::Analysis& analysis) {
  caller.arrays["density"] = element_array(problem.grid, analysis.density);
  caller.arrays["stress"] = element_array(problem.grid, analysis.stress);
  caller.arrays["displacement"] = node_vectors(problem.grid, analysis.displacements);
}

void hand_over(Caller& caller, const optimize::Problem& problem, const optimize::Outcome& outcome) {
  hand_over(caller, problem, outcome.analysis);
  Array<double> vertices{{outcome.mesh.vertices.size(), 3}, {}};
  for (const Vec3 vertex : outcome.mesh.vertices) {
    vertices.values.insert(vertices.values.end(), {vertex.x, vertex.y, vertex.z});
  }
  Array<std::uint32_t> triangles{{outcome.mesh.triangles.size(), 3}, {}};
  for (const Triangle& triangle : outcome.mesh.triangles) {
    triangles.values.insert(triangles.values.end(), triangle.begin(), triangle.end());
  }
  caller.arrays["vertices"] = std::move(vertices);
  caller.arrays["triangles"] = std::move(triangles);
}

}  // namespace dexel::cli
