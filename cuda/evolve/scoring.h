// Scores a whole population: each member's material, and its time and error in many cut orders.
#pragma once

#include "cuda/evolve/graph.h"
#include "cuda/runtime/kernel.h"

namespace dexel::evolve {

/// The quantities that can be objectives, in this order.
struct Goals {
  bool material = true;
  bool time = true;
  bool error = true;
  bool design = false;

  DEXEL_HOST_DEVICE int count() const { return int{material} + time + error + design; }
};

struct alignas(16) Outcome {
  std::int64_t cost = 0;
  std::int64_t time_ms = 0;
  std::int64_t error = 0;
  float design = 0;
  int order = 0;  ///< Scoring the same atoms with this order again gives the same steps.
};

struct Score {
  Outcome quickest;
  Outcome most_precise;
  std::uint64_t key = 0;  ///< A hash of the term, and never 0.
  /// How many more pieces of limited stock it needs than there are.
  int shortage = 0;
  /// 1 if a known plan beats its lower bound, so that only its first order was tried.
  std::int16_t pruned = 0;
  std::int16_t recalled = 0;  ///< 1 if it was found in the memo.
};

/// The scores of terms that were met before, by open addressing. Most children are such terms.
struct Memo {
  Span<std::uint64_t> keys;  ///< A power of two of them, zero at first. Some must stay zero.
  Span<Score> scores;
};

/// The best plans so far, as a warp reads them.
struct KnownPlans {
  Span<const std::int64_t> totals;  ///< All costs, then all times, then all errors.
  Span<const float> designs;
};

struct Scoring {
  Terms terms;
  int members = 0;
  /// Orders 0 and 1 merge the orders cached on the atoms; the rest are random.
  int orders = 1;
  Goals goals;
  KnownPlans front;

  Span<Score> scores;
  /// Optional. It has a row of equal length for each goal, and member i gets column i.
  Span<float> objectives;
  /// Optional. The step of each cut, at (order * members + member) * graph.max_cuts + cut, where
  /// cuts are counted through the member's atoms.
  Span<int> steps;
  /// Optional. It must be from the same graph, orders and goals.
  Memo memo;
};

DEXEL_KERNEL(score_terms, void(Device& device, const Graph& graph, const Scoring& scoring));

}  // namespace dexel::evolve
