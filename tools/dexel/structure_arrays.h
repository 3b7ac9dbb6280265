// A structure's fields as arrays, for a program that calls the library. Their axes are y and x in
// the plane, and z, y and x in space.
#pragma once

#include "host/optimize/analysis.h"
#include "tools/dexel/report.h"

namespace dexel::cli {

/// Throws an InputError unless there is a density from 0 to 1 for each element.
std::vector<float> density_field(const optimize::Problem& problem, const Array<float>& density);

/// "density", "stress" and "displacement".
void hand_over(Caller& caller, const optimize::Problem& problem,
               const optimize::Analysis& analysis);

/// Those, and "vertices" and "triangles".
void hand_over(Caller& caller, const optimize::Problem& problem, const optimize::Outcome& outcome);

}  // namespace dexel::cli
