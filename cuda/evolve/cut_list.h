// Turns a term into a list of cuts and of their groups, for CutOrder. Only scoring.cu includes
// this.
#pragma once

#include "cuda/evolve/scoring_rules.h"

namespace dexel::evolve::DEXEL_BACKEND {

struct alignas(16) ListedCut {
  std::int64_t urgency;
  int lead_ms;
  int error;
  int children[2];
  int group;
  int waits;  ///< 1 if the parent is in another group, and -1 if there is no parent.
};

struct alignas(16) ListedGroup {
  CutGroup setting;
  int steps[2];  ///< The latest place of its cuts in the cached orders.
  int waiting;   ///< How many of its cuts wait for another group.
  // For the lower bound.
  int cuts;
  int chain;
  int least_lead_ms;
  int least_error;
};

/// A map from numbers, by open addressing.
struct NumberMap {
  struct alignas(8) Entry {
    int key;
    int value;
  };
  Span<Entry> entries;  ///< A power of two of them.

  static Index size_for(int numbers) {
    Index size = 4;
    while (size < Index{3} * numbers / 2 + 1) {
      size *= 2;
    }
    return size;
  }

  /// The key's value, which is `value` if the key is new.
  DEXEL_DEVICE int find_or_add(int key, int value) const {
    const Index mask = entries.size() - 1;
    Index slot = (static_cast<std::uint32_t>(key) * 0x9e3779b1U >> 8U) & mask;
    while (entries[slot].key >= 0 && entries[slot].key != key) {
      slot = (slot + 1) & mask;
    }
    if (entries[slot].key < 0) {
      entries[slot] = {key, value};
    }
    return entries[slot].value;
  }

  DEXEL_DEVICE void clear() const {
    for (Index slot = 0; slot < entries.size(); ++slot) {
      entries[slot] = {-1, 0};
    }
  }
};

/// One member's cuts and groups, numbered from zero. One thread makes it, and all orders share it.
struct CutList {
  ListedCut* cuts;
  ListedGroup* groups;
  NumberMap numbers;  ///< With room for two numbers for each group.
  int* stock_used;
  int cut_count = 0;
  int group_count = 0;

  /// Adds the cost, the shortage and the cuts to the survey.
  DEXEL_DEVICE void decode(const Graph& graph, const int* term, Survey& survey) {
    numbers.clear();
    for (int stock = 0; stock < graph.stock_limits.size(); ++stock) {
      stock_used[stock] = 0;
    }
    for (int at = 0; at < graph.max_nodes && term[at] >= 0; ++at) {
      const int index = graph.nodes[term[at]].atom;
      if (index < 0) {
        continue;
      }
      const Atom atom = graph.atoms[index];
      survey.cost += atom.cost;
      if (atom.limited_stock >= 0 &&
          ++stock_used[atom.limited_stock] > graph.stock_limits[atom.limited_stock]) {
        ++survey.shortage;
      }
      const int start = cut_count;
      for (int source = atom.first_cut; source < atom.first_cut + atom.cuts; ++source) {
        survey.each_ms += graph.cuts[source].each_ms;
        append(graph, graph.cuts[source], start);
      }
    }
    survey.cuts = cut_count;
  }

  /// No order is better than one that makes each setting once, and fills every stack.
  DEXEL_DEVICE OrderTotals lower_bound() const {
    OrderTotals bound{};
    numbers.clear();
    for (int g = 0; g < group_count; ++g) {
      const ListedGroup& group = groups[g];
      const CutGroup& setting = group.setting;
      const std::int64_t stacks = dexel::max(divide_up(group.cuts, setting.capacity), group.chain);
      bound.time_ms += stacks * group.least_lead_ms;
      bound.error += stacks * group.least_error;
      if (numbers.find_or_add(2 * setting.setup, g) == g) {
        const bool new_angles = numbers.find_or_add(2 * setting.angles + 1, g) == g;
        bound.time_ms += new_angles ? setting.full_ms : setting.partial_ms;
      }
    }
    return bound;
  }

 private:
  DEXEL_DEVICE void append(const Graph& graph, const Cut cut, int atom_start) {
    const int g = numbers.find_or_add(cut.group, group_count);
    ListedGroup& group = groups[g];
    if (g == group_count) {
      group = {graph.groups[cut.group], {0, 0}, 0, 0, 0, INT32_MAX, INT32_MAX};
      ++group_count;
    }
    int waits = -1;
    if (cut.parent >= 0) {
      ListedCut& parent = cuts[atom_start + cut.parent];
      parent.children[parent.children[0] < 0 ? 0 : 1] = cut_count;
      waits = parent.group != g ? 1 : 0;
    }
    cuts[cut_count++] = {urgency_of(cut), cut.lead_ms, cut.error, {-1, -1}, g, waits};
    group.waiting += waits > 0 ? 1 : 0;
    group.cuts += 1;
    group.chain = dexel::max(group.chain, cut.chain);
    group.least_lead_ms = dexel::min(group.least_lead_ms, cut.lead_ms);
    group.least_error = dexel::min(group.least_error, cut.error);
    for (int k = 0; k < 2; ++k) {
      group.steps[k] = dexel::max(group.steps[k], cut.cached_step[k]);
    }
  }
};

}  // namespace dexel::evolve::DEXEL_BACKEND
