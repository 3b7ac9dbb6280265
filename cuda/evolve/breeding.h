// Crossover and mutation of terms, and the move from one generation to the next.
#pragma once

#include "cuda/evolve/graph.h"
#include "cuda/runtime/kernel.h"

namespace dexel::evolve {

/// Members [0, size) are children, and [size, 2 size) are their parents.
struct Population {
  int size = 0;
  int objective_count = 0;
  Terms terms;
  Span<float> objectives;  ///< As in Selection, for 2 size members.
};

/// Replaces the children by single-point crossovers of random parents, most with one mutation.
DEXEL_KERNEL(breed, void(Device& device, const Graph& graph, const Population& population,
                         std::uint64_t seed));

/// Makes the `survivors` of `from` the parents of `to`.
DEXEL_KERNEL(keep_survivors, void(Device& device, const Population& from, Span<const int> survivors,
                                  const Population& to));

}  // namespace dexel::evolve
