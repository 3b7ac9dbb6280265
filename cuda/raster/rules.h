// A CSG tree as a branching program over slots. Primitives that share a primary value share a
// slot, which counts how many of them enclose a point.
#pragma once

#include "cuda/raster/fragment.h"

namespace dexel::raster {

/// All targets lie ahead. The number of slots as a target means empty, and one more means solid.
struct Rule {
  int threshold;  ///< The count at which the slot holds: 1 for a union, all for an intersection.
  std::uint32_t if_inside;
  std::uint32_t if_outside;
  /// Some way along the chain of if_outside, such that any of it is reached in O(log n) steps.
  std::uint32_t leap;
};

struct Membership {
  /// Primary value (32 bits) and secondary value (the next 23). Their sum over the enclosing
  /// primitives is the combination key.
  std::uint64_t value;
  std::uint32_t slot;
  bool subtracted;  ///< Entering it can only take material away.
};

struct Program {
  Span<const Rule> rules;
  Span<const Membership> members;  ///< For each instance.
};

}  // namespace dexel::raster
