#include "host/render/colors.h"

#include <optional>

namespace dexel::render {
namespace {

std::uint32_t pack_rgba(const Color& color) {
  const auto byte = [](float share) {
    return static_cast<std::uint32_t>(share > 0 ? std::lround(std::min(share, 1.0F) * 255) : 0);
  };
  return byte(color.red) | byte(color.green) << 8 | byte(color.blue) << 16 |
         byte(color.alpha) << 24;
}

/// Nothing for a material that has no colour, or several.
using Material = std::optional<std::uint32_t>;

Material material_of(const Node& node, const std::vector<Material>& materials) {
  if (node.children.empty()) {
    return {};
  }
  Material common = materials[node.children[0]];
  for (const NodeId child : node.children) {
    if (node.operation == Operation::kUnion && materials[child] != common) {
      return {};
    }
    if (node.operation == Operation::kIntersection && !common) {
      common = materials[child];
    }
  }
  return common;
}

}  // namespace

std::vector<std::uint32_t> face_colors(const Solid& solid) {
  const std::vector<Node>& nodes = solid.nodes();
  std::vector<Material> materials;
  for (const Node& node : nodes) {
    if (node.operation != Operation::kPrimitive) {
      materials.push_back(material_of(node, materials));
    } else {
      const std::optional<Color>& color = solid.primitives()[node.primitive].color;
      materials.push_back(color ? Material(pack_rgba(*color)) : std::nullopt);
    }
  }
  std::vector<std::uint32_t> inherited(nodes.size(), kDefaultColor);
  std::vector<std::uint32_t> colors(solid.primitives().size());
  for (std::size_t id = nodes.size(); id-- > 0;) {
    const std::uint32_t color = materials[id].value_or(inherited[id]);
    for (const NodeId child : nodes[id].children) {
      inherited[child] = color;
    }
    if (nodes[id].operation == Operation::kPrimitive) {
      colors[nodes[id].primitive] = color;
    }
  }
  return colors;
}

}  // namespace dexel::render
