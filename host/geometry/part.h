// A CSG tree while it is being built. Unlike a Solid it is a cheap value whose subtrees are shared,
// so a repeated subtree is computed once, and moving one does not visit its leaves.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "host/geometry/meshes.h"
#include "host/solid/solid.h"

namespace dexel {

/// Empty, a leaf with a `mesh`, or an `operation` on two or more `children`, none of them empty.
struct Part {
  std::shared_ptr<const Mesh> mesh;
  std::shared_ptr<const Implicit> implicit;  ///< What a leaf's mesh approximates, if known.
  Operation operation = Operation::kUnion;
  std::shared_ptr<const std::vector<Part>> children;
  Affine transform;
  std::optional<Color> color;  ///< Overrides the colors further down, as in OpenSCAD.
  std::size_t primitives = 0;

  bool empty() const { return primitives == 0; }
  bool is_union() const { return children && operation == Operation::kUnion; }
};

/// `mesh` must be closed and face outward.
Part make_part(Mesh mesh);

/// An empty child empties an intersection, and an empty first child a difference. Throws past
/// kMaxPrimitives.
Part combine(Operation operation, std::vector<Part> children);

/// Empty if the transform flattens space.
Part transformed(Part part, const Affine& transform);

/// The children, each with the part's own transform applied.
std::vector<Part> placed_children(const Part& part);

/// The leaves, differences and intersections whose union the part is.
std::vector<Part> union_terms(const Part& part);

/// A leaf's mesh under its transform.
inline Mesh placed_mesh(const Part& leaf) {
  return transformed(*leaf.mesh, leaf.transform);
}

/// Holds the part. Not tight, since it takes no account of what differences remove.
Box loose_bounds(const Part& part);

/// Nested unions become one node.
Solid to_solid(const Part& part);

}  // namespace dexel
