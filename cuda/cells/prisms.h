// Scores every extrusion along one axis at once. The axis cuts space into regions and slabs, and an
// extrusion is a run of slabs times any set of regions. Regions do not interact, so the best set
// for a run is simply those that gain, and running sums over the slabs give each gain.
#pragma once

#include "cuda/cells/locate.h"

namespace dexel::cells {

/// A set of cells has one bit for each.
using Word = std::uint64_t;

/// The cells that a prism along the axis can reach, by rising place.
struct Columns {
  Span<const int> cells;
  Span<const int> places;   ///< slab × regions + region
  Span<const int> weights;  ///< Positive inside the part, and negative outside.
  int regions;
  int slabs;
};

enum class Goal : std::uint8_t {
  kPeel,    ///< The weight of open cells in regions where they are all inside, or all outside.
  kImprove  ///< The weight of open cells that are put right, less that of those put wrong.
};

/// `count` states, each with `words` words in both sets. kPeel does not read `built`.
struct States {
  Span<const Word> open;
  Span<const Word> built;
  int words;
  int count;
};

/// Running sums, at [(state × (slabs + 1) + level) × regions + region].
struct Sums {
  Span<int> join;
  Span<int> cut;
};

/// The slabs between two levels.
struct Run {
  int low;
  int high;
};

struct Gain {
  int join;
  int cut;
};

struct Peel {
  int state;
  Run run;
  int joins;
};

DEXEL_KERNEL(sum_columns,
             void(Device& device, Columns columns, Goal goal, States states, Sums sums));

/// Writes gains[state × runs.size() + run].
DEXEL_KERNEL(score_runs, void(Device& device, Columns columns, Goal goal, Sums sums,
                              Span<const Run> runs, Span<Gain> gains));

/// For each peel, the cells of its state that stay open. `sums` are those of kPeel.
DEXEL_KERNEL(apply_peels, void(Device& device, Columns columns, Span<const Slot> slots,
                               States states, Sums sums, Span<const Peel> peels, Span<Word> open));

}  // namespace dexel::cells
