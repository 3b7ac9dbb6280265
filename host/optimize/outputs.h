// The files that `optimize` and `analyze` leave in their folder.
#pragma once

#include "host/optimize/analysis.h"
#include "host/support/output.h"

namespace dexel::optimize {

/// Whether write_designs() may have made a file of this name.
bool is_design_output(const std::string& name);

/// The name, without an extension, of the files for one volume fraction of a sweep.
std::string sweep_name(double volume_fraction);

void write_designs(Device& device, const OutputFolder& folder, const Problem& problem,
                   const std::vector<Outcome>& outcomes, bool is_sweep);

void write_analysis(Device& device, const OutputFolder& folder, const Problem& problem,
                    const Analysis& analysis);

}  // namespace dexel::optimize
