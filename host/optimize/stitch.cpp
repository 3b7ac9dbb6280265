// Joins loose convex pieces into a mesh, and tells its solids apart.
#include <map>
#include <numeric>

#include "host/optimize/surface.h"

namespace dexel::optimize {
namespace {

/// Points sorted along a direction that no flat face is likely to be square to.
class PointIndex {
 public:
  explicit PointIndex(double tolerance) : tolerance_(tolerance) {}

  /// The number of the point in `points` that coincides with `point`, which is added if none does.
  std::uint32_t weld(Vec3 point, std::vector<Vec3>& points) {
    const auto end = sorted_.upper_bound(key(point) + tolerance_);
    for (auto near = sorted_.lower_bound(key(point) - tolerance_); near != end; ++near) {
      if (length(points[near->second] - point) <= tolerance_) {
        return near->second;
      }
    }
    points.push_back(point);
    return sorted_.emplace(key(point), points.size() - 1)->second;
  }

  /// The points on the open segment between two of them, in order.
  std::vector<std::uint32_t> between(std::uint32_t from, std::uint32_t to,
                                     const std::vector<Vec3>& points) const {
    const Vec3 start = points[from];
    const Vec3 along = points[to] - start;
    std::vector<std::uint32_t> found;
    const auto place = [&](std::uint32_t point) { return dot(points[point] - start, along); };
    const auto end = sorted_.upper_bound(std::max(key(start), key(points[to])) + tolerance_);
    for (auto near = sorted_.lower_bound(std::min(key(start), key(points[to])) - tolerance_);
         near != end; ++near) {
      const std::uint32_t point = near->second;
      const Vec3 across = cross(points[point] - start, along);
      if (point != from && point != to && place(point) > 0 && place(point) < dot(along, along) &&
          dot(across, across) <= tolerance_ * tolerance_ * dot(along, along)) {
        found.push_back(point);
      }
    }
    std::ranges::sort(found, {}, place);
    return found;
  }

 private:
  static double key(Vec3 point) { return dot(point, {0.8017837, 0.5345225, 0.2672612}); }

  double tolerance_;
  std::multimap<double, std::uint32_t> sorted_;
};

using Loop = std::vector<std::uint32_t>;

/// A fan about the middle has no flat triangle, though corners may be in line.
void add_fan(const Loop& loop, Mesh& mesh) {
  if (loop.size() == 3) {
    mesh.triangles.push_back({loop[0], loop[1], loop[2]});
  }
  if (loop.size() <= 3) {
    return;
  }
  Polygon corners;
  const auto middle = static_cast<std::uint32_t>(mesh.vertices.size());
  for (size_t i = 0; i < loop.size(); ++i) {
    corners.push_back(mesh.vertices[loop[i]]);
    mesh.triangles.push_back({middle, loop[i], loop[(i + 1) % loop.size()]});
  }
  mesh.vertices.push_back(mean_of(corners));
}

}  // namespace

Mesh stitched(const std::vector<Polygon>& pieces) {
  double scale = 0;
  for (const Polygon& piece : pieces) {
    scale = std::max(scale, length(piece[0]));
  }
  Mesh mesh;
  PointIndex index(1e-9 * scale);
  std::vector<Loop> loops;
  for (const Polygon& piece : pieces) {
    Loop& loop = loops.emplace_back();
    for (const Vec3& corner : piece) {
      loop.push_back(index.weld(corner, mesh.vertices));
    }
  }
  for (const Loop& loop : loops) {
    Loop full;
    for (size_t i = 0; i < loop.size(); ++i) {
      const std::uint32_t next = loop[(i + 1) % loop.size()];
      if (loop[i] != next) {
        full.push_back(loop[i]);
        std::ranges::copy(index.between(loop[i], next, mesh.vertices), std::back_inserter(full));
      }
    }
    add_fan(full, mesh);
  }
  return mesh;
}

std::vector<std::vector<Vec3>> separate_solids(const Mesh& mesh) {
  std::vector<std::uint32_t> parent(mesh.vertices.size());
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](std::uint32_t vertex) {
    while (parent[vertex] != vertex) {
      vertex = parent[vertex] = parent[parent[vertex]];
    }
    return vertex;
  };
  for (const auto& [a, b, c] : mesh.triangles) {
    const std::uint32_t joined = root(a);
    parent[root(b)] = joined;
    parent[root(c)] = joined;
  }
  std::map<std::uint32_t, std::pair<double, std::vector<Vec3>>> shells;
  for (const auto& [a, b, c] : mesh.triangles) {
    const Vec3 origin = mesh.vertices[root(a)];
    shells[root(a)].first +=
        dot(mesh.vertices[a] - origin, cross(mesh.vertices[b] - origin, mesh.vertices[c] - origin));
  }
  for (std::uint32_t vertex = 0; vertex < parent.size(); ++vertex) {
    shells[root(vertex)].second.push_back(mesh.vertices[vertex]);
  }
  std::multimap<double, std::vector<Vec3>, std::greater<>> by_volume;
  for (auto& [first_vertex, shell] : shells) {
    by_volume.insert(std::move(shell));
  }
  std::vector<std::vector<Vec3>> solids;
  for (auto& [volume, vertices] : by_volume) {
    if (volume > 0) {
      solids.push_back(std::move(vertices));
    }
  }
  return solids;
}

}  // namespace dexel::optimize
