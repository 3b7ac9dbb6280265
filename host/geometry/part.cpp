#include "host/geometry/part.h"

#include <algorithm>

#include "host/geometry/limits.h"
#include "host/geometry/range.h"
#include "include/dexel/error.h"

namespace dexel {
namespace {

Part placed_in(const Part& parent, Part child) {
  child.transform = parent.transform * child.transform;
  if (parent.color) {
    child.color = parent.color;
  }
  return child;
}

void add_union_terms(const Part& part, std::vector<Part>& terms) {
  if (!part.is_union()) {
    terms.push_back(part);
    return;
  }
  for (const Part& child : *part.children) {
    add_union_terms(placed_in(part, child), terms);
  }
}

void require_sane(const Affine& transform) {
  for (const Vec3& v :
       {transform.rows[0], transform.rows[1], transform.rows[2], transform.offset}) {
    if (!(length(v) <= kMaxCoordinate)) {
      throw InputError("a part is scaled or moved beyond 1e30 mm");
    }
  }
}

NodeId add_to(Solid& solid, const Part& part) {
  if (part.mesh) {
    require_sane(part.transform);
    return solid.add(Primitive{part.mesh, part.transform, part.color, part.implicit});
  }
  std::vector<NodeId> children;
  for (const Part& child : part.is_union() ? union_terms(part) : placed_children(part)) {
    children.push_back(add_to(solid, child));
  }
  return solid.add(part.operation, std::move(children));
}

}  // namespace

Part make_part(Mesh mesh) {
  Part part;
  if (mesh.triangles.empty()) {
    return part;
  }
  for (const Vec3& p : mesh.vertices) {
    require_in_range(p);
  }
  part.mesh = std::make_shared<const Mesh>(std::move(mesh));
  part.primitives = 1;
  return part;
}

Part combine(Operation operation, std::vector<Part> children) {
  if (operation == Operation::kIntersection && std::ranges::any_of(children, &Part::empty)) {
    return {};
  }
  if (operation == Operation::kDifference && !children.empty() && children[0].empty()) {
    return {};
  }
  std::erase_if(children, [](const Part& child) { return child.empty(); });
  if (children.empty()) {
    return {};
  }
  if (children.size() == 1) {
    return std::move(children[0]);
  }
  Part part;
  part.operation = operation;
  for (const Part& child : children) {
    part.primitives += child.primitives;
  }
  require_at_most(static_cast<double>(part.primitives), kMaxPrimitives, "primitives");
  part.children = std::make_shared<const std::vector<Part>>(std::move(children));
  return part;
}

Part transformed(Part part, const Affine& transform) {
  if (part.empty() || transform.determinant() == 0) {
    return {};
  }
  part.transform = transform * part.transform;
  require_sane(part.transform);
  return part;
}

std::vector<Part> placed_children(const Part& part) {
  std::vector<Part> children;
  children.reserve(part.children->size());
  for (const Part& child : *part.children) {
    children.push_back(placed_in(part, child));
  }
  return children;
}

std::vector<Part> union_terms(const Part& part) {
  std::vector<Part> terms;
  if (!part.empty()) {
    add_union_terms(part, terms);
  }
  return terms;
}

Box loose_bounds(const Part& part) {
  Box box;
  if (part.mesh) {
    for (const Vec3& p : part.mesh->vertices) {
      box.add(part.transform(p));
    }
  }
  if (!part.children) {
    return box;
  }
  const std::vector<Part> children = placed_children(part);
  box = loose_bounds(children[0]);
  if (part.operation == Operation::kDifference) {
    return box;
  }
  for (std::size_t i = 1; i < children.size(); ++i) {
    if (part.is_union()) {
      box.add(loose_bounds(children[i]));
    } else {
      box = overlap(box, loose_bounds(children[i]));
    }
  }
  return box.empty() ? Box{} : box;
}

Solid to_solid(const Part& part) {
  Solid solid;
  if (!part.empty()) {
    add_to(solid, part);
  }
  return solid;
}

}  // namespace dexel
