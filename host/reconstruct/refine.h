// Improves a plan one extrude at a time: with the others fixed, the best one has a closed form.
#pragma once

#include "host/reconstruct/scorer.h"
#include "host/sequence/sequence.h"

namespace dexel::reconstruct {

/// In cell weights. The defaults give up no cell.
struct Prices {
  double extrude = 0.5;
  double corner = 1e-4;
};

/// Adds the extrude that puts the most right, for as long as that is worth its price.
Plan grow_plan(Board& board, const Prices& prices, size_t most_extrudes);

/// Drops the extrudes that the others can stand in for, and gives the rest simple outlines.
Plan tidy_plan(Board& board, Plan plan, const Prices& prices);

cad::Sequence to_sequence(const std::vector<Lattice>& lattices, const Plan& plan);

}  // namespace dexel::reconstruct
