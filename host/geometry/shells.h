// The connected pieces of a closed mesh, and which way they should face.
#pragma once

#include <vector>

#include "host/geometry/edges.h"

namespace dexel {

/// The triangles of each shell. Shells that only touch, at a vertex or along an edge, stay apart.
std::vector<std::vector<Id>> find_shells(const Mesh& mesh, const EdgeTable& edges);

/// Turns every shell that faces inward and is not a cavity in another, together with the shells
/// inside it. Returns a point of each shell that was wrong.
std::vector<Vec3> turn_shells_outward(Mesh& mesh, const EdgeTable& edges);

}  // namespace dexel
