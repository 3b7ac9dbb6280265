// Merges vertices, so that triangles which touch share them.
#pragma once

#include <span>

#include "host/geometry/meshes.h"

namespace dexel {

/// Merges equal vertices. Drops unused ones, and triangles that have a vertex twice.
void weld(Mesh& mesh);

/// Merges those of `candidates` that lie within `tolerance` of each other.
void weld_near(Mesh& mesh, std::span<const Id> candidates, double tolerance);

}  // namespace dexel
