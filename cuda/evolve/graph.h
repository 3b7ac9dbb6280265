// The bag-of-parts e-graph as flat arrays, and populations of its terms.
#pragma once

#include <cstdint>

#include "cuda/runtime/span.h"

namespace dexel::evolve {

/// Cuts that may be stacked: one set-up of one tool, on like pieces.
struct CutGroup {
  int angles = 0;  ///< Names the tool and its angles. Changing them is a full set-up.
  int setup = 0;   ///< Names those and the distance. Changing only that is a partial set-up.
  int capacity = 1;
  int full_ms = 0;
  int partial_ms = 0;
};

/// One cut of an atom. It can be made once its parent has been, and cut 0 has no parent.
struct Cut {
  int children[2] = {-1, -1};  ///< Counted from the atom's first cut.
  int group = 0;
  int waits = 0;  ///< 1 if the parent is in another group.
  int chain = 1;  ///< The longest run of cuts in this group that starts here.
  /// A stack takes the sum of its `each_ms` and the largest `lead_ms`.
  int each_ms = 0;
  int lead_ms = 0;
  int error = 0;
  /// Its place in the atom's own quickest and most precise order.
  int cached_step[2] = {0, 0};
};

/// Parts laid out in one piece of stock.
struct Atom {
  std::int64_t cost = 0;
  int first_cut = 0;
  int cuts = 0;
  int limited_stock = -1;  ///< Indexes Graph::stock_limits, unless the stock is unlimited.
};

/// An atom, or the union of two classes.
struct Node {
  int owner = 0;
  int atom = -1;
  int left = -1;
  int right = -1;
};

struct Graph {
  Span<const int> first_node;      ///< For each class, and one more.
  Span<const float> design_score;  ///< For each class.
  Span<const Node> nodes;
  Span<const int> root_nodes;  ///< The nodes of every class that is a whole design.
  Span<const Atom> atoms;
  Span<const Cut> cuts;
  Span<const CutGroup> groups;
  Span<const int> stock_limits;
  /// No term is larger than these.
  int max_nodes = 0;
  int max_cuts = 0;
  int max_groups = 0;
};

/// A genome chooses a node for each class, but only the genes that its term uses matter. A member
/// stores just those: its nodes in preorder, ended by -1 if there is room.
struct Terms {
  Span<int> nodes;  ///< Node `position` of `member` is at position * stride + member.
  int stride = 0;

  DEXEL_DEVICE int& at(int member, int position) const {
    return nodes[Index{position} * stride + member];
  }
};

}  // namespace dexel::evolve
