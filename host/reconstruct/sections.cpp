#include "host/reconstruct/sections.h"

#include <algorithm>
#include <map>
#include <set>
#include <span>

namespace dexel::reconstruct {
namespace {

using MeshEdge = std::pair<std::uint32_t, std::uint32_t>;
using Chain = std::span<const Vec2>;

/// From the first point through the second to the third, if it stays near all the chain's chords.
std::optional<cad::Arc> arc_through(Vec2 a, Vec2 b, Vec2 c, Chain chain, double tolerance) {
  const Vec2 u = b - a;
  const Vec2 v = c - a;
  const double turn = cross(u, v);
  if (std::abs(turn) < 1e-3 * length(u) * length(v) || turn == 0) {
    return std::nullopt;
  }
  const Vec2 center =
      a + Vec2{v.y * dot(u, u) - u.y * dot(v, v), u.x * dot(v, v) - v.x * dot(u, u)} * (0.5 / turn);
  const double radius = length(a - center);
  for (size_t i = 0; i + 1 < chain.size(); ++i) {
    for (const Vec2 point : {chain[i], (chain[i] + chain[i + 1]) * 0.5}) {
      if (std::abs(length(point - center) - radius) > tolerance) {
        return std::nullopt;
      }
    }
  }
  double sweep = std::atan2(cross(a - center, c - center), dot(a - center, c - center));
  sweep += sweep * turn < 0 ? std::copysign(cad::kFullTurn, turn) : 0;
  return cad::Arc{center, radius, std::atan2(a.y - center.y, a.x - center.x), sweep};
}

/// Douglas and Peucker's simplification, which also tries an arc before it splits.
void fit_chain(Chain chain, double tolerance, std::vector<cad::Curve>& curves) {
  const Vec2 along = chain.back() - chain.front();
  const bool is_closed = length(along) < 1e-3 * tolerance;
  size_t farthest = 0;
  double most = 0;
  for (size_t i = 1; i + 1 < chain.size(); ++i) {
    const Vec2 from = chain[i] - chain.front();
    const double gap = is_closed ? length(from) : std::abs(cross(along, from)) / length(along);
    farthest = gap > most ? i : farthest;
    most = std::max(most, gap);
  }
  if (most <= tolerance) {
    curves.push_back({cad::Line{chain.front(), chain.back()}});
    return;
  }
  std::optional<cad::Arc> arc =
      is_closed ? arc_through(chain.front(), chain[chain.size() / 3], chain[chain.size() * 2 / 3],
                              chain, tolerance)
                : arc_through(chain.front(), chain[farthest], chain.back(), chain, tolerance);
  if (arc) {
    curves.push_back({is_closed ? cad::Arc{arc->center, arc->radius} : *arc});
    return;
  }
  fit_chain(chain.first(farthest + 1), tolerance, curves);
  fit_chain(chain.subspan(farthest), tolerance, curves);
}

/// An open chain runs on a little at both ends, to cross the walls that it stopped at.
void add_chain(const std::vector<Vec2>& chain, double tolerance, std::vector<cad::Curve>& curves) {
  const size_t first = curves.size();
  fit_chain(chain, tolerance, curves);
  if (chain.front() == chain.back()) {
    return;
  }
  for (const cad::Curve& outward : {reversed(curves[first]), curves.back()}) {
    const auto [end, along] = sample_curve(outward, 1);
    if (length(along) > tolerance) {
      curves.push_back({cad::Line{end, end + along * (8 * tolerance / length(along))}});
    }
  }
}

void add_section(const std::vector<Vec3>& vertices, const std::vector<Triangle>& sloping,
                 double height, double tolerance, std::vector<cad::Curve>& curves) {
  std::map<MeshEdge, MeshEdge> next;
  std::set<MeshEdge> reached;
  for (const Triangle& triangle : sloping) {
    std::array<MeshEdge, 2> crossed{};
    for (int k = 0; k < 3; ++k) {
      const std::uint32_t from = triangle[k];
      const std::uint32_t to = triangle[(k + 1) % 3];
      if ((vertices[from].z > height) != (vertices[to].z > height)) {
        crossed[vertices[from].z > height ? 0 : 1] = std::minmax(from, to);
      }
    }
    if (crossed[0] != crossed[1]) {
      next[crossed[0]] = crossed[1];
      reached.insert(crossed[1]);
    }
  }
  const auto follow = [&](MeshEdge edge) {
    std::vector<Vec2> chain;
    while (true) {
      const Vec3 a = vertices[edge.first];
      const Vec3 b = vertices[edge.second];
      const Vec3 point = a + (b - a) * ((height - a.z) / (b.z - a.z));
      chain.push_back({point.x, point.y});
      const auto step = next.extract(edge);
      if (step.empty()) {
        return add_chain(chain, tolerance, curves);
      }
      edge = step.mapped();
    }
  };
  for (const auto& link : std::map(next)) {
    if (!reached.contains(link.first)) {
      follow(link.first);
    }
  }
  while (!next.empty()) {
    follow(next.begin()->first);
  }
}

}  // namespace

Sections sections_of(const Mesh& mesh, const cad::Frame& frame, int count, double tolerance_mm) {
  std::vector<Vec3> vertices;
  for (const Vec3 vertex : mesh.vertices) {
    const Vec2 flat = frame.to_plane(vertex);
    vertices.push_back({flat.x, flat.y, frame.height_of(vertex)});
  }
  std::vector<Triangle> sloping;
  std::vector<std::pair<double, double>> shares;
  double total = 0;
  for (const Triangle& triangle : mesh.triangles) {
    const auto [a, b, c] =
        std::array{vertices[triangle[0]], vertices[triangle[1]], vertices[triangle[2]]};
    const Vec3 normal = cross(b - a, c - a);
    const double across = std::hypot(normal.x, normal.y);
    if (std::abs(normal.z) > 0.01 * across && across > 0.01 * std::abs(normal.z)) {
      sloping.push_back(triangle);
      // A step misses the most where a face slopes halfway.
      const double share = std::sqrt(std::abs(normal.z) * across) / 8;
      const auto [low, high] = std::minmax({a.z, b.z, c.z});
      for (int k = 0; k < 8; ++k) {
        shares.emplace_back(std::lerp(low, high, k / 7.0), share);
        total += share;
      }
    }
  }
  std::ranges::sort(shares);
  Sections sections;
  double passed = 0;
  double due = 0;
  for (size_t i = 0; i < shares.size(); passed += shares[i++].second) {
    if ((passed >= due || i + 1 == shares.size()) &&
        (sections.levels.empty() || shares[i].first > sections.levels.back() + tolerance_mm)) {
      sections.levels.push_back(shares[i].first);
      due = passed + total / count;
    }
  }
  for (size_t k = 0; k + 1 < sections.levels.size(); ++k) {
    const double height = std::lerp(sections.levels[k], sections.levels[k + 1], 0.5003);
    add_section(vertices, sloping, height, tolerance_mm, sections.curves);
  }
  return sections;
}

}  // namespace dexel::reconstruct
