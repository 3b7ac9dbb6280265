#include "host/solid/solid.h"

#include <utility>

namespace dexel {

NodeId Solid::add(Primitive primitive) {
  nodes_.push_back({Operation::kPrimitive, static_cast<std::uint32_t>(primitives_.size()), {}});
  primitives_.push_back(std::move(primitive));
  return static_cast<NodeId>(nodes_.size() - 1);
}

NodeId Solid::add(Operation operation, std::vector<NodeId> children) {
  nodes_.push_back({operation, 0, std::move(children)});
  return static_cast<NodeId>(nodes_.size() - 1);
}

NodeId Solid::add(const Solid& other, const Affine& transform) {
  if (other.nodes_.empty()) {
    return add(Operation::kUnion, {});
  }
  const auto first_node = static_cast<NodeId>(nodes_.size());
  const auto first_primitive = static_cast<std::uint32_t>(primitives_.size());
  for (Primitive primitive : other.primitives_) {
    primitive.transform = transform * primitive.transform;
    primitives_.push_back(std::move(primitive));
  }
  for (Node node : other.nodes_) {
    node.primitive += first_primitive;
    for (NodeId& child : node.children) {
      child += first_node;
    }
    nodes_.push_back(std::move(node));
  }
  return static_cast<NodeId>(nodes_.size() - 1);
}

std::int64_t Solid::triangle_count() const {
  std::int64_t count = 0;
  for (const Primitive& primitive : primitives_) {
    count += std::ssize(primitive.mesh->triangles);
  }
  return count;
}

Solid transformed(const Solid& solid, const Affine& transform) {
  Solid result;
  result.add(solid, transform);
  return result;
}

}  // namespace dexel
