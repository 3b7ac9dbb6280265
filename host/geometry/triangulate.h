// Polygon triangulation by ear clipping.
#pragma once

#include <span>
#include <vector>

#include "host/geometry/meshes.h"
#include "host/geometry/plane.h"

namespace dexel {

/// Counter-clockwise triangles that cover the outlines, of which outer ones run counter-clockwise
/// and holes clockwise. Indices count the points of all outlines in order.
///
/// Whatever the input, the triangles' border is exactly the outlines, so a mesh closed with them
/// is closed. Only outlines that cross give triangles that overlap.
std::vector<Triangle> triangulate(const std::vector<Outline>& outlines);

/// Adds triangles that span a loop of the mesh's vertices, facing as the loop turns. The loop may
/// be concave, and need not be flat. A convex quad is split from its first corner, as mesh tools
/// do.
void add_face(Mesh& mesh, std::span<const Id> loop);

/// The same, but a quad is split as in OpenSCAD's polyhedra, which shapes one that is not flat.
void add_polyhedron_face(Mesh& mesh, std::span<const Id> loop);

}  // namespace dexel
