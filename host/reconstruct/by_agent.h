#pragma once

#include "host/agent/search.h"
#include "host/reconstruct/reconstruct.h"

namespace dexel::reconstruct {

/// The paper's method. Throws InputError if no extrusion of the part's faces gives a solid.
Result rebuild_by_agent(Context& context, cad::Modeler& modeler, const Target& target,
                        const agent::SearchSettings& settings);

/// Rollouts of the built-in gcn, as one body. Nothing unless they find the part exactly.
std::optional<cad::Sequence> exact_face_extrusions(Context& context, cad::Modeler& modeler,
                                                   const Target& target, const Settings& settings);

}  // namespace dexel::reconstruct
