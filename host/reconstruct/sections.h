// Lines and arcs that follow a mesh's sloping faces, which no extrusion can reproduce.
#pragma once

#include "host/sequence/frame.h"
#include "host/solid/mesh.h"

namespace dexel::reconstruct {

struct Sections {
  std::vector<double> levels;
  std::vector<cad::Curve> curves;  ///< From halfway between neighbouring levels.
};

/// The levels share out the sloping area, seen along the axis, among `count` slabs.
Sections sections_of(const Mesh& mesh, const cad::Frame& frame, int count, double tolerance_mm);

}  // namespace dexel::reconstruct
