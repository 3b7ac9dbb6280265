#pragma once

#include "host/slice/check.h"
#include "host/slice/slice.h"
#include "tools/dexel/report.h"

namespace dexel::cli {

void report_slices(Report& report, const Stack& stack, const SliceSummary& summary,
                   const std::string& output);

void report_findings(Report& report, const Findings& findings);

}  // namespace dexel::cli
