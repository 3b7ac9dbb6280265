// Runs several passes over a grid on the CPU's threads, in one trip through memory where that pays.
//
// A pass reads what the one before wrote, up to `reach` items away. So each pass can follow the one
// before at that distance, and finds its data still in the cache. Each thread takes one part of the
// items and leaves out, at both ends, what depends on its neighbours. Those wedges come last. The
// two ends of the grid count as neighbours, because a field's components follow each other.
#pragma once

#include "cuda/runtime/device.h"

namespace dexel::fem {

struct Passes {
  Index items = 0;
  int count = 1;
  Index reach = 0;
  Index grain = 1;  ///< The fewest items that are worth a thread.
  Index wave = 0;   ///< How many items a pass takes at a time. With 0, each pass ends first.
};

/// Consecutive items of one pass. Stretches that run at the same time are of different parts.
struct Stretch {
  int pass;
  int part;
  Index begin;
  Index end;
};

int count_parts(const Device& device, const Passes& passes);

/// Covers each item once for each pass. A pass may overwrite what the one before it reads.
void run_in_waves(const Device& device, const Passes& passes, FunctionRef<void(Stretch)> run);

}  // namespace dexel::fem
