#include "host/plan/search/egraph.h"

#include <algorithm>
#include <numeric>

namespace dexel::plan {
namespace {

constexpr double kImpactWeight = 0.7;
constexpr double kPruningRate = 0.3;
/// Up to this many pieces form a chain, whose tails other arrangements are likely to share.
constexpr std::size_t kLongestChain = 8;

}  // namespace

int EGraph::class_of(const Node& node) {
  const std::uint64_t key =
      node.atom ? node.atom->bag_key : classes_[node.left].bag_key + classes_[node.right].bag_key;
  const int number = index_.find_or_add(key, static_cast<int>(classes_.size()));
  if (number < std::ssize(classes_)) {
    return number;
  }
  if (node.atom) {
    classes_.push_back({node.atom->bag, key, static_cast<int>(node.atom->parts.size()), {}});
    return number;
  }
  const Class& left = classes_[node.left];
  const Class& right = classes_[node.right];
  Bag bag(left.bag.size() + right.bag.size());
  std::ranges::merge(left.bag, right.bag, bag.begin());
  classes_.push_back({make_bag(std::move(bag)), key, left.parts + right.parts, {}});
  return number;
}

int EGraph::add_range(const Arrangement& atoms, std::size_t first, std::size_t end, Term& term) {
  const std::size_t position = term.size();
  term.emplace_back();
  Node node;
  if (end - first == 1) {
    node.atom = atoms[first];
    node.key = node.atom->key;
  } else {
    std::size_t middle = first + 1;
    while (middle < end && atoms[middle]->material == atoms[first]->material) {
      ++middle;
    }
    if (middle == end) {
      middle = end - first <= kLongestChain ? first + 1 : (first + end) / 2;
    }
    node.left = add_range(atoms, first, middle, term);
    node.right = add_range(atoms, middle, end, term);
  }
  const int eclass = class_of(node);
  std::vector<Node>& nodes = classes_[eclass].nodes;
  const auto known = std::ranges::find_if(nodes, [&](const Node& other) {
    return other.key == node.key && other.left == node.left && other.right == node.right;
  });
  term[position] = {eclass, static_cast<int>(known - nodes.begin())};
  if (known == nodes.end()) {
    classes_[eclass].visits += nodes.empty() ? 0 : 1;
    nodes.push_back(std::move(node));
  }
  return eclass;
}

EGraph::Term EGraph::add(Arrangement arrangement, double design_score) {
  std::ranges::sort(arrangement, [](const AtomPtr& a, const AtomPtr& b) {
    return std::tie(a->material, a->bag, a->key) < std::tie(b->material, b->bag, b->key);
  });
  Term term;
  term.reserve(2 * arrangement.size());
  Class& root = classes_[add_range(arrangement, 0, arrangement.size(), term)];
  root.root = true;
  root.design_score = design_score;
  return term;
}

std::vector<int> EGraph::bottom_up() const {
  // A counting sort by the number of parts.
  std::vector<int> starts;
  for (const Class& eclass : classes_) {
    starts.resize(std::max<std::size_t>(starts.size(), eclass.parts + 1));
    ++starts[eclass.parts];
  }
  std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), 0);
  std::vector<int> order(classes_.size());
  for (int c = 0; c < std::ssize(classes_); ++c) {
    order[starts[classes_[c].parts]++] = c;
  }
  return order;
}

double EGraph::pruning_score(int eclass, double impact) const {
  double possible = 0;
  for (const auto& [index, count] : classes_[eclass].bag) {
    const Shape& shape = job_.shape(index);
    possible += count * (shape.turns ? 2 : static_cast<double>(shape.poses.size()));
  }
  const double exploration = std::min(1.0, classes_[eclass].visits / possible);
  return kImpactWeight * impact + (1 - kImpactWeight) * (1 - exploration);
}

void EGraph::contract(const std::vector<double>& impact) {
  const std::vector<int> order = bottom_up();
  for (const int c : order) {
    const bool pruned = pruning_score(c, impact[c]) < kPruningRate;
    std::erase_if(classes_[c].nodes, [&](const Node& node) {
      return pruned || (!node.atom &&
                        (classes_[node.left].nodes.empty() || classes_[node.right].nodes.empty()));
    });
  }
  std::vector<bool> reached(classes_.size());
  for (auto c = order.rbegin(); c != order.rend(); ++c) {
    const Class& eclass = classes_[*c];
    reached[*c] = reached[*c] || (eclass.root && !eclass.nodes.empty());
    for (const Node& node : eclass.nodes) {
      if (reached[*c] && !node.atom) {
        reached[node.left] = true;
        reached[node.right] = true;
      }
    }
  }
  std::vector<int> number(classes_.size(), -1);
  std::vector<Class> kept;
  index_ = {};
  for (std::size_t c = 0; c < classes_.size(); ++c) {
    if (reached[c]) {
      number[c] = index_.find_or_add(classes_[c].bag_key, static_cast<int>(kept.size()));
      kept.push_back(std::move(classes_[c]));
    }
  }
  for (Class& eclass : kept) {
    ++eclass.visits;
    for (Node& node : eclass.nodes) {
      node.left = node.atom ? -1 : number[node.left];
      node.right = node.atom ? -1 : number[node.right];
    }
  }
  classes_ = std::move(kept);
}

}  // namespace dexel::plan
