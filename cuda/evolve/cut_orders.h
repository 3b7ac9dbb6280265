// Orders and stacks the cuts of one member. Only scoring.cu includes this.
#pragma once

#include "cuda/evolve/graph.h"
#include "cuda/evolve/hash.h"
#include "cuda/evolve/scratch.h"

namespace dexel::evolve::DEXEL_BACKEND {

/// A member's cuts and groups, numbered from zero. All its orders share this.
struct CutList {
  Row<int> source;      ///< For each cut, its index in the graph.
  Row<int> atom_start;  ///< For each cut, the first cut of its atom.
  Row<int> group;       ///< For each cut.
  Row<int> group_source;
  Row<int> group_waiting;  ///< How many of its cuts wait for another group.
  Row<int> group_step[2];  ///< The latest place of its cuts in the cached orders.
  int cuts;
  int groups;
};

struct OrderTotals {
  std::int64_t time_ms = 0;
  std::int64_t error = 0;
};

/// List scheduling: it picks a group, makes all of its cuts that are or become possible in stacks
/// as high as allowed, and picks again. It prefers to keep the saw's setting, and groups that it
/// can finish in one visit; the order number decides the rest.
struct CutOrder {
  const Graph& graph;
  const CutList& list;
  int order;
  Row<int> left, right;  ///< For each cut: a skew heap of the ready cuts of its group.
  Row<int> heap, waiting, ready_groups;
  int* steps;  ///< May be null.
  int ready_count = 0;
  int step = 0;

  DEXEL_DEVICE const Cut& cut(int index) const { return graph.cuts[list.source[index]]; }

  /// Long chains first, which needs the fewest stacks (Hu's rule). Then like sizes together.
  DEXEL_DEVICE bool goes_before(int a, int b) const {
    return cut(a).chain != cut(b).chain ? cut(a).chain > cut(b).chain
                                        : cut(a).lead_ms > cut(b).lead_ms;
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
    const int group = list.group[index];
    if (heap[group] < 0 && group != current_group) {
      ready_groups[ready_count++] = group;
    }
    waiting[group] -= cut(index).waits;
    left[index] = -1;
    right[index] = -1;
    heap[group] = merge(heap[group], index);
  }

  DEXEL_DEVICE int take_next_group(int angles, int setup) {
    // Odd orders would rather change the tool than visit a group twice.
    const int waiting_penalty = order % 2 == 0 ? 1 << 27 : 1 << 29;
    int best = 0;
    int least = INT32_MAX;
    for (int slot = 0; slot < ready_count; ++slot) {
      const int group = ready_groups[slot];
      const int source = list.group_source[group];
      const CutGroup& candidate = graph.groups[source];
      const int luck = order == 0   ? list.group_step[0][group]
                       : order == 1 ? list.group_step[1][group]
                                    : below(mix(order, source), 1 << 20);
      const int penalty = (candidate.angles != angles ? 1 << 28 : 0) +
                          (waiting[group] > 0 ? waiting_penalty : 0) +
                          (candidate.setup != setup ? 1 << 26 : 0) + luck;
      best = penalty < least ? slot : best;
      least = dexel::min(least, penalty);
    }
    const int group = ready_groups[best];
    ready_groups[best] = ready_groups[--ready_count];
    return group;
  }

  DEXEL_DEVICE void saw_one_stack(int group, int capacity, OrderTotals& totals) {
    int lead_ms = 0;
    int error = 0;
    int stack = -1;
    for (int height = 0; height < capacity && heap[group] >= 0; ++height) {
      const int index = heap[group];
      heap[group] = merge(left[index], right[index]);
      totals.time_ms += cut(index).each_ms;
      lead_ms = dexel::max(lead_ms, cut(index).lead_ms);
      error = dexel::max(error, cut(index).error);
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
      for (const int child : cut(stack).children) {
        if (child >= 0) {
          make_ready(list.atom_start[stack] + child, group);
        }
      }
    }
    ++step;
  }

  DEXEL_DEVICE OrderTotals run() {
    for (int group = 0; group < list.groups; ++group) {
      heap[group] = -1;
      waiting[group] = list.group_waiting[group];
    }
    for (int index = 0; index < list.cuts; ++index) {
      if (list.atom_start[index] == index) {
        make_ready(index, -1);
      }
    }
    OrderTotals totals;
    int angles = -1;
    int setup = -1;
    while (ready_count > 0) {
      const int group = take_next_group(angles, setup);
      const CutGroup setting = graph.groups[list.group_source[group]];
      totals.time_ms += setting.angles != angles
                            ? setting.full_ms
                            : (setting.setup != setup ? setting.partial_ms : 0);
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
