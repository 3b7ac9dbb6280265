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

/// The classes that still need a node are a stack at the far end of the child's own room. A term
/// fits that room, so the two never meet.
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
  int* term = terms.of(child);
  int size = 0;
  for (int top = terms.width;;) {
    const Node chosen = graph.nodes[node];
    const bool forks = chosen.atom < 0;
    const bool ends = !forks && top == terms.width;
    top -= forks ? 1 : 0;
    warp_sync();
    if (lane() == 0) {
      term[size] = node;
      if (forks) {
        term[top] = chosen.right;
      }
    }
    warp_sync();
    ++size;
    if (ends) {
      break;
    }
    const int eclass = forks ? chosen.left : term[top++];
    const NodeRange nodes = nodes_of(graph, eclass);
    node = -1;
    if (size != mutated) {
      node = eclass < point ? -1 : father.gene(nodes);
      node = node >= 0 ? node : mother.gene(nodes);
      node = node >= 0 || eclass >= point ? node : father.gene(nodes);
    }
    node = node >= 0 ? node : nodes.first + below(mix(seed, 7 + size), nodes.end - nodes.first);
  }
  for (int at = size + lane(); at < terms.width; at += kWarp) {
    term[at] = -1;
  }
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
