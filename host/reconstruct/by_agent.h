#pragma once

#include "host/agent/search.h"
#include "host/reconstruct/reconstruct.h"

namespace dexel::reconstruct {

/// The paper's method. Throws InputError if no extrusion of the part's faces gives a solid.
Result rebuild_by_agent(Context& context, cad::Modeler& modeler, const Target& target,
                        const agent::SearchSettings& settings);

}  // namespace dexel::reconstruct
