#include "host/cast/compile.h"

#include <optional>
#include <random>

#include "host/solid/implicit.h"

namespace dexel {
namespace {

/// A slot: some primitives, or their complement.
struct Literal {
  std::vector<NodeId> nodes;
  bool negated = false;
  bool needs_all = false;
};

/// With complements pushed down to the leaves, the tree is layers of "all of" and "any of".
struct Clause {
  bool is_all = false;
  std::vector<Literal> literals;
  std::vector<std::size_t> clauses;
  std::optional<std::size_t> shared[2];  ///< The literal that others join, by `negated`.
  std::uint32_t slots = 0;
  std::uint32_t first_slot = 0;
  std::uint32_t if_true = 0;
  std::uint32_t if_false = 0;
};

bool is_convex(const Primitive& primitive) {
  // An implicit shape never encloses a point twice, which is all that counting needs.
  return primitive.implicit || primitive.mesh->convex;
}

void add_literal(Clause& clause, NodeId node, bool negated, bool may_share) {
  std::optional<std::size_t>& shared = clause.shared[negated ? 1 : 0];
  if (may_share && shared) {
    clause.literals[*shared].nodes.push_back(node);
    return;
  }
  if (may_share) {
    shared = clause.literals.size();
  }
  clause.literals.push_back({{node}, negated, clause.is_all != negated});
}

/// The first clause is the root, and each comes before those inside it.
std::vector<Clause> make_clauses(const Solid& solid, const Regions& regions, bool share_values) {
  struct Place {
    std::size_t clause = 0;
    bool negated = false;
  };
  std::vector<Clause> clauses(1);
  std::vector<Place> places(solid.nodes().size());
  const auto is_live = [&](NodeId id) { return !regions.of_node[id].empty(); };
  for (auto id = static_cast<NodeId>(solid.nodes().size()); id-- > 0;) {
    const Node& node = solid.nodes()[id];
    auto [clause, negated] = places[id];
    if (!is_live(id)) {
      continue;
    }
    if (node.operation == Operation::kPrimitive) {
      const bool united = clauses[clause].is_all == negated;
      add_literal(clauses[clause], id, negated,
                  share_values && (united || is_convex(solid.primitives()[node.primitive])));
      continue;
    }
    const bool is_all = (node.operation == Operation::kUnion) == negated;
    const bool branches = std::count_if(node.children.begin(), node.children.end(), is_live) > 1;
    if (branches && is_all != clauses[clause].is_all) {
      clauses[clause].clauses.push_back(clauses.size());
      clause = clauses.size();
      clauses.emplace_back().is_all = is_all;
    }
    for (const NodeId child : node.children) {
      const bool cuts = node.operation == Operation::kDifference && child != node.children.front();
      places[child] = {clause, negated != cuts};
    }
  }
  return clauses;
}

/// For each node, whether an intersection or the cutting side of a difference lies above it.
std::vector<bool> find_intersected(const std::vector<Node>& nodes) {
  std::vector<bool> intersected(nodes.size());
  for (std::size_t id = nodes.size(); id-- > 0;) {
    const Node& node = nodes[id];
    for (const NodeId child : node.children) {
      intersected[child] =
          intersected[id] ||
          (node.operation == Operation::kIntersection && node.children.size() > 1) ||
          (node.operation == Operation::kDifference && child != node.children.front());
    }
  }
  return intersected;
}

/// Skew-binary jump pointers along the chains of `if_outside`.
void add_leaps(std::vector<raster::Rule>& rules) {
  std::vector<std::uint32_t> height(rules.size() + 2);
  const auto leap = [&](std::uint32_t at) { return at < rules.size() ? rules[at].leap : at; };
  for (std::size_t at = rules.size(); at-- > 0;) {
    const std::uint32_t next = rules[at].if_outside;
    const std::uint32_t far = leap(next);
    height[at] = height[next] + 1;
    const bool even = height[next] - height[far] == height[far] - height[leap(far)];
    rules[at].leap = even ? leap(far) : next;
  }
}

}  // namespace

CompiledTree compile(const Solid& solid, const Regions& regions, bool share_values) {
  std::vector<Clause> clauses = make_clauses(solid, regions, share_values);
  for (auto clause = clauses.rbegin(); clause != clauses.rend(); ++clause) {
    clause->slots = static_cast<std::uint32_t>(clause->literals.size());
    for (const std::size_t inner : clause->clauses) {
      clause->slots += clauses[inner].slots;
    }
  }
  CompiledTree tree;
  tree.rules.resize(clauses[0].slots);
  clauses[0].if_false = clauses[0].slots;
  clauses[0].if_true = clauses[0].slots + 1;
  const std::vector<bool> intersected = find_intersected(solid.nodes());
  std::mt19937_64 random;
  for (const Clause& clause : clauses) {
    std::uint32_t slot = clause.first_slot;
    // Takes the next `count` slots, and tells where to go if they hold and if they do not.
    const auto take = [&](std::uint32_t count) {
      slot += count;
      const bool is_last = slot == clause.first_slot + clause.slots;
      return std::pair{is_last || !clause.is_all ? clause.if_true : slot,
                       is_last || clause.is_all ? clause.if_false : slot};
    };
    for (const Literal& literal : clause.literals) {
      // An odd value keeps all bits of the key in play when it is counted several times.
      const raster::Membership membership{random() | 1, slot, literal.negated};
      const auto [holds, fails] = take(1);
      tree.rules[membership.slot] = {literal.needs_all ? static_cast<int>(literal.nodes.size()) : 1,
                                     literal.negated ? fails : holds,
                                     literal.negated ? holds : fails, 0};
      for (const NodeId node : literal.nodes) {
        tree.leaves.push_back({node, membership, intersected[node]});
      }
    }
    for (const std::size_t inner : clause.clauses) {
      clauses[inner].first_slot = slot;
      std::tie(clauses[inner].if_true, clauses[inner].if_false) = take(clauses[inner].slots);
    }
  }
  add_leaps(tree.rules);
  std::sort(tree.leaves.begin(), tree.leaves.end(),
            [](const Leaf& a, const Leaf& b) { return a.node < b.node; });
  return tree;
}

}  // namespace dexel
