// Non-dominated sorting. A CPU sweeps the members in lexicographic order, which takes few
// comparisons but is sequential. A GPU compares all pairs, and peels the layers off.
#pragma once

#include "cuda/evolve/selection.h"

namespace dexel::evolve {

/// Fills selection.layers until they hold enough survivors, and stores the last layer's number.
DEXEL_KERNEL(find_layers, void(Device& device, const Selection& selection, Span<int> last_layer));

}  // namespace dexel::evolve
