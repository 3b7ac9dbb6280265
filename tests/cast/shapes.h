// Shapes and random trees, with a point test that shares nothing with the rasteriser.
#pragma once

#include <numbers>
#include <random>

#include "host/solid/implicit.h"
#include "host/solid/solid.h"

namespace dexel::testing {

/// A prism of radius 1 from z = -1 to 1.
inline std::shared_ptr<const Mesh> prism_mesh(std::uint32_t sides) {
  Mesh mesh;
  mesh.convex = true;
  for (std::uint32_t k = 0; k < sides; ++k) {
    const double angle = 2 * std::numbers::pi * k / sides;
    mesh.vertices.push_back({std::cos(angle), std::sin(angle), -1});
    mesh.vertices.push_back({std::cos(angle), std::sin(angle), 1});
    const std::uint32_t a = 2 * k;
    const std::uint32_t b = 2 * ((k + 1) % sides);
    mesh.triangles.insert(mesh.triangles.end(), {{a, b, b + 1}, {a, b + 1, a + 1}});
    if (k > 0 && k + 1 < sides) {
      mesh.triangles.insert(mesh.triangles.end(), {{0, b, a}, {1, a + 1, b + 1}});
    }
  }
  return std::make_shared<Mesh>(mesh);
}

/// From 0 to 1.
inline std::shared_ptr<const Mesh> unit_cube_mesh() {
  static const std::shared_ptr<const Mesh> cube = [] {
    Mesh mesh = *prism_mesh(4);
    mesh.vertices = {{0, 0, 0}, {0, 0, 1}, {1, 0, 0}, {1, 0, 1},
                     {1, 1, 0}, {1, 1, 1}, {0, 1, 0}, {0, 1, 1}};
    return std::make_shared<Mesh>(mesh);
  }();
  return cube;
}

inline Primitive block(Vec3 from, Vec3 to, const Affine& then = {}) {
  return {unit_cube_mesh(), then * Affine::translation(from) * Affine::scaling(to - from), {}};
}

inline Primitive implicit_primitive(const Implicit& shape, const Affine& transform) {
  return {unit_cube_mesh(), transform, {}, std::make_shared<Implicit>(shape)};
}

inline Solid combine(Operation operation, const std::vector<Primitive>& primitives) {
  Solid solid;
  std::vector<NodeId> children;
  for (const Primitive& primitive : primitives) {
    children.push_back(solid.add(primitive));
  }
  solid.add(operation, children);
  return solid;
}

/// Within 0 to 10. Blocks lie on whole numbers, so many faces are coplanar, and half of all
/// primitives are mirrored.
inline NodeId add_random_tree(Solid& solid, std::mt19937& random, int depth) {
  const auto whole = [&](int low, int high) {
    return low + static_cast<double>(random() % (high - low + 1));
  };
  if (depth > 0 && random() % 6 != 0) {
    std::vector<NodeId> children;
    for (int count = 1 + static_cast<int>(random() % 4); count > 0; --count) {
      children.push_back(add_random_tree(solid, random, depth - 1));
    }
    constexpr Operation kOperations[] = {Operation::kUnion, Operation::kUnion,
                                         Operation::kDifference, Operation::kDifference,
                                         Operation::kIntersection};
    return solid.add(kOperations[random() % 5], children);
  }
  const Vec3 low{whole(0, 5), whole(0, 5), whole(0, 5)};
  const Vec3 high = low + Vec3{whole(1, 5), whole(1, 5), whole(1, 5)};
  const double mirror = random() % 2 == 0 ? 1 : -1;
  if (random() % 3 != 0) {
    return solid.add(mirror > 0 ? block(low, high) : block(high, low));
  }
  // Apart, because compilers evaluate a call's arguments in different orders.
  const double angle = whole(0, 9);
  const Affine turn = Affine::rotation({whole(1, 9), whole(-9, 9), whole(-9, 9)}, angle);
  return solid.add(Primitive{prism_mesh(3 + random() % 20),
                             Affine::translation(low * 0.4 + Vec3{4, 4, 4}) * turn *
                                 Affine::scaling({mirror * whole(1, 2), 2, whole(1, 3)}),
                             {}});
}

inline Solid random_solid(unsigned seed) {
  std::mt19937 random(seed);
  Solid solid;
  const NodeId first = add_random_tree(solid, random, 3);
  solid.add(Operation::kUnion, {first, add_random_tree(solid, random, 3)});
  return solid;
}

/// Several random trees in one, which is sure to fill much of its space.
inline Solid busy_solid() {
  Solid solid;
  solid.add(Operation::kUnion,
            {solid.add(random_solid(1)), solid.add(random_solid(2)), solid.add(random_solid(3))});
  return solid;
}

/// Negative inside, and no larger in size than the distance to the surface. For convex meshes.
class PointOracle {
 public:
  explicit PointOracle(const Solid& solid) : solid_(solid) {
    for (const Primitive& primitive : solid.primitives()) {
      std::vector<Plane>& planes = planes_.emplace_back();
      const double sign = primitive.transform.determinant() > 0 ? 1 : -1;
      for (const Triangle& triangle : primitive.mesh->triangles) {
        const auto corner = [&](int k) {
          return primitive.transform(primitive.mesh->vertices[triangle[k]]);
        };
        const Vec3 normal = normalized(cross(corner(1) - corner(0), corner(2) - corner(0))) * sign;
        planes.push_back({normal, dot(normal, corner(0))});
      }
    }
  }

  double operator()(Vec3 point) const { return at(solid_.nodes().back(), point); }

 private:
  struct Plane {
    Vec3 normal;
    double offset;
  };

  double at(const Node& node, Vec3 point) const {
    double value = node.operation == Operation::kUnion ? Box::kFar : -Box::kFar;
    if (node.operation == Operation::kPrimitive) {
      for (const Plane& plane : planes_[node.primitive]) {
        value = std::max(value, dot(plane.normal, point) - plane.offset);
      }
    }
    for (const NodeId child : node.children) {
      const double inner = at(solid_.nodes()[child], point);
      const bool cuts = node.operation == Operation::kDifference && child != node.children[0];
      value = node.operation == Operation::kUnion ? std::min(value, inner)
                                                  : std::max(value, cuts ? -inner : inner);
    }
    return value;
  }

  const Solid& solid_;
  std::vector<std::vector<Plane>> planes_;
};

}  // namespace dexel::testing
