#include "cuda/cells/prisms.h"
#include "cuda/runtime/launch.h"

namespace dexel::cells::DEXEL_BACKEND {
namespace {

constexpr Index kWorkPerTask = 1 << 17;

DEXEL_DEVICE Index row_of(const Columns& columns, Index state, int level) {
  return (state * (columns.slabs + 1) + level) * columns.regions;
}

/// Leaves the weight in each slab and region at the level above it.
void weigh_cells(Device& device, Columns columns, Goal goal, States states, Sums sums) {
  // One CPU thread takes all cells of a state, and so needs no atomics.
  const Index piece_size = kWarp == 1 ? columns.cells.size() + 1 : 8 * kWarp;
  const Index pieces = divide_up(columns.cells.size(), piece_size);
  const auto weigh = [=] DEXEL_DEVICE(Index item) {
    const Index state = item / pieces;
    const Index first = item % pieces * piece_size;
    const Index end = dexel::min(first + piece_size, columns.cells.size());
    for (Index k = first + lane(); k < end; k += kWarp) {
      const int cell = columns.cells[k];
      const Index word = state * states.words + (cell >> 6);
      const int weight =
          columns.weights[k] & -static_cast<int>(states.open[word] >> (cell & 63) & 1);
      const bool is_cut =
          goal == Goal::kPeel ? weight < 0 : (states.built[word] >> (cell & 63) & 1) != 0;
      int* total = (is_cut ? sums.cut.data() : sums.join.data()) + row_of(columns, state, 1) +
                   columns.places[k];
      if constexpr (kWarp == 1) {
        *total += is_cut ? -weight : weight;
      } else if (weight != 0) {
        atomic_add(total, is_cut ? -weight : weight);
      }
    }
  };
  for_each_warp(device, "weigh cells", states.count * pieces, weigh, 1 + kWorkPerTask / piece_size);
}

}  // namespace

void sum_columns(Device& device, Columns columns, Goal goal, States states, Sums sums) {
  const Index size = Index{states.count} * (columns.slabs + 1) * columns.regions;
  clear(device, sums.join.first(size));
  clear(device, sums.cut.first(size));
  weigh_cells(device, columns, goal, states, sums);
  const auto climb = [=] DEXEL_DEVICE(int group, int state, int /*z*/) {
    const int first = group * kLanes;
    const int width = dexel::min(kLanes, columns.regions - first);
    int join[kLanes] = {};
    int cut[kLanes] = {};
    for (int level = 1; level <= columns.slabs; ++level) {
      const Index row = row_of(columns, state, level) + first;
      for (int j = 0; j < width; ++j) {
        sums.join[row + j] = join[j] += sums.join[row + j];
        sums.cut[row + j] = cut[j] += sums.cut[row + j];
      }
    }
  };
  for_each_grid(device, "sum cell columns", {divide_up(columns.regions, kLanes), states.count, 1},
                climb, kWorkPerTask / kLanes / (columns.slabs + 1));
}

// A warp takes one run of one state, and reads four rows of the sums: 16 bytes a region.
void score_runs(Device& device, Columns columns, Goal goal, Sums sums, Span<const Run> runs,
                Span<Gain> gains) {
  const auto score = [=] DEXEL_DEVICE(Index item) {
    const Run run = runs[item % runs.size()];
    const Index low = row_of(columns, item / runs.size(), run.low);
    const Index high = row_of(columns, item / runs.size(), run.high);
    const int forbids = goal == Goal::kPeel ? -1 : 0;
    int join = 0;
    int cut = 0;
    for (int region = lane(); region < columns.regions; region += kWarp) {
      const int joined = sums.join[high + region] - sums.join[low + region];
      const int removed = sums.cut[high + region] - sums.cut[low + region];
      join += (removed & forbids) == 0 ? dexel::max(joined, 0) : 0;
      cut += (joined & forbids) == 0 ? dexel::max(removed, 0) : 0;
    }
    join = warp_sum(join);
    cut = warp_sum(cut);
    if (lane() == 0) {
      gains[item] = {join, cut};
    }
  };
  for_each_warp(device, "score extrusions", gains.size(), score,
                1 + kWorkPerTask / (columns.regions + 16));
}

// A warp takes one word, with a lane for each cell of a stretch that has an open one.
void apply_peels(Device& device, Columns columns, Span<const Slot> slots, States states, Sums sums,
                 Span<const Peel> peels, Span<Word> open) {
  const auto apply = [=] DEXEL_DEVICE(Index item) {
    const Peel peel = peels[item / states.words];
    const Index word = item % states.words;
    const Span<int> against = peel.joins != 0 ? sums.cut : sums.join;
    const Index low = row_of(columns, peel.state, peel.run.low);
    const Index high = row_of(columns, peel.state, peel.run.high);
    Word left = states.open[Index{peel.state} * states.words + word];
    for (Word rest = left; rest != 0;) {
      const int first = lowest_bit(rest) / kWarp * kWarp;
      const Slot slot = slots[dexel::min(word * 64 + first + lane(), slots.size() - 1)];
      const bool is_peeled = slot.slab >= peel.run.low && slot.slab < peel.run.high &&
                             against[high + slot.region] == against[low + slot.region];
      left &= ~(Word{warp_ballot(is_peeled)} << first);
      rest &= ~(((Word{1} << kWarp) - 1) << first);
    }
    if (lane() == 0) {
      open[item] = left;
    }
  };
  for_each_warp(device, "peel extrusions", open.size(), apply, kWorkPerTask / 64);
}

}  // namespace dexel::cells::DEXEL_BACKEND
