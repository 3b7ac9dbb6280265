// Orders and stacks the cuts of one member, on one thread. Only scoring.cu includes this.
#pragma once

#include "cuda/evolve/cut_list.h"
#include "cuda/evolve/scratch.h"

namespace dexel::evolve::DEXEL_BACKEND {

/// List scheduling: it picks a group, makes all of its cuts that are or become possible in stacks
/// as high as allowed, and picks again.
struct CutOrder {
  const CutList& list;
  int order;
  Row<int> left, right;  ///< For each cut: a skew heap of the ready cuts of its group.
  Row<int> heap, waiting, luck, ready_groups;
  int* steps;  ///< May be null.
  Preference preference{order};
  int ready_count = 0;
  int step = 0;

  DEXEL_DEVICE bool goes_before(int a, int b) const {
    return list.cuts[a].urgency + (a < b ? 1 : 0) > list.cuts[b].urgency;
  }

  DEXEL_DEVICE int merge(int a, int b) const {
    int root = -1;
    int tail = -1;
    while (a >= 0 && b >= 0) {
      const bool swapped = goes_before(b, a);
      const int top = swapped ? b : a;
      b = swapped ? a : b;
      a = right[top];
      right[top] = left[top];
      if (tail < 0) {
        root = top;
      } else {
        left[tail] = top;
      }
      tail = top;
    }
    const int rest = a >= 0 ? a : b;
    if (tail < 0) {
      return rest;
    }
    left[tail] = rest;
    return root;
  }

  DEXEL_DEVICE void make_ready(int index, int current_group) {
    const int group = list.cuts[index].group;
    ready_groups[ready_count] = group;
    ready_count += heap[group] < 0 && group != current_group ? 1 : 0;
    waiting[group] -= list.cuts[index].waits > 0 ? 1 : 0;
    left[index] = -1;
    right[index] = -1;
    heap[group] = merge(heap[group], index);
  }

  DEXEL_DEVICE int take_next_group(int angles, int setup) {
    int best = 0;
    std::uint64_t least = UINT64_MAX;
    for (int slot = 0; slot < ready_count; ++slot) {
      const int group = ready_groups[slot];
      const CutGroup& setting = list.groups[group].setting;
      const std::uint64_t penalty = preference.penalty(
          setting.angles != angles, setting.setup != setup, waiting[group] > 0, luck[group]);
      const std::uint64_t key = penalty << 32U | static_cast<std::uint32_t>(group);
      best = key < least ? slot : best;
      least = dexel::min(least, key);
    }
    ready_groups[best] = ready_groups[--ready_count];
    return static_cast<int>(least & UINT32_MAX);
  }

  DEXEL_DEVICE void saw_one_stack(int group, int capacity, OrderTotals& totals) {
    int lead_ms = 0;
    int error = 0;
    int stack = -1;
    for (int height = 0; height < capacity && heap[group] >= 0; ++height) {
      const int index = heap[group];
      heap[group] = merge(left[index], right[index]);
      lead_ms = dexel::max(lead_ms, list.cuts[index].lead_ms);
      error = dexel::max(error, list.cuts[index].error);
      left[index] = stack;
      stack = index;
    }
    totals.time_ms += lead_ms;
    totals.error += error;
    // Only now do the pieces exist that this stack makes.
    for (; stack >= 0; stack = left[stack]) {
      if (steps != nullptr) {
        steps[stack] = step;
      }
      for (const int child : list.cuts[stack].children) {
        if (child >= 0) {
          make_ready(child, group);
        }
      }
    }
    ++step;
  }

  DEXEL_DEVICE OrderTotals run() {
    for (int group = 0; group < list.group_count; ++group) {
      const ListedGroup& listed = list.groups[group];
      heap[group] = -1;
      waiting[group] = listed.waiting;
      luck[group] = static_cast<int>(preference.luck(listed.setting.hash, listed.steps));
    }
    for (int index = 0; index < list.cut_count; ++index) {
      if (list.cuts[index].waits < 0) {
        make_ready(index, -1);
      }
    }
    OrderTotals totals{0, 0, order};
    int angles = -1;
    int setup = -1;
    while (ready_count > 0) {
      const int group = take_next_group(angles, setup);
      const CutGroup setting = list.groups[group].setting;
      totals.time_ms += setup_ms(angles, setup, setting);
      angles = setting.angles;
      setup = setting.setup;
      while (heap[group] >= 0) {
        saw_one_stack(group, setting.capacity, totals);
      }
    }
    return totals;
  }
};

}  // namespace dexel::evolve::DEXEL_BACKEND
