// Lower bounds on the cost of a packing. They let a search stop, and tell the user what is left.
#pragma once

#include "host/plan/pack/packing.h"

namespace dexel::plan {

/// The least multiple of the prices' common divisor that is at least `cost`.
Money round_up_to_prices(const PackProblem& problem, double cost);

/// The cheapest set of bins whose area covers the items' area.
Money covering_bound(const PackProblem& problem);

/// Fekete and Schepers' bound: dual feasible functions enlarge the items that cannot share a bin.
Money dual_feasible_bound(const PackProblem& problem);

}  // namespace dexel::plan
