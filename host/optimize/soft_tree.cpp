#include "host/optimize/soft_tree.h"

namespace dexel::optimize {
namespace {

/// A soft tree's arrays on the device.
class DeviceTree {
 public:
  DeviceTree(Structure& structure, const SoftTree& tree)
      : planes_(upload(structure.device(), tree.planes)),
        leaves_(upload(structure.device(), tree.leaves)),
        operations_(upload(structure.device(), tree.operations)),
        program{planes_, leaves_, operations_, static_cast<float>(tree.sharpness),
                static_cast<float>(tree.threshold)},
        samples{structure.problem().grid, structure.roles(), {}, structure.problem().mirrors} {
    for (int axis = 0; axis < 3; ++axis) {
      samples.side[axis] = static_cast<float>(structure.problem().element_size()[axis]);
    }
  }

 private:
  Buffer<fem::TreePlane> planes_;
  Buffer<fem::TreeLeaf> leaves_;
  Buffer<fem::TreeOperation> operations_;

 public:
  fem::TreeProgram program;
  fem::TreeSamples samples;
};

int count_leaves(const Tree& tree) {
  int count = tree.children.empty() ? 1 : 0;
  for (const Tree& child : tree.children) {
    count += count_leaves(child);
  }
  return count;
}

/// Returns the node's number.
int add_nodes(const Tree& tree, const Box& domain, int leaves, SoftTree& soft) {
  if (tree.children.empty()) {
    const Polytope reach = grown(tree, fem::kDensityReach / soft.sharpness).polytope;
    const Box bounds = tree.is_empty() ? Box() : bounds_of(faces_of(reach, domain));
    const Vec3 origin = bounds.empty() ? Vec3() : bounds.center();
    Polytope local = tree.polytope;
    for (HalfSpace& space : local) {
      space.offset = -space.distance(origin);
    }
    soft.add_leaf(local, origin, bounds);
    return static_cast<int>(soft.leaves.size()) - 1;
  }
  const bool is_union = tree.operation == Operation::kUnion;
  const bool is_intersection = tree.operation == Operation::kIntersection;
  int left = add_nodes(tree.children[0], domain, leaves, soft);
  for (size_t i = 1; i < tree.children.size(); ++i) {
    const int right = add_nodes(tree.children[i], domain, leaves, soft);
    soft.operations.push_back({left, right, is_intersection ? 0.0F : 1.0F, is_union ? 1.0F : 0.0F,
                               is_intersection ? 1.0F : -1.0F});
    left = leaves + static_cast<int>(soft.operations.size()) - 1;
  }
  return left;
}

}  // namespace

void SoftTree::add_leaf(const Polytope& polytope, Vec3 origin, const Box& bounds) {
  const auto single = [](double value) { return static_cast<float>(value); };
  fem::TreeLeaf leaf = {
      static_cast<int>(planes.size()), static_cast<int>(polytope.size()), {}, {}, {}};
  for (int axis = 0; axis < 3; ++axis) {
    leaf.origin[axis] = single(origin[axis]);
    leaf.low[axis] = single(bounds.min[axis]);
    leaf.high[axis] = single(bounds.max[axis]);
  }
  for (const auto& [normal, offset] : polytope) {
    planes.push_back({{single(normal.x), single(normal.y), single(normal.z)},
                      single(offset),
                      static_cast<int>(leaves.size())});
  }
  leaves.push_back(leaf);
}

SoftTree soften(const Tree& tree, const Problem& problem, double sharpness) {
  SoftTree soft;
  soft.sharpness = sharpness;
  add_nodes(tree, problem.domain(), count_leaves(tree), soft);
  return soft;
}

void project(Structure& structure, const SoftTree& tree) {
  const DeviceTree on_device(structure, tree);
  fem::evaluate_tree(structure.device(), on_device.program, on_device.samples, structure.density());
}

void project_crisp(Structure& structure, const Tree& tree) {
  const Problem& problem = structure.problem();
  DeviceTree on_device(structure, soften(tree, problem, 100 / problem.pitch()));
  on_device.program.crisp = true;
  fem::evaluate_tree(structure.device(), on_device.program, on_device.samples, structure.density());
}

TreeResponse respond(Structure& structure, const SoftTree& tree, const fem::MaterialLaw& law,
                     double tolerance) {
  Device& device = structure.device();
  const DeviceTree on_device(structure, tree);
  fem::evaluate_tree(device, on_device.program, on_device.samples, structure.density());
  TreeResponse response;
  response.compliance = structure.solve(law, tolerance).compliance;
  response.volume_fraction = structure.volume_fraction();

  const size_t items = tree.planes.size() + (tree.has_free_operations ? tree.operations.size() : 0);
  if (items == 0) {
    return response;
  }
  Buffer<double> gradient(device, static_cast<Index>(items) * fem::kTreeGradients);
  fem::differentiate_tree(device, on_device.program, on_device.samples,
                          structure.differentiate(law), gradient);
  const std::vector<double> sums = download(device, gradient);
  response.compliance_gradient.resize(items);
  response.volume_gradient.resize(items);
  const auto elements = static_cast<double>(structure.problem().grid.elements());
  for (size_t item = 0; item < items; ++item) {
    for (size_t i = 0; i < 4; ++i) {
      const size_t at = item * fem::kTreeGradients + i;
      response.compliance_gradient[item][i] = sums[at] * structure.compliance_unit();
      response.volume_gradient[item][i] = sums[at + 4] / elements;
    }
  }
  return response;
}

}  // namespace dexel::optimize
