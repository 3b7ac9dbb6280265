#include "cuda/evolve/breeding.h"
#include "cuda/evolve/hash.h"
#include "cuda/evolve/scratch.h"

namespace dexel::evolve::DEXEL_BACKEND {
namespace {

constexpr int kCrossoverPercent = 95;
constexpr int kMutationPercent = 80;

/// Looks genes up in a parent's term. A child mostly asks in the parent's own order, so the search
/// resumes where the last one ended.
struct Parent {
  int member = 0;
  int size = 0;
  int cursor = 0;

  DEXEL_DEVICE Parent(const Graph& graph, const Terms& terms, int index) : member(index) {
    while (size < graph.max_nodes && terms.at(member, size) >= 0) {
      ++size;
    }
  }

  DEXEL_DEVICE int gene(const Graph& graph, const Terms& terms, int eclass) {
    const int first = graph.first_node[eclass];
    const int end = graph.first_node[eclass + 1];
    for (int tries = 0; tries < size; ++tries) {
      cursor = cursor + 1 < size ? cursor + 1 : 0;
      const int node = terms.at(member, cursor);
      if (node >= first && node < end) {
        return node;
      }
    }
    return -1;
  }
};

DEXEL_DEVICE int random_node(const Graph& graph, int eclass, std::uint64_t bits) {
  const int first = graph.first_node[eclass];
  return first + below(bits, graph.first_node[eclass + 1] - first);
}

DEXEL_DEVICE void breed_child(const Graph& graph, const Population& population, int child,
                              std::uint64_t seed, Row<int> open_classes) {
  const Terms& terms = population.terms;
  Parent mother(graph, terms, population.size + below(mix(seed, 0), population.size));
  Parent father(graph, terms, population.size + below(mix(seed, 1), population.size));
  const auto classes = static_cast<int>(graph.design_score.size());
  const bool crosses = below(mix(seed, 2), 100) < kCrossoverPercent;
  const int point = crosses ? below(mix(seed, 3), classes) : classes;
  const bool mutates = below(mix(seed, 4), 100) < kMutationPercent;
  const int mutated = mutates ? below(mix(seed, 5), mother.size) : -1;

  // The root classes share one gene, which so chooses the design as well.
  int node = mutated == 0
                 ? graph.root_nodes[below(mix(seed, 6), static_cast<int>(graph.root_nodes.size()))]
                 : terms.at(mother.member, 0);
  int size = 0;
  for (int open = 0;;) {
    terms.at(child, size++) = node;
    if (graph.nodes[node].atom < 0) {
      open_classes[open++] = graph.nodes[node].right;
      open_classes[open++] = graph.nodes[node].left;
    }
    if (open == 0) {
      break;
    }
    const int eclass = open_classes[--open];
    node = -1;
    if (size != mutated) {
      node = eclass < point ? -1 : father.gene(graph, terms, eclass);
      node = node >= 0 ? node : mother.gene(graph, terms, eclass);
      node = node >= 0 || eclass >= point ? node : father.gene(graph, terms, eclass);
    }
    node = node >= 0 ? node : random_node(graph, eclass, mix(seed, 7 + size));
  }
  if (size < graph.max_nodes) {
    terms.at(child, size) = -1;
  }
}

}  // namespace

void breed(Device& device, const Graph& graph_in, const Population& population_in,
           std::uint64_t seed) {
  const Graph graph = graph_in;
  const Population population = population_in;
  Scratch scratch(device, population.size, graph.max_nodes);
  const Rows<int> open_classes = scratch.take(graph.max_nodes);
  for_each(
      device, "breed", population.size,
      [=] DEXEL_DEVICE(Index child) {
        breed_child(graph, population, static_cast<int>(child), mix(seed, child),
                    open_classes.of(child));
      },
      1 + 4096 / graph.max_nodes);
}

void keep_survivors(Device& device, int max_nodes, const Population& from_in,
                    Span<const int> survivors, const Population& to_in) {
  const Population from = from_in;
  const Population to = to_in;
  for_each_grid(
      device, "keep survivors", {to.size, max_nodes + to.objective_count, 1},
      [=] DEXEL_DEVICE(int i, int row, int) {
        if (row < max_nodes) {
          to.terms.at(to.size + i, row) = from.terms.at(survivors[i], row);
        } else {
          const Index k = row - max_nodes;
          to.objectives[(2 * k + 1) * to.size + i] =
              from.objectives[2 * k * from.size + survivors[i]];
        }
      },
      32768);
}

}  // namespace dexel::evolve::DEXEL_BACKEND
