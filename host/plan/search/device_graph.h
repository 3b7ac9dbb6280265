// The e-graph on the device, and cut orders for arrangements that are already chosen.
#pragma once

#include <vector>

#include "cuda/evolve/scoring.h"
#include "host/plan/search/egraph.h"

namespace dexel::plan {

class DeviceGraph {
 public:
  DeviceGraph(Device& device, const AtomFactory& factory, const EGraph& graph);
  /// One class with a node for each atom.
  DeviceGraph(Device& device, const AtomFactory& factory, const Arrangement& atoms);

  evolve::Graph& view() { return view_; }
  int node_number(EGraph::Gene gene) const { return first_node_[gene.eclass] + gene.node; }
  int class_of(int node) const { return nodes_[node].owner; }
  /// Null for a union.
  AtomPtr atom_of(int node) const {
    return nodes_[node].atom < 0 ? nullptr : atoms_[nodes_[node].atom];
  }

 private:
  void add_atom(int owner, const AtomPtr& atom);
  void send(Device& device, const AtomFactory& factory);

  std::vector<int> first_node_ = {0};
  std::vector<int> root_nodes_;
  std::vector<float> design_score_;
  std::vector<evolve::Node> nodes_;
  Arrangement atoms_;

  Buffer<int> first_node_buffer_, root_nodes_buffer_, limits_buffer_;
  Buffer<float> design_score_buffer_;
  Buffer<evolve::Node> nodes_buffer_;
  Buffer<evolve::Atom> atoms_buffer_;
  Buffer<evolve::Cut> cuts_buffer_;
  Buffer<evolve::CutGroup> groups_buffer_;
  evolve::Graph view_;
};

/// Tries `orders` cut orders for each new atom on its own, and stores the best two on the atom.
void cache_cut_orders(Device& device, const AtomFactory& factory, const EGraph& graph, int orders);

/// The step of every cut, counted through the atoms, in the order of that number.
std::vector<int> steps_of(Device& device, const AtomFactory& factory, const Arrangement& atoms,
                          int order);

}  // namespace dexel::plan
