#include "host/cast/regions.h"

#include "host/solid/implicit.h"

namespace dexel {
namespace {

bool has_volume(const Box& box) {
  return box.min.x < box.max.x && box.min.y < box.max.y && box.min.z < box.max.z;
}

Box around(Vec3 center, Vec3 reach) {
  return {center - reach, center + reach};
}

Box implicit_bounds(const Implicit& implicit, const Affine& transform) {
  const auto& [x, y, z] = transform.rows;
  if (std::holds_alternative<ExactSphere>(implicit.shape)) {
    return around(transform.offset, {length(x), length(y), length(z)});
  }
  if (const auto* cone = std::get_if<ExactCone>(&implicit.shape)) {
    const Vec3 disc{std::hypot(x.x, x.y), std::hypot(y.x, y.y), std::hypot(z.x, z.y)};
    Box box = around(transform({0, 0, cone->bottom_z}), disc * cone->bottom_radius);
    box.add(around(transform({0, 0, cone->top_z}), disc * cone->top_radius));
    return box;
  }
  return transformed(bounds_of(implicit), transform);
}

Box primitive_bounds(const Primitive& primitive) {
  Box box;
  if (primitive.implicit) {
    box = implicit_bounds(*primitive.implicit, primitive.transform);
  } else {
    for (const Vec3& vertex : primitive.mesh->vertices) {
      box.add(primitive.transform(vertex));
    }
  }
  if (has_volume(box) && !(longest_side(box) < 1e60)) {
    throw InputError("a primitive is larger than 1e60 mm: check the model's numbers");
  }
  return has_volume(box) && primitive.transform.determinant() != 0 ? box : Box{};
}

/// A node's box from those of its children.
Box combine(const Node& node, const std::vector<Box>& boxes) {
  if (node.children.empty()) {
    return {};
  }
  Box box = boxes[node.children.front()];
  for (const NodeId child : node.children) {
    if (node.operation == Operation::kUnion) {
      box.add(boxes[child]);
    } else if (node.operation == Operation::kIntersection) {
      box = overlap(box, boxes[child]);
    }
  }
  return has_volume(box) ? box : Box{};
}

/// Confines each node's box to its parent's, from the root down.
void narrow(const std::vector<Node>& nodes, std::vector<Box>& boxes) {
  std::vector<bool> reached(nodes.size());
  reached.back() = true;
  for (std::size_t id = nodes.size(); id-- > 0;) {
    boxes[id] = reached[id] && has_volume(boxes[id]) ? boxes[id] : Box{};
    for (const NodeId child : nodes[id].children) {
      reached[child] = true;
      boxes[child] = overlap(boxes[child], boxes[id]);
    }
  }
}

}  // namespace

Regions find_regions(const Device& device, const Solid& solid) {
  const std::vector<Node>& nodes = solid.nodes();
  Regions regions{std::vector<Box>(solid.primitives().size()), std::vector<Box>(nodes.size()), {}};
  if (nodes.empty()) {
    return regions;
  }
  device.parallel_for(std::ssize(solid.primitives()), 64, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      regions.primitive_bounds[i] = primitive_bounds(solid.primitives()[i]);
    }
  });
  std::vector<Box>& boxes = regions.of_node;
  for (std::size_t id = 0; id < nodes.size(); ++id) {
    const bool is_leaf = nodes[id].operation == Operation::kPrimitive;
    boxes[id] = is_leaf ? regions.primitive_bounds[nodes[id].primitive] : combine(nodes[id], boxes);
  }
  narrow(nodes, boxes);
  // Narrowing can empty all children of a node that still has a box, so empty those nodes too.
  for (std::size_t id = 0; id < nodes.size(); ++id) {
    if (nodes[id].operation != Operation::kPrimitive && combine(nodes[id], boxes).empty()) {
      boxes[id] = {};
    }
  }
  narrow(nodes, boxes);
  regions.bounds = boxes.back();
  return regions;
}

Box bounds_of(const Implicit& implicit) {
  if (const auto* cone = std::get_if<ExactCone>(&implicit.shape)) {
    const double radius = std::max(cone->bottom_radius, cone->top_radius);
    return {{-radius, -radius, cone->bottom_z}, {radius, radius, cone->top_z}};
  }
  if (const auto* gyroid = std::get_if<Gyroid>(&implicit.shape)) {
    return gyroid->box;
  }
  if (const auto* field = std::get_if<VoxelField>(&implicit.shape)) {
    return {{}, {field->size[0] - 1.0, field->size[1] - 1.0, field->size[2] - 1.0}};
  }
  return around({}, {1, 1, 1});
}

Box transformed(const Box& box, const Affine& transform) {
  Box result;
  for (int corner = 0; corner < 8; ++corner) {
    result.add(transform(box.corner(corner)));
  }
  return result;
}

Box padded(const Box& box, double margin) {
  return {box.min - Vec3{margin, margin, margin}, box.max + Vec3{margin, margin, margin}};
}

double longest_side(const Box& box) {
  return std::max({box.size().x, box.size().y, box.size().z});
}

}  // namespace dexel
