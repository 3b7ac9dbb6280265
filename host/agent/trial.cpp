#include "host/agent/trial.h"

#include "cuda/runtime/stopwatch.h"
#include "host/brep/exact_iou.h"

namespace dexel::agent {
namespace {

constexpr size_t kScoreBatch = 64;
/// How many of the best designs are offered to OpenCASCADE at the end, if it keeps failing.
constexpr int kMeasureTries = 4;

/// `pruned` leaves out the actions that changed neither a probe nor a count of voxels, and needs
/// the state to be scored.
Actions actions_to(const SearchState& last, bool pruned) {
  Actions actions;
  for (const SearchState* state = &last; state->parent != nullptr; state = state->parent) {
    if (!pruned || state->overlap != state->parent->overlap ||
        state->cover != state->parent->cover) {
      actions.push_back(state->action);
    }
  }
  std::reverse(actions.begin(), actions.end());
  return actions;
}

}  // namespace

Trial::Trial(Environment& environment, const SearchSettings& settings)
    : environment_(environment), settings_(settings) {
  states_.push_back({.cover = environment.probes().nothing()});
}

bool Trial::is_late() const {
  return seconds_since(began_) > settings_.time_limit_seconds;
}

// Even with no time left, the search goes on to its first solid.
bool Trial::is_over() const {
  return found_ != nullptr || steps_ >= settings_.steps || (states_.size() > 1 && is_late());
}

const SearchState* Trial::step(const SearchState& from, const cad::FaceExtrusion& action) {
  ++steps_;
  std::optional<Cover> cover = environment_.after(from.cover, action);
  if (!cover) {
    return nullptr;
  }
  const SearchState& state =
      states_.emplace_back(SearchState{&from, action, steps_, from.depth + 1, std::move(*cover)});
  // The agent needs only the probes, so the voxels can wait until a batch is full.
  if (environment_.probes().may_match(state.cover)) {
    score_pending();
    check_exact(state);
  } else if (states_.size() - scored_ >= kScoreBatch) {
    score_pending();
  }
  return &state;
}

void Trial::score_pending() {
  std::vector<Actions> designs;
  for (size_t i = scored_; i < states_.size(); ++i) {
    designs.push_back(actions_to(states_[i], false));
  }
  if (designs.empty()) {
    return;
  }
  for (const cad::CellOverlap& overlap : environment_.score(designs)) {
    SearchState& state = states_[scored_++];
    state.overlap = overlap;
    if (records_.empty() || overlap.iou() > records_.back()->overlap.iou()) {
      records_.push_back(&state);
    }
  }
}

void Trial::check_exact(const SearchState& state) {
  // The meshes of a thin curved wall agree badly. With several bodies, the probes tell less.
  const double least_iou = environment_.probes().has_several_bodies() ? 0.98 : 0.85;
  if (state.overlap.iou() < least_iou ||
      std::find(near_misses_.begin(), near_misses_.end(), state.overlap) != near_misses_.end()) {
    return;
  }
  if (cad::is_exact(environment_.true_iou(actions_to(state, true)).value_or(0))) {
    found_ = &state;
    records_.push_back(&state);
  } else {
    near_misses_.push_back(state.overlap);
  }
}

const SearchState* Trial::best_within(int steps, Measure measure, Standing& standing) {
  int tries = 0;
  for (auto at = records_.rbegin(); at != records_.rend() && tries < kMeasureTries; ++at) {
    const SearchState* state = *at;
    if (state->step > steps) {
      continue;
    }
    ++tries;
    const Actions actions = actions_to(*state, true);
    const bool is_measured = measure == Measure::kBooleans || state == found_;
    if (const auto iou = is_measured ? environment_.true_iou(actions) : state->overlap.iou()) {
      standing = {*iou, is_measured && cad::is_exact(*iou), static_cast<int>(actions.size())};
      return state;
    }
  }
  return nullptr;
}

SearchResult Trial::finish(Measure measure) {
  SearchResult result;
  result.steps = steps_;
  result.timed_out = found_ == nullptr && steps_ < settings_.steps && is_late();
  score_pending();
  const SearchState* early = best_within(kEarlySteps, measure, result.early);
  const SearchState* last = best_within(steps_, measure, result.last);
  // The voxels may have ranked two close designs the wrong way round.
  if (!result.last.exact && result.early.iou > result.last.iou) {
    result.last = result.early;
    last = early;
  }
  if (last != nullptr) {
    result.sequence = environment_.sequence_of(actions_to(*last, true));
  }
  return result;
}

}  // namespace dexel::agent
