// The bookkeeping of one search: it spends the steps, scores states in batches, and keeps the best.
#pragma once

#include <chrono>

#include "host/agent/environment.h"
#include "host/agent/policy.h"

namespace dexel::agent {

/// A design in the making. It lives as long as its trial.
struct SearchState {
  const SearchState* parent = nullptr;
  cad::FaceExtrusion action{};
  int step = 0;  ///< At which it was reached.
  int depth = 0;
  Cover cover{};
  cad::CellOverlap overlap{};  ///< Known once its batch is scored.
};

/// Where the IoU of a design that is not exact comes from. Voxels are for comparing many searches.
enum class Measure : uint8_t { kBooleans, kVoxels };

class Trial {
 public:
  Trial(Environment& environment, const SearchSettings& settings);

  const SearchState& start() const { return states_.front(); }
  /// Whether the target is found, or the steps or the time are spent.
  bool is_over() const;

  /// Spends a step. Null if the action is refused: its faces are not parallel and apart, or it
  /// leaves no solid.
  const SearchState* step(const SearchState& from, const cad::FaceExtrusion& action);

  SearchResult finish(Measure measure);

 private:
  bool is_late() const;
  void score_pending();
  void check_exact(const SearchState& state);
  /// The best state that was reached within `steps` and can be measured, or null.
  const SearchState* best_within(int steps, Measure measure, Standing& standing);

  Environment& environment_;
  SearchSettings settings_;
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  int steps_ = 0;
  std::deque<SearchState> states_;
  size_t scored_ = 1;
  std::vector<const SearchState*> records_;  ///< Each better than the one before.
  std::vector<cad::CellOverlap> near_misses_;
  const SearchState* found_ = nullptr;
};

/// `search` on an environment and a policy that may be used again.
SearchResult run_search(Environment& environment, Policy& policy, const SearchSettings& settings,
                        Measure measure);

}  // namespace dexel::agent
