#include "host/geometry/edges.h"

#include <algorithm>
#include <cstdlib>
#include <numeric>

namespace dexel {

// A counting sort by the lower vertex leaves only a few half-edges to sort by the higher one.
EdgeTable::EdgeTable(const Mesh& mesh)
    : vertex_count_(mesh.vertices.size()), halves_(3 * mesh.triangles.size()) {
  std::vector<Id> starts(vertex_count_ + 1);
  for (const Triangle& t : mesh.triangles) {
    for (std::size_t i = 0; i < 3; ++i) {
      ++starts[std::min(t[i], t[(i + 1) % 3])];
    }
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (Id index = 0; index < mesh.triangles.size(); ++index) {
    const Triangle& t = mesh.triangles[index];
    for (std::size_t i = 0; i < 3; ++i) {
      halves_[--starts[std::min(t[i], t[(i + 1) % 3])]] = {t[i], t[(i + 1) % 3], index};
    }
  }
  for (std::size_t v = 0; v < vertex_count_; ++v) {
    std::sort(halves_.begin() + starts[v], halves_.begin() + starts[v + 1],
              [](const HalfEdge& a, const HalfEdge& b) {
                return std::max(a.from, a.to) < std::max(b.from, b.to);
              });
  }
}

std::vector<HalfEdge> EdgeTable::unmatched() const {
  std::vector<HalfEdge> result;
  for_each([&](std::span<const HalfEdge> edge) {
    int excess = 0;
    for (const HalfEdge& half : edge) {
      excess += half.sense();
    }
    for (const HalfEdge& half : edge) {
      if (excess * half.sense() <= 0) {
        continue;
      }
      result.push_back(half);
      excess -= half.sense();
    }
  });
  return result;
}

// A walk can only end where it has been before. There the loop is cut off, and the walk goes on.
std::vector<Loop> follow_loops(const std::vector<HalfEdge>& border, std::size_t vertex_count) {
  if (border.empty()) {
    return {};
  }
  std::vector<Id> leaving(vertex_count, kNoId);
  std::vector<Id> also_leaving(border.size());
  for (Id i = 0; i < border.size(); ++i) {
    also_leaving[i] = leaving[border[i].from];
    leaving[border[i].from] = i;
  }
  std::vector<Loop> loops;
  std::vector<Id> place_in_walk(vertex_count, kNoId);
  Loop walk;
  for (const HalfEdge& start : border) {
    for (Id v = start.from; leaving[v] != kNoId;) {
      place_in_walk[v] = static_cast<Id>(walk.size());
      walk.push_back(v);
      const Id edge = leaving[v];
      leaving[v] = also_leaving[edge];
      v = border[edge].to;
      if (place_in_walk[v] == kNoId) {
        continue;
      }
      loops.emplace_back(walk.begin() + place_in_walk[v], walk.end());
      walk.resize(place_in_walk[v]);
      for (const Id passed : loops.back()) {
        place_in_walk[passed] = kNoId;
      }
    }
  }
  return loops;
}

}  // namespace dexel
