// Finds the nodes of a tree that could be empty or full without changing the design.
#include "host/optimize/tree.h"

namespace dexel::optimize {
namespace {

/// One bit for each sample.
using Bits = std::vector<std::uint64_t>;

/// Up to this many elements, each is sampled at four points beside its centre.
constexpr Index kFinelySampled = 60'000;

std::vector<Vec3> open_samples(const Problem& problem, const std::vector<fem::Role>& roles) {
  std::vector<Vec3> shifts = {{}};
  if (problem.grid.elements() <= kFinelySampled) {
    shifts.insert(shifts.end(),
                  {{-0.4, -0.2, 0.3}, {0.2, -0.4, -0.3}, {0.4, 0.2, 0.3}, {-0.2, 0.4, -0.3}});
  }
  const Polytope part = box_polytope(enlarged(problem.unmirrored_part(), 1e-6 * problem.pitch()));
  const Vec3 side = problem.element_size();
  std::vector<Vec3> samples;
  for_each_element(problem.grid, [&](int x, int y, int z, Index at) {
    for (const Vec3& shift : shifts) {
      const Vec3 sample =
          problem.centre_of(x, y, z) + Vec3{shift.x * side.x, shift.y * side.y, shift.z * side.z};
      if (roles[at] == fem::Role::kDesign && contains(part, sample)) {
        samples.push_back(sample);
      }
    }
  });
  return samples;
}

/// A tree's nodes with their values at the samples.
struct SampledNode {
  Tree* tree;
  Bits bits;
  std::vector<SampledNode> children;

  void combine() {
    bits = children[0].bits;
    for (size_t i = 1; i < children.size(); ++i) {
      for (size_t word = 0; word < bits.size(); ++word) {
        const std::uint64_t other = children[i].bits[word];
        bits[word] =
            tree->operation == Operation::kUnion
                ? bits[word] | other
                : bits[word] & (tree->operation == Operation::kDifference ? ~other : other);
      }
    }
  }
};

Bits sample_polytope(const Polytope& polytope, const std::vector<Vec3>& samples) {
  Bits bits(divide_up(samples.size(), 64));
  for (size_t i = 0; i < samples.size(); ++i) {
    bits[i / 64] |= std::uint64_t{contains(polytope, samples[i])} << i % 64;
  }
  return bits;
}

SampledNode sample_tree(Tree& tree, const std::vector<Vec3>& samples) {
  SampledNode node = {&tree, Bits(divide_up(samples.size(), 64)), {}};
  for (Tree& child : tree.children) {
    node.children.push_back(sample_tree(child, samples));
  }
  if (tree.is_primitive()) {
    node.bits = sample_polytope(tree.polytope, samples);
  } else if (!tree.is_empty()) {
    node.combine();
  }
  return node;
}

/// `path` runs from the root to the node. Nodes go one at a time, because two that do the same
/// job are each idle only while the other stays.
void prune_below(std::vector<SampledNode*>& path, const Bits& design, const Bits& full) {
  SampledNode& node = *path.back();
  const auto take = [&](const Bits& bits) {
    node.bits = bits;
    for (size_t i = path.size() - 1; i-- > 0;) {
      path[i]->combine();
    }
    return path[0]->bits == design;
  };
  const Bits own = node.bits;
  for (const bool fill : {false, true}) {
    if (take(fill ? full : Bits(full.size()))) {
      *node.tree = fill ? Tree::everything() : Tree();
      return;
    }
  }
  take(own);
  // Later operands are the smaller ones, so they get the first chance to go.
  for (size_t i = node.children.size(); i-- > 0;) {
    path.push_back(&node.children[i]);
    prune_below(path, design, full);
    path.pop_back();
  }
}

}  // namespace

Tree pruned(Tree tree, const Problem& problem, const std::vector<fem::Role>& roles) {
  const std::vector<Vec3> samples = open_samples(problem, roles);
  SampledNode root = sample_tree(tree, samples);
  std::vector<SampledNode*> path = {&root};
  prune_below(path, Bits(root.bits), sample_polytope({}, samples));
  return simplified(std::move(tree));
}

}  // namespace dexel::optimize
