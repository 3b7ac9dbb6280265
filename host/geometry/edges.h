// Which triangles of a mesh meet at each edge, and the loops that loose edges form.
#pragma once

#include <span>
#include <vector>

#include "host/geometry/meshes.h"

namespace dexel {

/// One triangle's side of an edge.
struct HalfEdge {
  Id from;
  Id to;
  Id triangle;

  /// +1 or -1. They sum to zero over each edge of a closed, consistently oriented mesh.
  int sense() const { return from < to ? 1 : -1; }
};

using Loop = std::vector<Id>;

/// Follows half-edges into loops, none of which passes a vertex twice. As many of them must leave
/// each vertex as reach it.
std::vector<Loop> follow_loops(const std::vector<HalfEdge>& border, std::size_t vertex_count);

class EdgeTable {
 public:
  explicit EdgeTable(const Mesh& mesh);

  /// Calls `visit` with the half-edges of each edge.
  template <class Visit>
  void for_each(const Visit& visit) const {
    const std::span<const HalfEdge> all(halves_);
    for (std::size_t first = 0, last = 0; first < all.size(); first = last) {
      while (last < all.size() && same_edge(all[first], all[last])) {
        ++last;
      }
      visit(all.subspan(first, last - first));
    }
  }

  /// The half-edges that no opposite one cancels.
  std::vector<HalfEdge> unmatched() const;

  std::vector<Loop> border_loops() const { return follow_loops(unmatched(), vertex_count_); }

 private:
  static bool same_edge(const HalfEdge& a, const HalfEdge& b) {
    return (a.from == b.from && a.to == b.to) || (a.from == b.to && a.to == b.from);
  }

  std::size_t vertex_count_;
  std::vector<HalfEdge> halves_;
};

}  // namespace dexel
