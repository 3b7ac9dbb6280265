// The default method. A density optimum settles the layout, which a tree cannot find reliably by
// its gradient; convex primitives are fitted to it; and MMA then moves their faces while they
// sharpen. Designs compete as the crisp solids that would be exported.
#pragma once

#include "host/optimize/run.h"

namespace dexel::optimize {

/// The problem on the grid that layouts are searched on.
Problem search_problem(const Problem& problem);

inline constexpr int kMostRescues = 4;

/// Carries out the run's present start on search_problem(). A `rescue`, counted from 0, is an extra
/// start that looks for fewer and thicker members.
void search_layout(Run& run, const Problem& problem, std::optional<int> rescue);

/// Optimises the faces of an existing design on the problem's own grid.
void polish(Run& run, const Problem& problem, const Design& from);

}  // namespace dexel::optimize
