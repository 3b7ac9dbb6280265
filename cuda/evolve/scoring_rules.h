// What all shapes of the scoring kernel share, so that they give the same scores. A whole warp
// calls each function that takes a Scoring.
#pragma once

#include "cuda/evolve/hash.h"
#include "cuda/evolve/scoring.h"
#include "cuda/runtime/launch.h"

namespace dexel::evolve::DEXEL_BACKEND {

inline constexpr int kLuckBits = 20;

/// Which group the saw goes to next: that with the least penalty, and of those the first.
class Preference {
 public:
  DEXEL_DEVICE explicit Preference(int order)
      : order_(order), multiplier_(static_cast<std::uint32_t>(mix(0, order)) | 1U) {}

  /// `steps` are the latest places of the group's cuts in their atoms' two cached orders.
  DEXEL_DEVICE std::uint32_t luck(std::uint32_t hash, const int (&steps)[2]) const {
    const int step = dexel::min(order_ == 0 ? steps[0] : steps[1], (1 << kLuckBits) - 1);
    return order_ < 2 ? step : hash * multiplier_ >> (32 - kLuckBits);
  }

  /// It prefers to keep the saw's setting, and groups that it can finish in one visit. Odd orders
  /// would rather change the tool than visit a group twice. The result has kLuckBits + 3 bits.
  DEXEL_DEVICE std::uint32_t penalty(bool other_angles, bool other_setup, bool waits,
                                     std::uint32_t luck) const {
    const int odd = order_ % 2;
    const auto bits = std::uint32_t{other_angles} << (2 - odd) | std::uint32_t{waits} << (1 + odd) |
                      std::uint32_t{other_setup};
    return bits << kLuckBits | luck;
  }

 private:
  int order_;
  std::uint32_t multiplier_;
};

/// The time to set the saw up for `next`, which has the fields of a CutGroup.
template <class Group>
DEXEL_DEVICE int setup_ms(int angles, int setup, const Group& next) {
  const int partial_ms = next.setup != setup ? next.partial_ms : 0;
  return next.angles != angles ? next.full_ms : partial_ms;
}

/// Within a group, the highest goes first: long chains, which needs the fewest stacks (Hu's rule),
/// and then like sizes together.
DEXEL_DEVICE inline std::int64_t urgency_of(const Cut& cut) {
  return (std::int64_t{cut.chain} << 32) + cut.lead_ms;
}

/// Without the `each_ms` of the cuts, which no order changes.
struct OrderTotals {
  std::int64_t time_ms;
  std::int64_t error;
  int order;
};

struct BestOrders {
  OrderTotals quick;
  OrderTotals precise;

  DEXEL_DEVICE static BestOrders none() {
    return {{INT64_MAX, INT64_MAX, 0}, {INT64_MAX, INT64_MAX, 0}};
  }

  DEXEL_DEVICE void add(const OrderTotals& other) {
    const auto sooner = [&](const OrderTotals& known) { return other.time_ms < known.time_ms; };
    const auto finer = [&](const OrderTotals& known) { return other.error < known.error; };
    const auto earlier = [&](const OrderTotals& known) { return other.order < known.order; };
    if (other.time_ms != quick.time_ms
            ? sooner(quick)
            : (other.error != quick.error ? finer(quick) : earlier(quick))) {
      quick = other;
    }
    if (other.error != precise.error
            ? finer(precise)
            : (other.time_ms != precise.time_ms ? sooner(precise) : earlier(precise))) {
      precise = other;
    }
  }
};

/// What is known of a member before any order is tried.
struct Survey {
  std::uint64_t key;
  std::int64_t cost;
  std::int64_t each_ms;
  float design;
  int shortage;
  int cuts;
  int orders;  ///< To try: none if the member was recalled, and one if it is pruned.
  bool pruned;

  DEXEL_DEVICE Score score(const BestOrders& best) const {
    const auto outcome = [&](const OrderTotals& totals) {
      return Outcome{cost, each_ms + totals.time_ms, totals.error, design, totals.order};
    };
    return {outcome(best.quick), outcome(best.precise), key, shortage, pruned, 0};
  }
};

/// Sets `pruned` and `orders`. No order is better than `bound`.
DEXEL_DEVICE inline void prune(const Scoring& in, const OrderTotals& bound, Survey& survey) {
  bool beaten = survey.shortage > 0;
  const Index count = in.front.designs.size();
  for (Index first = 0; first < count && !beaten; first += kWarp) {
    const Index i = dexel::min(first + lane(), count - 1);
    const std::int64_t gain = dexel::min(
        dexel::min(survey.cost - in.front.totals[i], bound.error - in.front.totals[2 * count + i]),
        survey.each_ms + bound.time_ms - in.front.totals[count + i]);
    beaten = warp_any(gain >= 0 && (!in.goals.design || in.front.designs[i] <= survey.design));
  }
  survey.pruned = beaten;
  survey.orders = beaten ? 1 : in.orders;
}

/// Null unless the steps are wanted.
DEXEL_DEVICE inline int* steps_of(const Graph& graph, const Scoring& in, int member, int order) {
  const Index row = Index{order} * in.members + member;
  return in.steps.empty() ? nullptr : in.steps.data() + row * graph.max_cuts;
}

DEXEL_DEVICE inline std::uint64_t key_of(const Scoring& in, int member) {
  const int* term = in.terms.of(member);
  std::uint64_t key = 0;
  for (int at = lane(); at < in.terms.width && term[at] >= 0; at += kWarp) {
    key += mix(static_cast<std::uint64_t>(term[at]) << 32U, at);
  }
  return warp_sum(key) | std::uint64_t{1} << 63U;
}

/// Copies the bytes of a Score, with a lane for each word.
DEXEL_DEVICE inline void store_score(const Scoring& in, int member, const void* score) {
  if (kWarp == 1) {
    memcpy(&in.scores[member], score, sizeof(Score));
  } else if (lane() < static_cast<int>(sizeof(Score) / sizeof(int))) {
    reinterpret_cast<int*>(&in.scores[member])[lane()] = static_cast<const int*>(score)[lane()];
  }
}

/// Copies the member's score from the memo, if it is there.
DEXEL_DEVICE inline bool recall(const Scoring& in, int member, std::uint64_t key) {
  if (in.memo.keys.empty()) {
    return false;
  }
  const Index mask = in.memo.keys.size() - 1;
  Index slot = static_cast<Index>(key) & mask;
  for (std::uint64_t found = 0; (found = in.memo.keys[slot]) != key; slot = (slot + 1) & mask) {
    if (found == 0) {
      return false;
    }
  }
  store_score(in, member, &in.memo.scores[slot]);
  return true;
}

}  // namespace dexel::evolve::DEXEL_BACKEND
