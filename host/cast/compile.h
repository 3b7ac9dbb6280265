// Turns a CSG tree into the branching program that kernels run.
#pragma once

#include <vector>

#include "cuda/raster/rules.h"
#include "host/cast/regions.h"

namespace dexel {

/// A primitive that can change the solid.
struct Leaf {
  NodeId node;
  raster::Membership membership;
  bool intersected;  ///< It has to overlap something else to be part of the solid.
};

struct CompiledTree {
  std::vector<raster::Rule> rules;
  std::vector<Leaf> leaves;  ///< In the order of their nodes.
};

/// With `share_values`, primitives that are only united, or convex and only intersected, take one
/// slot between them, and so make far fewer combinations.
CompiledTree compile(const Solid& solid, const Regions& regions, bool share_values);

}  // namespace dexel
