// The bag-of-parts e-graph (Zhao and others, 2022). Two arrangements are equivalent if they make
// the same parts, so designs that share parts also share what is known about cutting them.
#pragma once

#include <vector>

#include "host/plan/search/atoms.h"

namespace dexel::plan {

class EGraph {
 public:
  /// An atom, or the union of two classes.
  struct Node {
    AtomPtr atom;
    int left = -1;
    int right = -1;
    std::uint64_t key = 0;  ///< The atom's, so that a search of the nodes reads no atoms.
  };
  struct Class {
    Bag bag;
    std::uint64_t bag_key = 0;
    int parts = 0;
    std::vector<Node> nodes;
    int visits = 0;  ///< Arrangements added to it, and extractions that it has been through.
    bool root = false;
    double design_score = 0;
  };
  struct Gene {
    int eclass = 0;
    int node = 0;
  };
  /// In preorder.
  using Term = std::vector<Gene>;

  explicit EGraph(const Job& job) : job_(job) {}

  /// Adds a whole design's arrangement as a tree of unions.
  Term add(Arrangement arrangement, double design_score);

  /// The paper's pruning score, from a class's impact and from how far it has been explored.
  double pruning_score(int eclass, double impact) const;
  /// Removes the classes whose score is below the pruning rate, the nodes that use them, and all
  /// that no root then reaches. Renumbers the rest.
  void contract(const std::vector<double>& impact);

  const std::vector<Class>& classes() const { return classes_; }
  /// Class numbers with children before their parents.
  std::vector<int> bottom_up() const;

 private:
  int class_of(const Node& node);
  int add_range(const Arrangement& atoms, std::size_t first, std::size_t end, Term& term);

  const Job& job_;
  std::vector<Class> classes_;
  KeyTable<int> index_;
};

}  // namespace dexel::plan
