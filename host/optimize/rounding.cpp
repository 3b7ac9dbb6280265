#include "host/optimize/rounding.h"

namespace dexel::optimize {
namespace {

double round_to(double value, int decimals) {
  const double scale = std::pow(10.0, decimals);
  return std::round(value * scale) / scale;
}

Vec3 round_to(Vec3 point, int decimals) {
  return {round_to(point.x, decimals), round_to(point.y, decimals), round_to(point.z, decimals)};
}

Tree round_polygon(const Polytope& polytope, const Problem& problem) {
  Polygon corners = outline_of(polytope, problem);
  for (Vec3& corner : corners) {
    corner = round_to(corner, length_decimals(problem));
  }
  // Rounding can make a corner flat or hollow.
  const double flat = 1e-7 * problem.pitch() * problem.pitch();
  for (size_t i = 0; i < corners.size() && corners.size() >= 3;) {
    const Vec3 before = corners[(i + corners.size() - 1) % corners.size()];
    if (cross(corners[i] - before, corners[(i + 1) % corners.size()] - corners[i]).z > flat) {
      ++i;
    } else {
      corners.erase(corners.begin() + static_cast<Index>(std::exchange(i, 0)));
    }
  }
  Tree leaf = corners.size() < 3 ? Tree() : Tree::everything();
  for (size_t i = 0; i < corners.size() && leaf.is_primitive(); ++i) {
    const Vec3 edge = corners[(i + 1) % corners.size()] - corners[i];
    const Vec3 normal = normalized({edge.y, -edge.x, 0});
    leaf.polytope.push_back({normal, dot(normal, corners[i])});
  }
  return leaf;
}

Tree round_polyhedron(const Polytope& polytope, const Problem& problem) {
  Tree leaf = Tree::everything();
  for (const Face& face : faces_of(polytope, primitive_bounds(problem))) {
    if (!face.is_of_bounds) {
      const Vec3 normal = round_to(printed_plane(face.plane).normal, normal_decimals(problem));
      const double offset = round_to(dot(normal, mean_of(face.corners)), length_decimals(problem));
      leaf.polytope.push_back({normalized(normal), offset / length(normal)});
    }
  }
  return leaf;
}

}  // namespace

int length_decimals(const Problem& problem) {
  return std::max(0, static_cast<int>(std::ceil(2 - std::log10(problem.pitch()) - 1e-9)));
}

int normal_decimals(const Problem& problem) {
  return length(problem.size) < 200 * problem.pitch() ? 3 : 4;
}

Box primitive_bounds(const Problem& problem) {
  const Box box = enlarged(problem.unmirrored_part(), 2 * problem.pitch());
  const int decimals = std::max(0, length_decimals(problem) - 2);
  return {round_to(box.min, decimals), round_to(box.max, decimals)};
}

Polygon outline_of(const Polytope& polytope, const Problem& problem) {
  for (Face& face : faces_of(polytope, primitive_bounds(problem))) {
    if (face.plane.normal.z == 1) {
      for (Vec3& corner : face.corners) {
        corner.z = 0;
      }
      return face.corners;
    }
  }
  return {};
}

HalfSpace printed_plane(const HalfSpace& space) {
  const Vec3 n = space.normal;
  const double largest = std::max({std::abs(n.x), std::abs(n.y), std::abs(n.z)});
  return {n / largest, space.offset / largest};
}

Tree rounded(Tree tree, const Problem& problem) {
  tree = trimmed(std::move(tree), primitive_bounds(problem));
  for_each_primitive(tree, [&](Tree& leaf, int /*sign*/) {
    leaf = problem.dimensions() == 2 ? round_polygon(leaf.polytope, problem)
                                     : round_polyhedron(leaf.polytope, problem);
  });
  return trimmed(std::move(tree), primitive_bounds(problem));
}

}  // namespace dexel::optimize
