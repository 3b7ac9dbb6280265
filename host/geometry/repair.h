// Makes a mesh from a file fit to be a leaf: closed, and facing outward.
#pragma once

#include <string>
#include <vector>

#include "host/geometry/meshes.h"

namespace dexel {

/// Welds, drops doubled faces, makes neighbours agree on their facing, caps holes, and turns
/// shells outward, in that order. Returns a sentence for each kind of fault that a user should
/// know of, with its position. Throws if a coordinate is not finite.
std::vector<std::string> repair(Mesh& mesh);

/// Whether every edge is run through equally often in both directions.
bool is_closed(const Mesh& mesh);

}  // namespace dexel
