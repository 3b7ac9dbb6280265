#include "cuda/evolve/cut_orders.h"
#include "cuda/evolve/scoring.h"

namespace dexel::evolve::DEXEL_BACKEND {
namespace {

/// Room for the cut list of every member, and for what its lower bound needs.
struct CutLists {
  Rows<int> source, atom_start, group, group_source, group_waiting, quick_step, precise_step;
  Rows<int> sizes;  ///< Cuts and groups.
  Rows<int> count, chain, least_lead, least_error, keys, slots, stock_used;

  DEXEL_DEVICE CutList of(Index member, int cuts, int groups) const {
    return {source.of(member),
            atom_start.of(member),
            group.of(member),
            group_source.of(member),
            group_waiting.of(member),
            {quick_step.of(member), precise_step.of(member)},
            cuts,
            groups};
  }
};

/// A member's set of group, set-up and angle numbers, by open addressing.
struct NumberSet {
  Row<int> keys;
  int mask;

  DEXEL_DEVICE int slot_of(int key) const {
    int slot = static_cast<int>((static_cast<std::uint32_t>(key) * 0x9e3779b1U) >> 8U) & mask;
    while (keys[slot] >= 0 && keys[slot] != key) {
      slot = (slot + 1) & mask;
    }
    return slot;
  }
  DEXEL_DEVICE bool insert(int key) const {
    const int slot = slot_of(key);
    const bool fresh = keys[slot] < 0;
    keys[slot] = key;
    return fresh;
  }
  DEXEL_DEVICE void clear() const {
    for (int slot = 0; slot <= mask; ++slot) {
      keys[slot] = -1;
    }
  }
};

DEXEL_DEVICE void append_cuts(const Graph& graph, const Atom& atom, const CutLists& lists,
                              int member, const NumberSet& known, CutList& list) {
  const Row<int> count = lists.count.of(member);
  const Row<int> chain = lists.chain.of(member);
  const Row<int> least_lead = lists.least_lead.of(member);
  const Row<int> least_error = lists.least_error.of(member);
  const Row<int> slots = lists.slots.of(member);
  const int start = list.cuts;
  for (int source = atom.first_cut; source < atom.first_cut + atom.cuts; ++source) {
    const Cut cut = graph.cuts[source];
    const int slot = known.slot_of(cut.group);
    const bool fresh = known.keys[slot] < 0;
    if (fresh) {
      known.keys[slot] = cut.group;
      slots[slot] = list.groups;
      list.group_source[list.groups++] = cut.group;
    }
    const int g = slots[slot];
    count[g] = fresh ? 1 : count[g] + 1;
    chain[g] = fresh ? cut.chain : dexel::max(chain[g], cut.chain);
    least_lead[g] = fresh ? cut.lead_ms : dexel::min(least_lead[g], cut.lead_ms);
    least_error[g] = fresh ? cut.error : dexel::min(least_error[g], cut.error);
    list.group_waiting[g] = (fresh ? 0 : list.group_waiting[g]) + cut.waits;
    for (int k = 0; k < 2; ++k) {
      list.group_step[k][g] = dexel::max(fresh ? 0 : list.group_step[k][g], cut.cached_step[k]);
    }
    list.source[list.cuts] = source;
    list.atom_start[list.cuts] = start;
    list.group[list.cuts++] = g;
  }
}

/// No order is better than one that makes each setting once, and fills every stack.
DEXEL_DEVICE void add_lower_bound(const Graph& graph, const CutLists& lists, int member,
                                  const CutList& list, const NumberSet& known, Outcome& bound) {
  for (int index = 0; index < list.cuts; ++index) {
    bound.time_ms += graph.cuts[list.source[index]].each_ms;
  }
  known.clear();
  for (int g = 0; g < list.groups; ++g) {
    const CutGroup group = graph.groups[list.group_source[g]];
    const std::int64_t stacks =
        dexel::max(divide_up(lists.count.of(member)[g], group.capacity), lists.chain.of(member)[g]);
    bound.time_ms += stacks * lists.least_lead.of(member)[g];
    bound.error += stacks * lists.least_error.of(member)[g];
    if (known.insert(2 * group.setup)) {
      bound.time_ms += known.insert(2 * group.angles + 1) ? group.full_ms : group.partial_ms;
    }
  }
}

DEXEL_DEVICE bool is_beaten(const Scoring& in, const Outcome& bound) {
  bool beaten = false;
  for (Index i = 0; i < in.front.size() && !beaten; ++i) {
    const Outcome known = in.front[i];
    beaten = known.cost <= bound.cost && known.time_ms <= bound.time_ms &&
             known.error <= bound.error && (!in.goals.design || known.design <= bound.design);
  }
  return beaten;
}

DEXEL_DEVICE void decode(const Graph& graph, const Scoring& in, const CutLists& lists, int member) {
  const NumberSet known{lists.keys.of(member), static_cast<int>(lists.keys.width) - 1};
  known.clear();
  const Row<int> stock_used = lists.stock_used.of(member);
  for (int stock = 0; stock < graph.stock_limits.size(); ++stock) {
    stock_used[stock] = 0;
  }
  CutList list = lists.of(member, 0, 0);
  Score score;
  score.quickest.design = graph.design_score[graph.nodes[in.terms.at(member, 0)].owner];
  for (int at = 0; at < graph.max_nodes && in.terms.at(member, at) >= 0; ++at) {
    const int index = graph.nodes[in.terms.at(member, at)].atom;
    if (index >= 0) {
      const Atom atom = graph.atoms[index];
      score.quickest.cost += atom.cost;
      if (atom.limited_stock >= 0 &&
          ++stock_used[atom.limited_stock] > graph.stock_limits[atom.limited_stock]) {
        ++score.shortage;
      }
      append_cuts(graph, atom, lists, member, known, list);
    }
  }
  lists.sizes.of(member)[0] = list.cuts;
  lists.sizes.of(member)[1] = list.groups;
  add_lower_bound(graph, lists, member, list, known, score.quickest);
  score.pruned = score.shortage > 0 || is_beaten(in, score.quickest) ? 1 : 0;
  in.scores[member] = score;
}

DEXEL_DEVICE void keep_best_orders(const Scoring& in, Span<const OrderTotals> totals, int member) {
  Score score = in.scores[member];
  Outcome& quick = score.quickest;
  Outcome& precise = score.most_precise;
  for (int order = 0; order < (score.pruned != 0 ? 1 : in.orders); ++order) {
    const OrderTotals total = totals[Index{order} * in.members + member];
    const Outcome outcome{quick.cost, total.time_ms, total.error, quick.design, order};
    if (order == 0 || total.time_ms < quick.time_ms ||
        (total.time_ms == quick.time_ms && total.error < quick.error)) {
      quick = outcome;
    }
    if (order == 0 || total.error < precise.error ||
        (total.error == precise.error && total.time_ms < precise.time_ms)) {
      precise = outcome;
    }
  }
  in.scores[member] = score;
  if (in.objectives.empty()) {
    return;
  }
  // Every member that the stock allows dominates every member that it does not.
  const auto put = [&](Index row, float value) {
    in.objectives[row * in.terms.stride + member] =
        score.shortage > 0 ? 1e20F * static_cast<float>(score.shortage) : value;
    return row + 1;
  };
  Index row = 0;
  row = in.goals.material ? put(row, static_cast<float>(quick.cost)) : row;
  row = in.goals.time ? put(row, static_cast<float>(quick.time_ms)) : row;
  row = in.goals.error ? put(row, static_cast<float>(precise.error)) : row;
  if (in.goals.design) {
    put(row, quick.design);
  }
}

Index set_size(int groups) {
  Index size = 4;
  while (size < Index{3} * groups) {
    size *= 2;
  }
  return size;
}

}  // namespace

void score_terms(Device& device, const Graph& graph_in, const Scoring& scoring) {
  const Graph graph = graph_in;
  const Scoring in = scoring;
  const Index cuts = graph.max_cuts;
  const Index groups = graph.max_groups;
  const Index set = set_size(graph.max_groups);
  const Index stock = graph.stock_limits.size();
  const Index grain = 1 + 1024 / (cuts + 1);

  Scratch shared(device, in.members, 3 * cuts + 8 * groups + 2 + 2 * set + stock);
  const CutLists lists{shared.take(cuts),   shared.take(cuts),   shared.take(cuts),
                       shared.take(groups), shared.take(groups), shared.take(groups),
                       shared.take(groups), shared.take(2),      shared.take(groups),
                       shared.take(groups), shared.take(groups), shared.take(groups),
                       shared.take(set),    shared.take(set),    shared.take(stock)};
  for_each(
      device, "score: decode", in.members,
      [=] DEXEL_DEVICE(Index member) { decode(graph, in, lists, static_cast<int>(member)); },
      grain);

  const Index threads = Index{in.members} * in.orders;
  Scratch own(device, threads, 2 * cuts + 3 * groups);
  const Rows<int> left = own.take(cuts);
  const Rows<int> right = own.take(cuts);
  const Rows<int> heap = own.take(groups);
  const Rows<int> waiting = own.take(groups);
  const Rows<int> ready = own.take(groups);
  Buffer<OrderTotals> totals_buffer(device, threads);
  const Span<OrderTotals> totals = totals_buffer;
  for_each(
      device, "score: cut orders", threads,
      [=] DEXEL_DEVICE(Index t) {
        const Index member = t % in.members;
        const auto order = static_cast<int>(t / in.members);
        if (order == 0 || in.scores[member].pruned == 0) {
          const CutList list =
              lists.of(member, lists.sizes.of(member)[0], lists.sizes.of(member)[1]);
          int* steps = in.steps.empty() ? nullptr : in.steps.data() + t * cuts;
          totals[t] = CutOrder{graph,      list,          order,       left.of(t), right.of(t),
                               heap.of(t), waiting.of(t), ready.of(t), steps}
                          .run();
        }
      },
      grain);

  for_each(device, "score: best orders", in.members, [=] DEXEL_DEVICE(Index member) {
    keep_best_orders(in, totals, static_cast<int>(member));
  });
}

}  // namespace dexel::evolve::DEXEL_BACKEND
