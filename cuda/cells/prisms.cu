#include "cuda/cells/prisms.h"
#include "cuda/runtime/launch.h"

namespace dexel::cells::DEXEL_BACKEND {
namespace {

constexpr Index kWorkPerTask = 1 << 17;

DEXEL_DEVICE Index row_of(const Columns& columns, Index state, int level) {
  return (state * (columns.slabs + 1) + level) * columns.regions;
}

}  // namespace

// A thread walks one region of one state, so it needs no atomics, and a warp writes side by side.
void sum_columns(Device& device, Columns columns, Goal goal, States states, Sums sums) {
  const auto walk = [=] DEXEL_DEVICE(int region, int state, int /*z*/) {
    const Index first_word = Index{state} * states.words;
    const int end = columns.starts[region + 1];
    int next = columns.starts[region];
    int join = 0;
    int cut = 0;
    for (int level = 0; level <= columns.slabs; ++level) {
      for (; next < end && columns.entries[next].slab < level; ++next) {
        const Entry entry = columns.entries[next];
        const Index word = first_word + (entry.cell >> 6);
        const int bit = entry.cell & 63;
        const int weight = entry.weight * static_cast<int>(states.open[word] >> bit & 1);
        const bool is_cut = goal == Goal::kPeel ? weight < 0 : (states.built[word] >> bit & 1) != 0;
        join += is_cut ? 0 : weight;
        cut -= is_cut ? weight : 0;
      }
      sums.join[row_of(columns, state, level) + region] = join;
      sums.cut[row_of(columns, state, level) + region] = cut;
    }
  };
  for_each_grid(device, "sum cell columns", {columns.regions, states.count, 1}, walk);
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

void apply_peels(Device& device, Columns columns, Span<const Slot> slots, States states, Sums sums,
                 Span<const Peel> peels, Span<Word> open) {
  const auto apply = [=] DEXEL_DEVICE(Index item) {
    const Peel peel = peels[item / states.words];
    const Index word = item % states.words;
    const Span<int> against = peel.joins != 0 ? sums.cut : sums.join;
    const Index low = row_of(columns, peel.state, peel.run.low);
    const Index high = row_of(columns, peel.state, peel.run.high);
    Word left = states.open[Index{peel.state} * states.words + word];
    for (Word rest = left; rest != 0; rest &= rest - 1) {
      const int bit = lowest_bit(rest);
      const Slot slot = slots[word * 64 + bit];
      if (slot.slab >= peel.run.low && slot.slab < peel.run.high &&
          against[high + slot.region] == against[low + slot.region]) {
        left &= ~(Word{1} << bit);
      }
    }
    open[item] = left;
  };
  for_each(device, "peel extrusions", open.size(), apply, kWorkPerTask / 64);
}

}  // namespace dexel::cells::DEXEL_BACKEND
