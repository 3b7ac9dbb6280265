// From a set of regions to the profiles that a person would draw.
#pragma once

#include <cstdint>

#include "host/reconstruct/arrangement.h"
#include "host/sequence/profile.h"

namespace dexel::reconstruct {

/// 1 for each region that is taken.
using Selection = std::vector<std::uint8_t>;

/// The regions that gain, changed so that the outline has few corners. A corner is worth
/// `corner_cost` of gain.
Selection simplest_selection(const Arrangement& plane, const std::vector<int>& gains,
                             double corner_cost);

/// One profile for each connected part, with each line and arc in one piece.
std::vector<cad::Profile> profiles_of(const Arrangement& plane, const Selection& taken);

}  // namespace dexel::reconstruct
