// A warp breeds each child. Its lanes take every step together, and share the searches through the
// parents' terms.
#include "cuda/evolve/breeding.h"
#include "cuda/evolve/hash.h"
#include "cuda/runtime/launch.h"

namespace dexel::evolve::DEXEL_BACKEND {
namespace {

constexpr int kCrossoverPercent = 95;
constexpr int kMutationPercent = 80;

/// The nodes of a class.
struct NodeRange {
  int first;
  int end;
};

/// Looks genes up in a parent's term. A child mostly asks in the parent's own order, so the search
/// resumes where the last one ended.
struct Parent {
  const int* term;
  int size = 0;
  int cursor = 0;

  DEXEL_DEVICE Parent(const Terms& terms, int member) : term(terms.of(member)) {
    for (int at = lane(); at < terms.width; at += kWarp) {
      size += term[at] >= 0 ? 1 : 0;
    }
    size = warp_sum(size);
  }

  DEXEL_DEVICE int gene(NodeRange eclass) {
    for (int tries = 1; tries <= size; tries += kWarp) {
      const int ahead = cursor + dexel::min(tries + lane(), size);
      const int at = ahead < size ? ahead : ahead - size;
      const int node = term[at];
      if (const std::uint32_t found = warp_ballot(node >= eclass.first && node < eclass.end)) {
        cursor = warp_broadcast(at, lowest_bit(found));
        return warp_broadcast(node, lowest_bit(found));
      }
    }
    return -1;
  }
};

/// Two lanes read the two ends.
DEXEL_DEVICE NodeRange nodes_of(const Graph& graph, int eclass) {
  const int mine = graph.first_node[eclass + lane() % 2];
  return {warp_broadcast(mine, 0),
          kWarp > 1 ? warp_broadcast(mine, 1) : graph.first_node[eclass + 1]};
}

/// Writes a term in preorder, and keeps the stack of classes that still need a node. Lanes hold the
/// latest nodes and the bottom of the stack. The rest of the stack is at the far end of the term's
/// own room: the whole term fits there, so the two never meet.
class ChildTerm {
 public:
  DEXEL_DEVICE ChildTerm(const Terms& terms, int child)
      : term_(terms.of(child)), width_(terms.width) {}

  DEXEL_DEVICE int size() const { return size_; }
  DEXEL_DEVICE bool has_open_classes() const { return depth_ > 0; }

  DEXEL_DEVICE void append(int node) {
    node_ = lane() == size_ % kWarp ? node : node_;
    if (++size_ % kWarp == 0) {
      warp_sync();
      term_[size_ - kWarp + lane()] = node_;
    }
  }

  DEXEL_DEVICE void push(int eclass) {
    eclass_ = lane() == depth_ ? eclass : eclass_;
    if (!is_held(depth_)) {
      warp_sync();
      if (lane() == 0) {
        term_[width_ - 1 - depth_] = eclass;
      }
      warp_sync();
    }
    ++depth_;
  }

  DEXEL_DEVICE int pop() {
    --depth_;
    return is_held(depth_) ? warp_broadcast(eclass_, depth_) : term_[width_ - 1 - depth_];
  }

  DEXEL_DEVICE void finish() {
    warp_sync();
    for (int at = size_ - size_ % kWarp + lane(); at < width_; at += kWarp) {
      term_[at] = at < size_ ? node_ : -1;
    }
  }

 private:
  DEXEL_DEVICE static bool is_held(int depth) { return kWarp > 1 && depth < kWarp; }

  int* term_;
  int width_;
  int size_ = 0;
  int depth_ = 0;
  int node_ = 0;
  int eclass_ = 0;
};

DEXEL_DEVICE void breed_child(const Graph& graph, const Population& population, int child,
                              std::uint64_t seed) {
  const Terms& terms = population.terms;
  Parent mother(terms, population.size + below(mix(seed, 0), population.size));
  Parent father(terms, population.size + below(mix(seed, 1), population.size));
  const auto classes = static_cast<int>(graph.design_score.size());
  const bool crosses = below(mix(seed, 2), 100) < kCrossoverPercent;
  const int point = crosses ? below(mix(seed, 3), classes) : classes;
  const bool mutates = below(mix(seed, 4), 100) < kMutationPercent;
  const int mutated = mutates ? below(mix(seed, 5), mother.size) : -1;

  // The root classes share one gene, which so chooses the design as well.
  int node = mutated == 0
                 ? graph.root_nodes[below(mix(seed, 6), static_cast<int>(graph.root_nodes.size()))]
                 : mother.term[0];
  ChildTerm term(terms, child);
  for (;;) {
    term.append(node);
    const Node chosen = graph.nodes[node];
    if (chosen.atom < 0) {
      term.push(chosen.right);
    } else if (!term.has_open_classes()) {
      break;
    }
    const int eclass = chosen.atom < 0 ? chosen.left : term.pop();
    const NodeRange nodes = nodes_of(graph, eclass);
    node = -1;
    if (term.size() != mutated) {
      node = eclass < point ? -1 : father.gene(nodes);
      node = node >= 0 ? node : mother.gene(nodes);
      node = node >= 0 || eclass >= point ? node : father.gene(nodes);
    }
    node =
        node >= 0 ? node : nodes.first + below(mix(seed, 7 + term.size()), nodes.end - nodes.first);
  }
  term.finish();
}

}  // namespace

void breed(Device& device, const Graph& graph_in, const Population& population_in,
           std::uint64_t seed) {
  const Graph graph = graph_in;
  const Population population = population_in;
  const auto breed_one = [=] DEXEL_DEVICE(Index child) {
    breed_child(graph, population, static_cast<int>(child), mix(seed, child));
  };
  for_each_warp(device, "breed", population.size, breed_one, 1 + 4096 / graph.max_nodes);
}

void keep_survivors(Device& device, const Population& from_in, Span<const int> survivors,
                    const Population& to_in) {
  const Population from = from_in;
  const Population to = to_in;
  const auto keep = [=] DEXEL_DEVICE(Index i) {
    const int survivor = survivors[i];
    for (int at = lane(); at < to.terms.width; at += kWarp) {
      to.terms.of(to.size + i)[at] = from.terms.of(survivor)[at];
    }
    for (Index k = lane(); k < to.objective_count; k += kWarp) {
      to.objectives[(2 * k + 1) * to.size + i] = from.objectives[2 * k * from.size + survivor];
    }
  };
  for_each_warp(device, "keep survivors", to.size, keep, 1 + 65536 / to.terms.width);
}

}  // namespace dexel::evolve::DEXEL_BACKEND
