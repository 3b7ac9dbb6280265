// The regions into which curves cut the plane. Every profile of the default method is a set of
// them.
#pragma once

#include <array>
#include <numeric>

#include "host/reconstruct/crossings.h"

namespace dexel::reconstruct {

struct Stroke {
  cad::Curve curve;
  int carrier = 0;  ///< Strokes on one line or one circle share it.
};

/// Edge e has the half-edges 2e, which runs along its stroke, and 2e + 1, which runs back.
struct Arrangement {
  struct Edge {
    int stroke = 0;
    std::array<double, 2> parameters{};
    std::array<int, 2> ends{};
    std::array<int, 2> regions{-1, -1};  ///< Left and right; -1 is the unbounded one.
    std::vector<Vec2> chords{};
    double length = 0;
  };
  struct Region {
    std::vector<int> half_edges{};  ///< With the region on their left.
    std::vector<Vec2> points{};     ///< A few that lie inside. None in a sliver.
    Rectangle box{};
  };

  std::vector<Stroke> strokes;
  std::vector<Vec2> vertices;
  std::vector<Edge> edges;
  std::vector<std::vector<int>> leaving;  ///< Each vertex's half-edges, counter-clockwise.
  std::vector<Region> regions;

  int start(int half) const { return edges[half / 2].ends[half % 2]; }
  int left(int half) const { return edges[half / 2].regions[half % 2]; }
  const Stroke& stroke(int half) const { return strokes[edges[half / 2].stroke]; }
  /// The next half-edge clockwise about the start of this one.
  int clockwise(int half) const;
};

/// Points within `tolerance` are one vertex. Where strokes overlap, the earlier one is kept.
Arrangement arrange(std::vector<Stroke> strokes, double tolerance);

/// Disjoint sets of the numbers below a count.
class Groups {
 public:
  explicit Groups(size_t count) : parent_(count) { std::iota(parent_.begin(), parent_.end(), 0); }
  int root(int member) {
    while (parent_[member] != member) {
      member = parent_[member] = parent_[parent_[member]];
    }
    return member;
  }
  void join(int first, int second) { parent_[root(first)] = root(second); }

 private:
  std::vector<int> parent_;
};

}  // namespace dexel::reconstruct
