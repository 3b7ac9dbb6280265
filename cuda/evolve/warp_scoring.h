// Scoring as a GPU does it for terms of up to 128 cuts: a block for each member, a warp for each
// order, and a lane for each cut. A generation has too few orders to fill a GPU with one thread
// each, and their threads would diverge at every cut. Only scoring.cu includes this, under nvcc.
#pragma once

#include "cuda/evolve/scoring_rules.h"

namespace dexel::evolve::gpu {

inline constexpr int kMostSlots = 4;
inline constexpr int kMostHeldNodes = 256;
inline constexpr int kLeaderBits = 7;
static_assert(kMostSlots * kWarp == 1 << kLeaderBits);

/// Cut i is held by lane i % 32, in slot i / 32. A set of cuts has a word for each slot.
template <int kSlots>
struct HeldCut {
  std::int64_t urgency;
  int parent;
  int group;
  int lead_ms, error, chain, own_steps[2];
  int angles, setup, capacity, full_ms, partial_ms;
  std::uint32_t hash;
  // These follow from the other cuts.
  std::uint32_t peers[kSlots];  ///< Its group.
  std::uint32_t ahead[kSlots];  ///< Those of them that go before it.
  int steps[2];
  int leader;  ///< The group's first cut.
  int waits;
};

/// Counts the atoms that take more of a limited stock than there is.
__device__ inline int count_shortage(const Graph& graph, const int* term) {
  const auto stock_at = [&](int at) {
    const int atom = term[at] >= 0 ? graph.nodes[term[at]].atom : -1;
    return atom >= 0 ? graph.atoms[atom].limited_stock : -1;
  };
  int shortage = 0;
  for (int at = lane(); at < graph.max_nodes; at += kWarp) {
    if (const int stock = stock_at(at); stock >= 0) {
      int used = 1;
      for (int before = 0; before < at; ++before) {
        used += stock_at(before) == stock ? 1 : 0;
      }
      shortage += used > graph.stock_limits[stock] ? 1 : 0;
    }
  }
  return warp_sum(shortage);
}

/// Loads the cuts of the term's atoms, and fills in the survey's sums.
template <int kSlots>
__device__ void gather_cuts(const Graph& graph, const int* term, HeldCut<kSlots>* cuts,
                            Survey& survey) {
  int sources[kSlots] = {};
  int atom_starts[kSlots] = {};
  for (int first = 0; first < graph.max_nodes; first += kWarp) {
    const int code = first + lane() < graph.max_nodes ? term[first + lane()] : -1;
    const Node node = code >= 0 ? graph.nodes[code] : Node{};
    const Atom atom = node.atom >= 0 ? graph.atoms[node.atom] : Atom{};
    survey.cost += atom.cost;
    for (std::uint32_t atoms = warp_ballot(atom.cuts > 0); atoms != 0; atoms &= atoms - 1) {
      const int holder = __ffs(atoms) - 1;
      const int offset = warp_broadcast(atom.first_cut, holder) - survey.cuts;
      for (int slot = 0; slot < kSlots; ++slot) {
        const int i = slot * kWarp + lane();
        sources[slot] = i >= survey.cuts ? i + offset : sources[slot];
        atom_starts[slot] = i >= survey.cuts ? survey.cuts : atom_starts[slot];
      }
      survey.cuts += warp_broadcast(atom.cuts, holder);
    }
  }
#pragma unroll
  for (int slot = 0; slot < kSlots; ++slot) {
    // Spare places are filled too, since the compiler may read ahead of a loop's end.
    const bool held = slot * kWarp + lane() < survey.cuts;
    const Cut cut = held ? graph.cuts[sources[slot]] : Cut{};
    const CutGroup group = held ? graph.groups[cut.group] : CutGroup{};
    survey.each_ms += cut.each_ms;
    cuts[slot * kWarp + lane()] = {urgency_of(cut),
                                   cut.parent < 0 ? -1 : atom_starts[slot] + cut.parent,
                                   cut.group,
                                   cut.lead_ms,
                                   cut.error,
                                   cut.chain,
                                   {cut.cached_step[0], cut.cached_step[1]},
                                   group.angles,
                                   group.setup,
                                   group.capacity,
                                   group.full_ms,
                                   group.partial_ms,
                                   group.hash};
  }
  survey.cost = warp_sum(survey.cost);
  survey.each_ms = warp_sum(survey.each_ms);
  survey.shortage = graph.stock_limits.empty() ? 0 : count_shortage(graph, term);
}

/// Finds the peers of the cut in one slot, and adds its part of the lower bound.
template <int kSlots>
__device__ void relate_cut(HeldCut<kSlots>* cuts, int count, int i, OrderTotals& bound) {
  HeldCut<kSlots>& mine = cuts[dexel::min(i, count - 1)];
  std::uint32_t peers[kSlots] = {};
  std::uint32_t ahead[kSlots] = {};
  int steps[2] = {};
  int size = 0, chain = 0, least_lead_ms = INT32_MAX, least_error = INT32_MAX, leader = i;
  bool new_setup = true, new_angles = true;
#pragma unroll
  for (int slot = 0; slot < kSlots; ++slot) {
    for (int j = slot * kWarp; j < dexel::min(count, (slot + 1) * kWarp); ++j) {
      const HeldCut<kSlots>& other = cuts[j];
      const bool peer = other.group == mine.group;
      const bool before = other.urgency + (j < i ? 1 : 0) > mine.urgency;
      peers[slot] |= std::uint32_t{peer} << j % kWarp;
      ahead[slot] |= std::uint32_t{before} << j % kWarp;
      new_setup &= (j >= i) | (other.setup != mine.setup);
      new_angles &= (j >= i) | (other.angles != mine.angles);
    }
    for (std::uint32_t rest = peers[slot]; rest != 0; rest &= rest - 1, ++size) {
      const int j = slot * kWarp + __ffs(rest) - 1;
      leader = dexel::min(leader, j);
      chain = dexel::max(chain, cuts[j].chain);
      least_lead_ms = dexel::min(least_lead_ms, cuts[j].lead_ms);
      least_error = dexel::min(least_error, cuts[j].error);
      steps[0] = dexel::max(steps[0], cuts[j].own_steps[0]);
      steps[1] = dexel::max(steps[1], cuts[j].own_steps[1]);
    }
  }
  if (i >= count) {
    return;
  }
#pragma unroll
  for (int slot = 0; slot < kSlots; ++slot) {
    mine.peers[slot] = peers[slot];
    mine.ahead[slot] = ahead[slot] & peers[slot];
  }
  mine.steps[0] = steps[0];
  mine.steps[1] = steps[1];
  mine.leader = leader;
  mine.waits = mine.parent >= 0 && cuts[mine.parent].group != mine.group ? 1 : 0;
  const std::int64_t stacks = leader == i ? dexel::max(divide_up(size, mine.capacity), chain) : 0;
  bound.time_ms +=
      stacks * least_lead_ms + (new_setup ? (new_angles ? mine.full_ms : mine.partial_ms) : 0);
  bound.error += stacks * least_error;
}

template <int kSlots>
__device__ int count_common(const std::uint32_t (&first)[kSlots],
                            const std::uint32_t (&second)[kSlots]) {
  int count = 0;
#pragma unroll
  for (int slot = 0; slot < kSlots; ++slot) {
    count += __popc(first[slot] & second[slot]);
  }
  return count;
}

template <int kSlots>
__device__ bool holds(const std::uint32_t (&set)[kSlots], int i) {
  std::uint32_t word = set[0];
#pragma unroll
  for (int slot = 1; slot < kSlots; ++slot) {
    word = i >= slot * kWarp ? set[slot] : word;
  }
  return (word >> (i & (kWarp - 1)) & 1U) != 0;
}

/// The order that CutOrder gives, one stack a round. `steps` may be null.
template <int kSlots>
__device__ OrderTotals order_by_warp(const HeldCut<kSlots>* cuts, int count, int order,
                                     int* steps) {
  const Preference preference(order);
  HeldCut<kSlots> mine[kSlots];
  std::uint32_t luck[kSlots];
  std::uint32_t open[kSlots];
#pragma unroll
  for (int slot = 0; slot < kSlots; ++slot) {
    mine[slot] = cuts[dexel::min(slot * kWarp + lane(), count - 1)];
    luck[slot] = preference.luck(mine[slot].hash, mine[slot].steps);
    open[slot] = warp_ballot(slot * kWarp + lane() < count);
  }
  OrderTotals totals{0, 0, order};
  for (int step = 0, angles = -1, setup = -1, leader = -1;; ++step) {
    std::uint32_t ready[kSlots];
    std::uint32_t waiting[kSlots];
#pragma unroll
    for (int slot = 0; slot < kSlots; ++slot) {
      const bool blocked = (mine[slot].parent >= 0) & holds(open, mine[slot].parent);
      ready[slot] = open[slot] & warp_ballot(!blocked);
      waiting[slot] = open[slot] & warp_ballot(blocked & (mine[slot].waits != 0));
    }
    // The present group goes on for as long as it can.
    std::uint32_t least = UINT32_MAX;
#pragma unroll
    for (int slot = 0; slot < kSlots; ++slot) {
      const HeldCut<kSlots>& cut = mine[slot];
      const std::uint32_t penalty =
          preference.penalty(cut.angles != angles, cut.setup != setup,
                             count_common(waiting, cut.peers) > 0, luck[slot]);
      const std::uint32_t key =
          (cut.leader == leader ? 0 : penalty + 1) << kLeaderBits | cut.leader;
      least = (ready[slot] >> lane() & 1U) != 0 ? dexel::min(least, key) : least;
    }
    least = warp_min(least);
    if (least == UINT32_MAX) {
      return totals;
    }
    leader = static_cast<int>(least % (1U << kLeaderBits));
    const HeldCut<kSlots>& next = cuts[leader];
    totals.time_ms += setup_ms(angles, setup, next);
    angles = next.angles;
    setup = next.setup;
    int lead_ms = 0;
    int error = 0;
#pragma unroll
    for (int slot = 0; slot < kSlots; ++slot) {
      const HeldCut<kSlots>& cut = mine[slot];
      const bool stacked = ((ready[slot] >> lane() & 1U) != 0) & (cut.leader == leader) &
                           (count_common(ready, cut.ahead) < cut.capacity);
      open[slot] &= ~warp_ballot(stacked);
      lead_ms = stacked ? dexel::max(lead_ms, cut.lead_ms) : lead_ms;
      error = stacked ? dexel::max(error, cut.error) : error;
      if (stacked & (steps != nullptr)) {
        steps[slot * kWarp + lane()] = step;
      }
    }
    totals.time_ms += warp_max(lead_ms);
    totals.error += warp_max(error);
  }
}

/// A whole warp calls this. The survey has no orders if the member's score was recalled.
template <int kSlots>
__device__ Survey survey_by_warp(const Graph& graph, const Scoring& in, int member,
                                 HeldCut<kSlots>* cuts) {
  Survey survey{key_of(in, member)};
  if (recall(in, member, survey.key)) {
    return survey;
  }
  const int* term = in.terms.of(member);
  survey.design = graph.design_score[graph.nodes[term[0]].owner];
  gather_cuts(graph, term, cuts, survey);
  warp_sync();
  OrderTotals bound{};
  for (int first = 0; first < survey.cuts; first += kWarp) {
    relate_cut(cuts, survey.cuts, first + lane(), bound);
  }
  prune(in, {warp_sum(bound.time_ms), warp_sum(bound.error), 0}, survey);
  return survey;
}

template <int kSlots>
__global__ void __launch_bounds__(kBlock, 2) score_by_blocks(const Graph graph, const Scoring in) {
  constexpr int kWarps = kBlock / kWarp;
  __shared__ HeldCut<kSlots> cuts[kSlots * kWarp];
  __shared__ Survey survey;
  __shared__ BestOrders bests[kWarps];
  __shared__ __align__(16) int score_words[sizeof(Score) / sizeof(int)];
  const int member = static_cast<int>(blockIdx.x);
  const int warp = static_cast<int>(threadIdx.x) / kWarp;
  if (warp == 0) {
    const Survey found = survey_by_warp(graph, in, member, cuts);
    if (lane() == 0) {
      survey = found;
    }
  }
  __syncthreads();
  if (survey.orders == 0) {
    return;
  }
  BestOrders best = BestOrders::none();
  for (int order = warp; order < survey.orders; order += kWarps) {
    int* steps = steps_of(graph, in, member, order);
    best.add(survey.cuts > 0 ? order_by_warp(cuts, survey.cuts, order, steps)
                             : OrderTotals{0, 0, order});
  }
  if (lane() == 0) {
    bests[warp] = best;
  }
  __syncthreads();
  if (threadIdx.x == 0) {
    for (int other = 1; other < dexel::min(kWarps, survey.orders); ++other) {
      best.add(bests[other].quick);
      best.add(bests[other].precise);
    }
    const Score score = survey.score(best);
    memcpy(score_words, &score, sizeof(Score));
  }
  if (warp == 0) {
    warp_sync();
    store_score(in, member, score_words);
  }
}

/// False if the terms are too large for this shape.
inline bool score_by_warps(Device& device, const Graph& graph, const Scoring& in) {
  if (graph.max_cuts > kMostSlots * kWarp || graph.max_nodes > kMostHeldNodes) {
    return false;
  }
  device.launch("score: cut orders", in.members, [&] {
    const auto kernel =
        graph.max_cuts <= kWarp
            ? score_by_blocks<1>
            : (graph.max_cuts <= 2 * kWarp ? score_by_blocks<2> : score_by_blocks<kMostSlots>);
    kernel<<<in.members, kBlock, 0, stream_of(device)>>>(graph, in);
  });
  return true;
}

}  // namespace dexel::evolve::gpu
