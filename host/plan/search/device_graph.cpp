#include "host/plan/search/device_graph.h"

#include <algorithm>
#include <numeric>

namespace dexel::plan {
namespace {

struct Orders {
  std::vector<evolve::Score> scores;
  std::vector<int> steps;
};

/// Scores the nodes of a graph of atoms, shared out evenly among `members`.
Orders order_atoms(Device& device, DeviceGraph& graph, int members, int max_cuts, int orders) {
  evolve::Graph& view = graph.view();
  std::vector<int> nodes(view.nodes.size());
  std::iota(nodes.begin(), nodes.end(), 0);
  view.max_nodes = static_cast<int>(nodes.size()) / members;
  view.max_cuts = std::max(1, max_cuts);
  view.max_groups = view.max_cuts;
  Buffer<int> terms = upload(device, nodes);
  Buffer<evolve::Score> scores(device, members);
  Buffer<int> steps = zeros<int>(device, Index{orders} * members * view.max_cuts);
  evolve::Scoring scoring;
  scoring.terms = {terms, view.max_nodes};
  scoring.members = members;
  scoring.orders = orders;
  scoring.scores = scores;
  scoring.steps = steps;
  evolve::score_terms(device, view, scoring);
  return {download(device, scores), download(device, steps)};
}

}  // namespace

void DeviceGraph::add_atom(int owner, const AtomPtr& atom) {
  nodes_.push_back({owner, static_cast<int>(atoms_.size())});
  atoms_.push_back(atom);
}

DeviceGraph::DeviceGraph(Device& device, const AtomFactory& factory, const EGraph& graph) {
  const std::vector<EGraph::Class>& classes = graph.classes();
  for (int c = 0; c < std::ssize(classes); ++c) {
    for (const EGraph::Node& node : classes[c].nodes) {
      if (classes[c].root) {
        root_nodes_.push_back(static_cast<int>(nodes_.size()));
      }
      if (node.atom) {
        add_atom(c, node.atom);
      } else {
        nodes_.push_back({c, -1, node.left, node.right});
      }
    }
    first_node_.push_back(static_cast<int>(nodes_.size()));
    design_score_.push_back(static_cast<float>(classes[c].design_score));
  }
  std::vector<int> most_nodes(classes.size());
  std::vector<int> most_cuts(classes.size());
  for (const int c : graph.bottom_up()) {
    for (const EGraph::Node& node : classes[c].nodes) {
      most_nodes[c] = std::max(most_nodes[c],
                               node.atom ? 1 : 1 + most_nodes[node.left] + most_nodes[node.right]);
      most_cuts[c] =
          std::max(most_cuts[c], node.atom ? static_cast<int>(node.atom->cuts.size())
                                           : most_cuts[node.left] + most_cuts[node.right]);
    }
  }
  view_.max_nodes = std::ranges::max(most_nodes);
  view_.max_cuts = std::ranges::max(most_cuts);
  view_.max_groups = std::min(view_.max_cuts, static_cast<int>(factory.groups().size()));
  send(device, factory);
}

DeviceGraph::DeviceGraph(Device& device, const AtomFactory& factory, const Arrangement& atoms) {
  for (const AtomPtr& atom : atoms) {
    add_atom(0, atom);
  }
  first_node_.push_back(static_cast<int>(nodes_.size()));
  design_score_.push_back(0);
  send(device, factory);
}

void DeviceGraph::send(Device& device, const AtomFactory& factory) {
  std::map<int, int> limited;
  std::vector<int> limits;
  std::vector<evolve::Atom> atoms;
  std::vector<evolve::Cut> cuts;
  for (const AtomPtr& atom : atoms_) {
    const Stock& stock = factory.job().stock()[atom->layout.stock];
    atoms.push_back(
        {stock.cost, static_cast<int>(cuts.size()), static_cast<int>(atom->cuts.size())});
    cuts.insert(cuts.end(), atom->cuts.begin(), atom->cuts.end());
    if (stock.quantity != kUnlimited) {
      const auto [entry, fresh] =
          limited.try_emplace(atom->layout.stock, static_cast<int>(limits.size()));
      limits.resize(limited.size(), stock.quantity);
      atoms.back().limited_stock = entry->second;
    }
  }
  view_.first_node = first_node_buffer_ = upload(device, first_node_);
  view_.design_score = design_score_buffer_ = upload(device, design_score_);
  view_.nodes = nodes_buffer_ = upload(device, nodes_);
  view_.root_nodes = root_nodes_buffer_ = upload(device, root_nodes_);
  view_.atoms = atoms_buffer_ = upload(device, atoms);
  view_.cuts = cuts_buffer_ = upload(device, cuts);
  view_.groups = groups_buffer_ = upload(device, factory.groups());
  view_.stock_limits = limits_buffer_ = upload(device, limits);
}

void cache_cut_orders(Device& device, const AtomFactory& factory, const EGraph& graph, int orders) {
  Arrangement fresh;
  for (const EGraph::Class& eclass : graph.classes()) {
    for (const EGraph::Node& node : eclass.nodes) {
      if (node.atom && !std::exchange(node.atom->has_cached_orders, true)) {
        fresh.push_back(node.atom);
      }
    }
  }
  // Every member of a batch gets as much room as the largest, so like sizes go together.
  constexpr Index kCutsInABatch = Index{1} << 18;
  std::ranges::stable_sort(fresh, std::greater{},
                           [](const AtomPtr& atom) { return atom->cuts.size(); });
  for (auto first = fresh.begin(); first != fresh.end();) {
    const auto max_cuts = static_cast<int>((*first)->cuts.size());
    const auto members =
        static_cast<int>(std::min<Index>(fresh.end() - first, 1 + kCutsInABatch / max_cuts));
    DeviceGraph batch(device, factory, Arrangement(first, first + members));
    const Orders found = order_atoms(device, batch, members, max_cuts, orders);
    for (int member = 0; member < members; ++member, ++first) {
      const evolve::Score& score = found.scores[member];
      for (int k = 0; k < 2; ++k) {
        const Index order = k == 0 ? score.quickest.order : score.most_precise.order;
        const int* step = &found.steps[(order * members + member) * max_cuts];
        for (evolve::Cut& cut : (*first)->cuts) {
          cut.cached_step[k] = *step++;
        }
      }
    }
  }
}

std::vector<int> steps_of(Device& device, const AtomFactory& factory, const Arrangement& atoms,
                          int order) {
  int cuts = 0;
  for (const AtomPtr& atom : atoms) {
    cuts += static_cast<int>(atom->cuts.size());
  }
  DeviceGraph graph(device, factory, atoms);
  const std::vector<int> steps = order_atoms(device, graph, 1, cuts, order + 1).steps;
  return {steps.end() - cuts, steps.end()};
}

}  // namespace dexel::plan
