#include <array>
#include <cmath>

#include "cuda/evolve/selection.h"

namespace dexel::evolve {
namespace {

using Shares = std::array<int, kMaxObjectives>;

void add_directions(Shares shares, int axis, int last_axis, int left, std::vector<float>& out) {
  if (axis < last_axis && axis < kMaxObjectives - 1) {
    for (shares[axis] = 0; shares[axis] <= left; ++shares[axis]) {
      add_directions(shares, axis + 1, last_axis, left - shares[axis], out);
    }
    return;
  }
  shares.at(axis) = left;
  double squares = 0;
  for (const int share : shares) {
    squares += static_cast<double>(share) * share;
  }
  for (const int share : shares) {
    out.push_back(static_cast<float>(share / std::sqrt(squares)));
  }
}

Index direction_count(int objective_count, int divisions) {
  Index count = 1;
  for (int k = 1; k < objective_count; ++k) {
    count = count * (divisions + k) / k;
  }
  return count;
}

}  // namespace

std::vector<float> reference_directions(int objective_count, int most) {
  int divisions = 1;
  while (objective_count > 1 && direction_count(objective_count, divisions + 1) <= most) {
    ++divisions;
  }
  std::vector<float> directions;
  add_directions({}, 0, objective_count - 1, divisions, directions);
  return directions;
}

}  // namespace dexel::evolve
