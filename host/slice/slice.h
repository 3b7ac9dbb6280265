#pragma once

#include <vector>

#include "host/cast/caster.h"
#include "host/layers/layer.h"

namespace dexel {

struct SliceSummary {
  StackTotals stack;
  CastTotals cast;
};

/// Streams the layers to each sink, one band at a time, so memory does not grow with height.
SliceSummary slice(Context& context, const Scene& scene, const Stack& stack,
                   const std::vector<LayerSink*>& sinks, CastSettings settings = {});

/// A square grey picture of the solid, from the front, right and above.
std::vector<std::uint8_t> preview(const Scene& scene, const Box& bounds, int size);

}  // namespace dexel
