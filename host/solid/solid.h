// The solid model that all engines share: a CSG tree over instances of closed meshes.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "host/solid/mesh.h"

namespace dexel {

struct Implicit;

struct Color {
  float red = 0;
  float green = 0;
  float blue = 0;
  float alpha = 1;
};

struct Primitive {
  std::shared_ptr<const Mesh> mesh;  ///< Instances of one mesh share it, on the device too.
  Affine transform;                  ///< May mirror. A singular one makes the primitive empty.
  std::optional<Color> color;
  /// If set, rays meet this shape, and the mesh only approximates it.
  std::shared_ptr<const Implicit> implicit = nullptr;
};

enum class Operation : std::uint8_t { kPrimitive, kUnion, kIntersection, kDifference };

using NodeId = std::uint32_t;

/// A difference is its first child less the others. An operation with no children is empty.
struct Node {
  Operation operation = Operation::kUnion;
  std::uint32_t primitive = 0;  ///< For kPrimitive.
  std::vector<NodeId> children;
};

/// Children come before their parents, and the last node is the root. A node has at most one
/// parent, and one that the root does not reach is ignored. With no nodes the solid is empty.
class Solid {
 public:
  NodeId add(Primitive primitive);
  NodeId add(Operation operation, std::vector<NodeId> children);
  /// Adds a transformed copy of a whole solid.
  NodeId add(const Solid& other, const Affine& transform = {});

  const std::vector<Primitive>& primitives() const { return primitives_; }
  const std::vector<Node>& nodes() const { return nodes_; }

  /// Counts every instance.
  std::int64_t triangle_count() const;

 private:
  std::vector<Primitive> primitives_;
  std::vector<Node> nodes_;
};

Solid transformed(const Solid& solid, const Affine& transform);

}  // namespace dexel
