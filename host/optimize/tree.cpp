#include "host/optimize/tree.h"

namespace dexel::optimize {
namespace {

void visit_primitives(Tree& tree, int sign, const std::function<void(Tree&, int)>& visit) {
  if (tree.is_primitive()) {
    visit(tree, sign);
  }
  for (size_t i = 0; i < tree.children.size(); ++i) {
    const bool subtracts = tree.operation == Operation::kDifference && i > 0;
    visit_primitives(tree.children[i], subtracts ? -sign : sign, visit);
  }
}

Tree tree_of_node(const Solid& solid, const Node& node) {
  Tree tree = Tree::of(node.operation, {});
  for (const NodeId child : node.children) {
    tree.children.push_back(tree_of_node(solid, solid.nodes()[child]));
  }
  if (tree.is_primitive()) {
    const Primitive& primitive = solid.primitives()[node.primitive];
    if (primitive.transform.determinant() == 0) {
      return {};
    }
    Mesh mesh = *primitive.mesh;
    for (Vec3& vertex : mesh.vertices) {
      vertex = primitive.transform(vertex);
    }
    if (primitive.transform.determinant() < 0) {
      for (Triangle& triangle : mesh.triangles) {
        std::swap(triangle[1], triangle[2]);
      }
    }
    tree.mesh = std::make_shared<Mesh>(std::move(mesh));
  }
  return tree;
}

}  // namespace

int count_primitives(const Tree& tree) {
  int count = tree.is_primitive() && !tree.is_everything() ? 1 : 0;
  for (const Tree& child : tree.children) {
    count += count_primitives(child);
  }
  return count;
}

void for_each_primitive(Tree& tree, const std::function<void(Tree& leaf, int sign)>& visit) {
  visit_primitives(tree, 1, visit);
}

Tree simplified(Tree tree) {
  if (tree.is_primitive()) {
    return tree;
  }
  std::vector<Tree> operands;
  for (size_t i = 0; i < tree.children.size(); ++i) {
    Tree child = simplified(std::move(tree.children[i]));
    const bool subtracts = tree.operation == Operation::kDifference && i > 0;
    const bool is_listed = subtracts || tree.operation == Operation::kUnion;
    if (is_listed ? child.is_everything() : child.is_empty()) {
      return tree.operation == Operation::kUnion ? Tree::everything() : Tree();
    }
    if (child.is_empty() || (child.is_everything() && tree.operation == Operation::kIntersection)) {
      continue;
    }
    if (child.operation == (subtracts ? Operation::kUnion : tree.operation)) {
      std::ranges::move(child.children, std::back_inserter(operands));
    } else {
      operands.push_back(std::move(child));
    }
  }
  if (operands.empty()) {
    const bool is_full = tree.operation == Operation::kIntersection && !tree.children.empty();
    return is_full ? Tree::everything() : Tree();
  }
  return operands.size() == 1 ? std::move(operands[0])
                              : Tree::of(tree.operation, std::move(operands));
}

Tree grown(Tree tree, double distance) {
  for_each_primitive(tree, [&](Tree& leaf, int sign) {
    for (HalfSpace& space : leaf.polytope) {
      space.offset += sign * distance;
    }
  });
  return tree;
}

Tree trimmed(Tree tree, const Box& bounds) {
  for_each_primitive(tree, [&](Tree& leaf, int /*sign*/) {
    const std::vector<Face> faces = faces_of(leaf.polytope, bounds);
    leaf = faces.empty() ? Tree() : Tree::everything();
    for (const Face& face : faces) {
      if (!face.is_of_bounds) {
        leaf.polytope.push_back(face.plane);
      }
    }
  });
  return simplified(std::move(tree));
}

Tree region_tree(const Region& region) {
  if (!region.model) {
    return Tree::primitive(box_polytope(region.box));
  }
  const std::vector<Node>& nodes = region.model->nodes();
  return nodes.empty() ? Tree() : tree_of_node(*region.model, nodes.back());
}

Tree mirrored(Tree tree, const Problem& problem) {
  for (int axis = 0; axis < 3; ++axis) {
    if ((problem.mirrors >> axis & 1) == 0) {
      continue;
    }
    const HalfSpace lower = {Affine().rows[axis], problem.size[axis] / 2};
    const Tree half = Tree::of(Operation::kIntersection, {Tree::primitive({lower}), tree});
    Tree image = half;
    for_each_primitive(image, [&](Tree& leaf, int /*sign*/) {
      for (HalfSpace& space : leaf.polytope) {
        space.offset -= space.normal[axis] * problem.size[axis];
        space.normal[axis] = -space.normal[axis];
      }
    });
    tree = Tree::of(Operation::kUnion, {half, image});
  }
  return simplified(std::move(tree));
}

Tree whole_part(const Tree& design, const Problem& problem) {
  const Tree part = mirrored(design, problem);
  Tree whole = Tree::of(Operation::kDifference, {Tree::of(Operation::kUnion, {part})});
  for (const Region& region : problem.regions) {
    (region.keep ? whole.children[0] : whole).children.push_back(region_tree(region));
  }
  return simplified(std::move(whole));
}

}  // namespace dexel::optimize
