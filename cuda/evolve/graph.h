// The bag-of-parts e-graph as flat arrays, and populations of its terms. Records are aligned so
// that a GPU reads them 16 bytes at a time.
#pragma once

#include <cstdint>

#include "cuda/runtime/span.h"

namespace dexel::evolve {

/// Cuts that may be stacked: one set-up of one tool, on like pieces.
struct alignas(16) CutGroup {
  int angles = 0;  ///< Names the tool and its angles. Changing them is a full set-up.
  int setup = 0;   ///< Names those and the distance. Changing only that is a partial set-up.
  int capacity = 1;
  int full_ms = 0;
  int partial_ms = 0;
  std::uint32_t hash = 0;  ///< Random bits, from which each random order takes its priority.
};

/// One cut of an atom. It can be made once its parent has been, and cut 0 has no parent.
struct alignas(16) Cut {
  int parent = -1;  ///< Counted from the atom's first cut. It comes earlier, and has at most two.
  int group = 0;
  int chain = 1;  ///< The longest run of cuts in this group that starts here.
  /// A stack takes the sum of its `each_ms` and the largest `lead_ms`.
  int each_ms = 0;
  int lead_ms = 0;
  int error = 0;
  /// Its place in the atom's own quickest and most precise order.
  int cached_step[2] = {0, 0};
};

/// Parts laid out in one piece of stock.
struct alignas(16) Atom {
  std::int64_t cost = 0;
  int first_cut = 0;
  int cuts = 0;
  int limited_stock = -1;  ///< Indexes Graph::stock_limits, unless the stock is unlimited.
};

/// An atom, or the union of two classes.
struct alignas(16) Node {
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
/// stores just those: its nodes in preorder, and -1 in the rest of its room.
struct Terms {
  Span<int> nodes;
  int width = 0;  ///< The room of each member.

  DEXEL_DEVICE int* of(Index member) const { return nodes.data() + member * width; }
};

}  // namespace dexel::evolve
