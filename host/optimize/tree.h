// A crisp design: a Boolean tree of convex primitives.
#pragma once

#include <functional>

#include "host/optimize/polytope.h"
#include "host/optimize/problem.h"

namespace dexel::optimize {

/// A difference is its first child less the others. The default tree is empty.
struct Tree {
  Operation operation = Operation::kUnion;
  Polytope polytope;
  std::vector<Tree> children;
  /// Stands in for the polytope in a primitive from a user's model. Designs have none.
  std::shared_ptr<const Mesh> mesh;

  static Tree primitive(Polytope polytope) {
    return {Operation::kPrimitive, std::move(polytope), {}, nullptr};
  }
  static Tree everything() { return primitive({}); }
  static Tree of(Operation operation, std::vector<Tree> children) {
    return {operation, {}, std::move(children), nullptr};
  }

  bool is_primitive() const { return operation == Operation::kPrimitive; }
  bool is_empty() const { return !is_primitive() && children.empty(); }
  bool is_everything() const { return is_primitive() && polytope.empty() && !mesh; }
};

/// Not counting the domain, where a design is cut out of that.
int count_primitives(const Tree& tree);

/// Visits the primitives from left to right. `sign` is −1 for those that remove material.
void for_each_primitive(Tree& tree, const std::function<void(Tree& leaf, int sign)>& visit);

/// The same set without empty and full operands, single operands or needless nesting.
Tree simplified(Tree tree);

/// Moves every face of the solid outwards by `distance`.
Tree grown(Tree tree, double distance);

/// Without the faces, and the primitives, that lie outside `bounds`.
Tree trimmed(Tree tree, const Box& bounds);

/// Without the nodes that decide nothing at any sample of the elements that `roles` leaves open.
Tree pruned(Tree tree, const Problem& problem, const std::vector<fem::Role>& roles);

/// A region's box or model.
Tree region_tree(const Region& region);

/// The tree's part below each of the problem's mirrors, and its images.
Tree mirrored(Tree tree, const Problem& problem);

/// The whole part: the design, mirrored, with the keep regions and without the void ones.
Tree whole_part(const Tree& design, const Problem& problem);

}  // namespace dexel::optimize
