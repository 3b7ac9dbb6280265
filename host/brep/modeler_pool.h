// Runs many jobs that need OpenCASCADE side by side, one process for each thread.
#pragma once

#include <string_view>

#include "host/brep/modeler.h"
#include "host/support/context.h"

namespace dexel::cad {

/// Calls job(modeler, i) for i in [0, count), and shows the progress as `task`. An exception from
/// a job ends the run, so a job catches what should cost only itself.
void for_each_with_modeler(Context& context, std::string_view task, Index count,
                           double time_limit_seconds, FunctionRef<void(Modeler&, Index)> job);

}  // namespace dexel::cad
