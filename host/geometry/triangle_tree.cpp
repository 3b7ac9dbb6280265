#include "host/geometry/triangle_tree.h"

#include <numeric>

namespace dexel {

Vec3 generic_point(std::span<const Vec3> polygon) {
  Vec3 sum{};
  double total = 0;
  double weight = 0.3183098862;
  for (const Vec3& p : polygon) {
    weight = weight * 3.9 * (1 - weight);
    sum = sum + (p - polygon[0]) * (1 + weight);
    total += 1 + weight;
  }
  return polygon[0] + sum * (1 / total);
}

TriangleTree::TriangleTree(std::vector<Corners> triangles)
    : triangles_(std::move(triangles)), order_(triangles_.size()) {
  std::iota(order_.begin(), order_.end(), 0U);
  std::vector<Vec3> centers;
  centers.reserve(triangles_.size());
  for (const Corners& corners : triangles_) {
    const Box box = bounds(corners);
    centers.push_back(box.center());
  }
  if (!triangles_.empty()) {
    build(0, static_cast<Id>(order_.size()), centers);
  }
}

void TriangleTree::build(Id first, Id count, const std::vector<Vec3>& centers) {
  constexpr Id kLeafSize = 4;
  const std::span<Id> members = std::span(order_).subspan(first, count);
  const std::size_t index = nodes_.size();
  nodes_.push_back({{}, 0, first, count <= kLeafSize ? count : 0});
  Box box;
  if (count <= kLeafSize) {
    for (const Id t : members) {
      box.add(bounds(triangles_[t]));
    }
  } else {
    Box spread;
    for (const Id t : members) {
      spread.add(centers[t]);
    }
    const Vec3 size = spread.size();
    double Vec3::* axis = size.x >= size.y ? &Vec3::x : &Vec3::y;
    if (size.z > size.*axis) {
      axis = &Vec3::z;
    }
    std::ranges::nth_element(members, members.begin() + count / 2, {},
                             [&](Id t) { return centers[t].*axis; });
    build(first, count / 2, centers);
    build(first + count / 2, count - count / 2, centers);
    box = nodes_[index + 1].box;
    box.add(nodes_[nodes_[index + 1].after].box);
  }
  nodes_[index].box = box;
  nodes_[index].after = static_cast<Id>(nodes_.size());
}

template <class Test, class Visit>
void TriangleTree::walk(const Test& test, const Visit& visit) const {
  for (std::size_t i = 0; i < nodes_.size();) {
    const Node& node = nodes_[i];
    if (!test(node.box)) {
      i = node.after;
      continue;
    }
    for (Id k = 0; k < node.count; ++k) {
      visit(order_[node.first + k]);
    }
    ++i;
  }
}

void TriangleTree::near(const Box& box, FunctionRef<void(Id)> visit) const {
  const auto test = [&](const Box& other) { return intersects(box, other); };
  walk(test, [&](Id t) {
    if (test(bounds(triangles_[t]))) {
      visit(t);
    }
  });
}

void TriangleTree::cast(Vec3 origin, Vec3 direction,
                        FunctionRef<void(Id, double, int)> visit) const {
  const Vec3 inverse{1 / direction.x, 1 / direction.y, 1 / direction.z};
  const auto test = [&](const Box& box) {
    double enter = 0;
    double leave = HUGE_VAL;
    for (double Vec3::* axis : {&Vec3::x, &Vec3::y, &Vec3::z}) {
      const double a = (box.min.*axis - origin.*axis) * inverse.*axis;
      const double b = (box.max.*axis - origin.*axis) * inverse.*axis;
      enter = std::max(enter, std::min(a, b));
      leave = std::min(leave, std::max(a, b));
    }
    return enter <= leave * (1 + 1e-12);
  };
  walk(test, [&](Id t) {
    const Vec3 a = triangles_[t][0] - origin;
    const Vec3 b = triangles_[t][1] - origin;
    const Vec3 c = triangles_[t][2] - origin;
    // An edge gives its two triangles exactly opposite values, so a ray cannot slip between them.
    const double u = dot(direction, cross(b, c));
    const double v = dot(direction, cross(c, a));
    if (u == 0 || (u > 0) != (v > 0)) {
      return;
    }
    const double w = dot(direction, cross(a, b));
    if (v == 0 || w == 0 || (u > 0) != (w > 0)) {
      return;
    }
    const Vec3 hit = (a * u + b * v + c * w) * (1 / (u + v + w));
    const double distance = dot(hit, direction) / dot(direction, direction);
    if (distance > 0) {
      visit(t, distance, u > 0 ? 1 : -1);
    }
  });
}

}  // namespace dexel
