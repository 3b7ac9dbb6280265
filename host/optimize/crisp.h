// The last steps from an optimised tree to a solid that can be made.
#pragma once

#include "host/optimize/structure.h"
#include "host/optimize/tree.h"

namespace dexel::optimize {

/// The tree, rounded, and grown or shrunk until it uses up the volume fraction. Neither its exact
/// volume nor its share of the element centres passes that. Overwrites the structure's density.
Tree fitted_to_volume(Structure& structure, const Tree& tree, double volume_fraction);

/// A tree from fitted_to_volume() without idle nodes, and without crumbs that float in its holes.
Tree tidied(Structure& structure, const Tree& tree, double volume_fraction);

}  // namespace dexel::optimize
