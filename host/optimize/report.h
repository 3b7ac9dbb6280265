// Self-contained HTML pages about designs and analyses.
#pragma once

#include "host/optimize/analysis.h"

namespace dexel::optimize {

std::string design_report(Device& device, const Problem& problem, const Outcome& outcome);
std::string analysis_report(Device& device, const Problem& problem, const Analysis& analysis);

/// Compliance against volume. `pages` are the file names of the designs' own reports.
std::string sweep_report(Device& device, const Problem& problem,
                         const std::vector<Outcome>& outcomes,
                         const std::vector<std::string>& pages);

}  // namespace dexel::optimize
