// Problems that the tests share, with unit elements, a unit modulus and unit loads.
#pragma once

#include <random>

#include "host/optimize/run.h"
#include "tests/harness/harness.h"

namespace dexel::optimize {

inline Problem block(int nx, int ny, int nz = 0) {
  Problem problem;
  problem.grid = {nx, ny, nz};
  problem.size = {1.0 * nx, 1.0 * ny, 1.0 * std::max(nz, 1)};
  return problem;
}

inline Problem mbb(int nx, int ny, std::optional<std::array<int, 3>> loaded = std::nullopt) {
  Problem problem = block(nx, ny);
  const std::array<int, 3> node = loaded.value_or(std::array{0, ny, 0});
  problem.supports = {{{{0, 0, 0}, {0, ny, 0}}, 1}, {{{nx, 0, 0}, {nx, 0, 0}}, 2}};
  problem.cases = {{"load", 1, {{{node, node}, {0, -1, 0}}}}};
  return problem;
}

/// In the plane the load is in the middle of the free end, and in 3D along its lower edge.
inline Problem cantilever(int nx, int ny, int nz = 0) {
  Problem problem = block(nx, ny, nz);
  const int y = nz == 0 ? ny / 2 : 0;
  problem.supports = {{{{0, 0, 0}, {0, ny, nz}}, nz == 0 ? 3 : 7}};
  problem.cases = {{"load", 1, {{{{nx, y, 0}, {nx, y, nz}}, {0, -1.0 - nz, 0}}}}};
  return problem;
}

template <class Function>
std::vector<float> element_field(const Problem& problem, Function value_at) {
  std::vector<float> field(problem.grid.stride());
  for_each_element(problem.grid, [&](int x, int y, int z, Index at) {
    field[at] = static_cast<float>(value_at(problem.centre_of(x, y, z)));
  });
  return field;
}

inline Settings settings_for(Method method, double volume_fraction) {
  Settings settings;
  settings.method = method;
  settings.volume_fractions = {volume_fraction};
  return settings;
}

}  // namespace dexel::optimize
