#include "host/geometry/cap.h"

#include <algorithm>

#include "host/geometry/boxes.h"
#include "host/geometry/frame.h"
#include "host/geometry/triangulate.h"

namespace dexel {
namespace {

/// The search is cubic in this.
constexpr std::size_t kLongestSearchedLoop = 250;

bool is_bent(std::span<const Vec3> points) {
  const Vec3 normal = area_vector(points);
  const double allowed = 1e-4 * length(bounds(points).size()) * length(normal);
  return std::ranges::any_of(
      points, [&](Vec3 p) { return std::abs(dot(p - points[0], normal)) >= allowed; });
}

/// For the stretch from i to j of n points, entry i × n + j is the apex of the triangle on that
/// chord in the stretch's triangulation of least area (Barequet and Sharir).
std::vector<std::size_t> best_apexes(std::span<const Vec3> points) {
  const std::size_t n = points.size();
  std::vector<double> least(n * n);
  std::vector<std::size_t> apexes(n * n);
  for (std::size_t span = 2; span < n; ++span) {
    for (std::size_t i = 0, j = span; j < n; ++i, ++j) {
      least[i * n + j] = HUGE_VAL;
      for (std::size_t k = i + 1; k < j; ++k) {
        const double area = least[i * n + k] + least[k * n + j] +
                            length(cross(points[k] - points[i], points[j] - points[i]));
        if (area >= least[i * n + j]) {
          continue;
        }
        least[i * n + j] = area;
        apexes[i * n + j] = k;
      }
    }
  }
  return apexes;
}

}  // namespace

void add_cap(Mesh& mesh, std::span<const Id> loop) {
  std::vector<Vec3> points;
  points.reserve(loop.size());
  for (const Id i : loop) {
    points.push_back(mesh.vertices[i]);
  }
  if (loop.size() > kLongestSearchedLoop || !is_bent(points)) {
    add_face(mesh, loop);
    return;
  }
  const std::vector<std::size_t> apexes = best_apexes(points);
  std::vector<std::pair<std::size_t, std::size_t>> chords{{0, loop.size() - 1}};
  while (!chords.empty()) {
    const auto [i, j] = chords.back();
    chords.pop_back();
    if (j - i < 2) {
      continue;
    }
    const std::size_t k = apexes[i * loop.size() + j];
    mesh.triangles.push_back({loop[i], loop[k], loop[j]});
    chords.insert(chords.end(), {{i, k}, {k, j}});
  }
}

}  // namespace dexel
