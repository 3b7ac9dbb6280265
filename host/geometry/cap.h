// Closes a hole in a mesh.
#pragma once

#include <span>

#include "host/geometry/meshes.h"

namespace dexel {

/// Spans a loop of the mesh's vertices with triangles that face as it turns. A bent loop gets the
/// triangles of least area, as a soap film would, unless it is too long to search.
void add_cap(Mesh& mesh, std::span<const Id> loop);

}  // namespace dexel
