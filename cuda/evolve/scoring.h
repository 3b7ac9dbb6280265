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
};

struct Outcome {
  std::int64_t cost = 0;
  std::int64_t time_ms = 0;
  std::int64_t error = 0;
  float design = 0;
  int order = 0;  ///< Scoring the same atoms with this order again gives the same steps.
};

struct Score {
  Outcome quickest;
  Outcome most_precise;
  /// How many more pieces of limited stock it needs than there are.
  int shortage = 0;
  /// 1 if a known plan beats its lower bound, so that only its first order was tried.
  int pruned = 0;
};

struct Scoring {
  Terms terms;
  int members = 0;
  /// Orders 0 and 1 merge the orders cached on the atoms; the rest are random.
  int orders = 1;
  Goals goals;
  Span<const Outcome> front;  ///< The best plans so far.

  Span<Score> scores;
  /// Optional. The goals of member i go to k * terms.stride + i.
  Span<float> objectives;
  /// Optional. The step of each cut, at (order * members + member) * graph.max_cuts + cut, where
  /// cuts are counted through the member's atoms.
  Span<int> steps;
};

DEXEL_KERNEL(score_terms, void(Device& device, const Graph& graph, const Scoring& scoring));

}  // namespace dexel::evolve
