#include "host/geometry/convex_sum.h"

#include <unordered_set>

#include "host/geometry/boxes.h"
#include "host/geometry/hull.h"

namespace dexel {

SupportFinder::SupportFinder(const Mesh& hull) : hull_(hull), neighbours_(hull.vertices.size()) {
  for (const Triangle& t : hull.triangles) {
    for (std::size_t i = 0; i < 3; ++i) {
      neighbours_[t[i]].push_back(t[(i + 1) % 3]);
    }
  }
}

Id SupportFinder::farthest(Vec3 direction) {
  const auto height = [&](Id v) { return dot(hull_.vertices[v], direction); };
  // A vertex within a flat underside has no higher neighbour either, and needs a full search.
  double best = height(current_);
  bool has_lower_neighbour = false;
  for (Id from = ~current_; from != current_;) {
    from = current_;
    has_lower_neighbour = false;
    const double level = best;
    for (const Id v : neighbours_[from]) {
      const double run = length(hull_.vertices[v] - hull_.vertices[from]) * length(direction);
      has_lower_neighbour |= height(v) < level - 1e-6 * run;
      if (height(v) <= best) {
        continue;
      }
      best = height(v);
      current_ = v;
    }
  }
  for (Id v = 0; !has_lower_neighbour && v < hull_.vertices.size(); ++v) {
    if (height(v) > height(current_)) {
      current_ = v;
    }
  }
  return current_;
}

Mesh hull_of_sums(std::span<const Vec3> a, std::span<const Vec3> b) {
  std::vector<Vec3> sums;
  sums.reserve(a.size() * b.size());
  for (const Vec3& p : a) {
    for (const Vec3& q : b) {
      sums.push_back(p + q);
    }
  }
  return convex_hull(sums);
}

// The sum's farthest point in any direction is the sum of the operands' farthest points. Starting
// from the operands' own faces, add that point for each face of the hull so far, until none is new.
Mesh convex_sum(const Mesh& a, const Mesh& b) {
  constexpr std::size_t kFewPairs = 5000;
  if (a.vertices.size() * b.vertices.size() <= kFewPairs) {
    return hull_of_sums(a.vertices, b.vertices);
  }
  SupportFinder in_a(a);
  SupportFinder in_b(b);
  std::unordered_set<std::uint64_t> tried;
  std::vector<Vec3> points;
  const auto add = [&](Id i, Id j) {
    if (!tried.insert((std::uint64_t{i} << 32) | j).second) {
      return;
    }
    points.push_back(a.vertices[i] + b.vertices[j]);
  };
  for (const Triangle& t : a.triangles) {
    for (const Id i : t) {
      add(i, in_b.farthest(normal_of(a, t)));
    }
  }
  for (const Triangle& t : b.triangles) {
    for (const Id j : t) {
      add(in_a.farthest(normal_of(b, t)), j);
    }
  }
  const double slack = 1e-9 * length(bounds(points).size());
  while (true) {
    Mesh hull = convex_hull(points);
    points = hull.vertices;
    for (const Triangle& t : hull.triangles) {
      const Vec3 n = normal_of(hull, t);
      const Id i = in_a.farthest(n);
      const Id j = in_b.farthest(n);
      if (dot(a.vertices[i] + b.vertices[j] - hull.vertices[t[0]], n) > slack * length(n)) {
        add(i, j);
      }
    }
    if (points.size() == hull.vertices.size()) {
      return hull;
    }
  }
}

}  // namespace dexel
