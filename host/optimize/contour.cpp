// Marching tetrahedra over the element centres. Two more layers of samples stand on each side of
// the domain, in the same place: a copy of the nearest element, and then void. That closes the
// surface flush with the domain.
#include <map>

#include "host/optimize/surface.h"

namespace dexel::optimize {
namespace {

using Lattice = std::array<int, 3>;

class Contourer {
 public:
  Contourer(const Problem& problem, const std::vector<float>& density, float level, double bias)
      : problem_(problem),
        density_(density),
        level_(level),
        bias_(bias),
        counts_{problem.grid.nx, problem.grid.ny, problem.grid.layers()} {}

  Mesh run() {
    for (int z = -2; z <= counts_[2]; ++z) {
      for (int y = -2; y <= counts_[1]; ++y) {
        for (int x = -2; x <= counts_[0]; ++x) {
          add_cell({x, y, z});
        }
      }
    }
    return std::move(mesh_);
  }

 private:
  bool is_beyond(const Lattice& at) const {
    return std::min({at[0], at[1], at[2]}) < -1 || at[0] > counts_[0] || at[1] > counts_[1] ||
           at[2] > counts_[2];
  }

  float value(const Lattice& at) const {
    const auto nearest = [&](int axis) { return std::clamp(at[axis], 0, counts_[axis] - 1); };
    return density_[problem_.grid.at(nearest(0), nearest(1), nearest(2))];
  }

  bool is_solid(const Lattice& at) const { return !is_beyond(at) && value(at) > level_; }

  Vec3 position(const Lattice& at) const {
    Vec3 point = problem_.centre_of(at[0], at[1], at[2]);
    for (int axis = 0; axis < 3; ++axis) {
      point[axis] = std::clamp(point[axis], 0.0, problem_.size[axis]);
    }
    return point;
  }

  std::uint32_t crossing(const Lattice& solid, const Lattice& empty) {
    // The surface keeps clear of the samples, so that rounding moves none of them across it.
    const double share =
        is_beyond(empty)
            ? 0
            : std::clamp(bias_ + (value(solid) - level_) / (value(solid) - value(empty)), 0.05,
                         0.95);
    const Vec3 point = position(solid) + (position(empty) - position(solid)) * share;
    const auto [entry, is_new] =
        numbers_.try_emplace({point.x, point.y, point.z}, mesh_.vertices.size());
    if (is_new) {
      mesh_.vertices.push_back(point);
    }
    return entry->second;
  }

  void add_triangle(std::uint32_t a, std::uint32_t b, std::uint32_t c) {
    if (a != b && b != c && c != a) {
      mesh_.triangles.push_back({a, b, c});
    }
  }

  void add_tetrahedron(std::array<Lattice, 4> corners) {
    const auto solid = std::ranges::count_if(corners, [&](auto& at) { return is_solid(at); });
    if (solid == 0 || solid == 4) {
      return;
    }
    std::ranges::partition(corners, [&](const Lattice& at) { return is_solid(at); });
    const auto edge = [&](int to) {
      return Vec3{1.0 * (corners[to][0] - corners[0][0]), 1.0 * (corners[to][1] - corners[0][1]),
                  1.0 * (corners[to][2] - corners[0][2])};
    };
    if (dot(edge(1), cross(edge(2), edge(3))) < 0) {
      solid == 3 ? std::swap(corners[0], corners[1]) : std::swap(corners[2], corners[3]);
    }
    const auto& [a, b, c, d] = corners;
    const std::uint32_t first = crossing(a, d);
    if (solid == 2) {
      const std::uint32_t opposite = crossing(b, c);
      add_triangle(first, crossing(b, d), opposite);
      add_triangle(first, opposite, crossing(a, c));
    } else {
      const std::uint32_t second = solid == 1 ? crossing(a, b) : crossing(b, d);
      add_triangle(first, second, solid == 1 ? crossing(a, c) : crossing(c, d));
    }
  }

  void add_cell(const Lattice& low) {
    int solid = 0;
    for (int corner = 0; corner < 8; ++corner) {
      solid += is_solid({low[0] + (corner & 1), low[1] + (corner >> 1 & 1), low[2] + corner / 4});
    }
    if (solid == 0 || solid == 8) {
      return;
    }
    std::array<int, 3> order = {0, 1, 2};
    do {
      std::array<Lattice, 4> corners = {low};
      for (int i = 0; i < 3; ++i) {
        corners[i + 1] = corners[i];
        ++corners[i + 1][order[i]];
      }
      add_tetrahedron(corners);
    } while (std::next_permutation(order.begin(), order.end()));
  }

  const Problem& problem_;
  const std::vector<float>& density_;
  float level_;
  double bias_;
  Lattice counts_;
  Mesh mesh_;
  std::map<std::array<double, 3>, std::uint32_t> numbers_;
};

}  // namespace

Mesh contour(const Problem& problem, const std::vector<float>& density, float level, double bias) {
  return Contourer(problem, density, level, bias).run();
}

}  // namespace dexel::optimize
