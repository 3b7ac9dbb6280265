// The exact search, which runs from the last extrude to the first.
//
// The last extrude decides every cell that it covers, so those cells are all inside the part (a
// join) or all outside (a cut). Once it is peeled off they no longer matter, which frees larger
// prisms for the extrude before. No choice can spoil a later one: if the lattices hold a plan at
// all, any order of peeling finds one. The beam only looks for a short one.
#pragma once

#include "host/reconstruct/scorer.h"

namespace dexel::reconstruct {

/// Nothing if the lattices hold no plan, or if time runs out.
std::optional<Plan> peel_plan(Board& board);

}  // namespace dexel::reconstruct
