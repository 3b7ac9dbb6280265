#include "host/geometry/weld.h"

#include <bit>
#include <cmath>
#include <unordered_map>

namespace dexel {
namespace {

std::uint64_t hash(Vec3 p) {
  std::uint64_t h = 0;
  for (const double coordinate : {p.x, p.y, p.z}) {
    // Adding zero turns -0 into +0.
    h = (h ^ std::bit_cast<std::uint64_t>(coordinate + 0.0));
    h = (h ^ (h >> 32)) * 0x9e3779b97f4a7c15U;
  }
  return h ^ (h >> 32);
}

}  // namespace

void weld(Mesh& mesh) {
  std::vector<Id> table(std::bit_ceil(mesh.vertices.size() * 5 / 4 + 2), kNoId);
  std::vector<Id> renumbered(mesh.vertices.size(), kNoId);
  std::vector<Vec3> distinct;
  const auto number_of = [&](Vec3 p) {
    std::size_t slot = hash(p) & (table.size() - 1);
    for (; table[slot] != kNoId; slot = (slot + 1) & (table.size() - 1)) {
      if (distinct[table[slot]] == p) {
        return table[slot];
      }
    }
    distinct.push_back(p);
    return table[slot] = static_cast<Id>(distinct.size() - 1);
  };
  std::erase_if(mesh.triangles, [&](const Triangle& t) {
    const std::vector<Vec3>& v = mesh.vertices;
    return v[t[0]] == v[t[1]] || v[t[1]] == v[t[2]] || v[t[2]] == v[t[0]];
  });
  for (Triangle& t : mesh.triangles) {
    for (Id& v : t) {
      if (renumbered[v] == kNoId) {
        renumbered[v] = number_of(mesh.vertices[v]);
      }
      v = renumbered[v];
    }
  }
  mesh.vertices = std::move(distinct);
}

// Cells are twice the tolerance wide, so a vertex's neighbours lie in at most eight of them.
void weld_near(Mesh& mesh, std::span<const Id> candidates, double tolerance) {
  const auto cell = [&](Vec3 p) {
    const Vec3 scaled = p * (0.5 / tolerance);
    return hash({std::floor(scaled.x), std::floor(scaled.y), std::floor(scaled.z)});
  };
  std::unordered_multimap<std::uint64_t, Vec3> kept;
  const auto neighbour = [&](Vec3 p) -> const Vec3* {
    for (int corner = 0; corner < 8; ++corner) {
      const auto side = [&](int bit) { return (corner & bit) != 0 ? tolerance : -tolerance; };
      const auto [first, last] = kept.equal_range(cell(p + Vec3{side(1), side(2), side(4)}));
      for (auto other = first; other != last; ++other) {
        if (length(other->second - p) <= tolerance) {
          return &other->second;
        }
      }
    }
    return nullptr;
  };
  for (const Id v : candidates) {
    Vec3& p = mesh.vertices[v];
    if (const Vec3* other = neighbour(p)) {
      p = *other;
    } else {
      kept.emplace(cell(p), p);
    }
  }
  weld(mesh);
}

}  // namespace dexel
