#include "perf/render/scenes.h"

#include <numbers>
#include <random>

#include "host/geometry/primitives.h"

namespace dexel::scenes {
namespace {

constexpr double kQuarterTurn = std::numbers::pi / 2;

class Builder {
 public:
  explicit Builder(int segments)
      : sphere_(std::make_shared<Mesh>(unit_sphere(segments))),
        cylinder_(std::make_shared<Mesh>(unit_cylinder(segments))) {}

  Solid solid;
  Affine place;

  NodeId box(Vec3 center, Vec3 size) {
    return add(cube_, Affine::translation(center - size / 2) * Affine::scaling(size));
  }

  NodeId ball(Vec3 center, double radius) {
    return add(sphere_, Affine::translation(center) * Affine::scaling({radius, radius, radius}));
  }

  NodeId rod(Vec3 center, int axis, double radius, double length) {
    const Affine turn =
        axis == 2 ? Affine{}
                  : Affine::rotation(axis == 0 ? Vec3{0, 1, 0} : Vec3{1, 0, 0}, kQuarterTurn);
    return add(cylinder_, Affine::translation(center) * turn *
                              Affine::scaling({radius, radius, length}) *
                              Affine::translation({0, 0, -0.5}));
  }

  NodeId either(std::vector<NodeId> parts) {
    return solid.add(Operation::kUnion, std::move(parts));
  }
  NodeId both(std::vector<NodeId> parts) {
    return solid.add(Operation::kIntersection, std::move(parts));
  }
  NodeId less(std::vector<NodeId> parts) {
    return solid.add(Operation::kDifference, std::move(parts));
  }

  double random(double low, double high) {
    return std::uniform_real_distribution(low, high)(random_);
  }
  Vec3 random_point(double reach) {
    return {random(-reach, reach), random(-reach, reach), random(-reach, reach)};
  }

 private:
  NodeId add(const std::shared_ptr<const Mesh>& mesh, const Affine& transform) {
    Primitive primitive;
    primitive.mesh = mesh;
    primitive.transform = place * transform;
    return solid.add(primitive);
  }

  std::shared_ptr<const Mesh> cube_ = std::make_shared<Mesh>(unit_cube());
  std::shared_ptr<const Mesh> sphere_;
  std::shared_ptr<const Mesh> cylinder_;
  std::mt19937 random_{1};
};

NodeId yoke(Builder& b) {
  const NodeId fork = b.both({b.box({3, 0, 0}, {12, 16, 7}), b.rod({3, 0, 0}, 0, 8, 12)});
  const NodeId body = b.either({fork, b.rod({12, 0, 0}, 0, 5, 8), b.rod({9, 0, 0}, 0, 8, 2)});
  return b.less({body, b.box({1, 0, 0}, {10, 10, 9}), b.rod({}, 1, 2.1, 18),
                 b.rod({12, 0, 0}, 0, 2.5, 10), b.box({13, 0, 2.5}, {8, 1.5, 2}),
                 b.rod({13, 0, 0}, 1, 1, 12)});
}

NodeId cardan(Builder& b) {
  const NodeId arms = b.either({b.box({}, {5, 5, 5}), b.rod({}, 1, 2, 17), b.rod({}, 2, 2, 17)});
  const NodeId spider = b.less({arms, b.rod({}, 1, 0.8, 18), b.rod({}, 2, 0.8, 18)});
  const NodeId first = yoke(b);
  b.place = b.place * Affine::rotation({0, 1, 1}, 2 * kQuarterTurn);
  return b.either({spider, first, yoke(b)});
}

}  // namespace

Solid cardans(int across, int deep, int high) {
  Builder b(76);
  std::vector<NodeId> joints;
  for (int i = 0; i < across * deep * high; ++i) {
    const int row = i / across;
    const int layer = row / deep;
    b.place = Affine::translation({33.0 * (i % across), 19.0 * (row % deep), 19.0 * layer}) *
              Affine::rotation({1, 0, 0}, b.random(0, kQuarterTurn));
    joints.push_back(cardan(b));
  }
  b.either(joints);
  return b.solid;
}

Solid cheese() {
  Builder b(112);
  std::vector<NodeId> parts{b.box({}, {100, 100, 100})};
  for (int i = 0; i < 2500; ++i) {
    parts.push_back(b.ball(b.random_point(50), b.random(1.5, 5)));
  }
  b.less(parts);
  return b.solid;
}

Solid spheres() {
  Builder b(152);
  std::vector<NodeId> groups;
  for (int i = 0; i < 69; ++i) {
    const Vec3 center = b.random_point(36);
    const auto ball = [&](double radius) { return b.ball(center + b.random_point(6), radius); };
    groups.push_back(
        b.less({b.both({ball(15), b.either({ball(12), ball(12)})}), ball(8), ball(8)}));
  }
  b.either(groups);
  return b.solid;
}

Solid cubes() {
  Builder b(4);
  std::vector<NodeId> parts{b.box({}, {100, 100, 100})};
  for (int i = 0; i < 8500; ++i) {
    parts.push_back(b.box(b.random_point(50), Vec3{1, 1, 1} * b.random(2, 5)));
  }
  b.less(parts);
  return b.solid;
}

Solid lenses(int count) {
  Builder b(24);
  const int side = static_cast<int>(std::ceil(std::sqrt(count)));
  std::vector<NodeId> parts{b.box({side - 1.0, side - 1.0, -1}, {2.0 * side, 2.0 * side, 2})};
  for (int i = 0; i < count; ++i) {
    const int row = i / side;
    const Vec3 center{2.0 * (i % side), 2.0 * row, 0};
    parts.push_back(
        b.both({b.ball(center + Vec3{0.4, 0, 0}, 1), b.ball(center - Vec3{0.4, 0, 0}, 1)}));
  }
  b.less(parts);
  return b.solid;
}

}  // namespace dexel::scenes
