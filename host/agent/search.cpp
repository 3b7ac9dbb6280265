// The paper's three searches.
#include "host/agent/search.h"

#include <fmt/core.h>

#include <numeric>
#include <queue>

#include "host/agent/trial.h"
#include "host/gym/design_builder.h"
#include "host/support/text.h"

namespace dexel::agent {
namespace {

constexpr std::array<std::string_view, 5> kAgentNames{"rand", "mlp", "gcn", "gin", "gat"};
constexpr std::array<std::string_view, 3> kSearchNames{"rollout", "beam", "best"};

/// Beam and best-first search consider the actions from this many of the likeliest start faces.
constexpr size_t kStartsConsidered = 16;
constexpr size_t kChildrenKept = 256;

size_t index_of_name(std::span<const std::string_view> names, std::string_view name,
                     std::string_view what) {
  const auto found = std::find(names.begin(), names.end(), to_lower(name));
  if (found == names.end()) {
    std::string all;
    for (const std::string_view known : names) {
      all += fmt::format("{}{}", all.empty() ? "" : ", ", known);
    }
    throw InputError(fmt::format("there is no {} \"{}\"; choose from {}", what, name, all));
  }
  return found - names.begin();
}

/// An action that has not been tried yet.
struct Proposal {
  double log_probability = 0;  ///< Of the whole way from the empty design.
  const SearchState* from = nullptr;
  cad::FaceExtrusion action{};

  bool operator<(const Proposal& other) const { return log_probability < other.log_probability; }
};

void keep_likeliest(std::vector<Proposal>& proposals, size_t count) {
  count = std::min(count, proposals.size());
  std::partial_sort(proposals.begin(), proposals.begin() + static_cast<ptrdiff_t>(count),
                    proposals.end(), [](const Proposal& a, const Proposal& b) { return b < a; });
  proposals.resize(count);
}

class Searcher {
 public:
  Searcher(Environment& environment, Policy& policy, Trial& trial, uint64_t seed)
      : observer_(environment.observer(policy.reads_grids())),
        policy_(policy),
        trial_(trial),
        dice_(seed),
        target_(observer_.observe(trial.start().cover).target),
        length_(std::max(2, divide_up(static_cast<int>(target_->flat_faces.size()), 2))) {}

  /// Samples the agent from the empty design up to the rollout length, again and again.
  void rollouts() {
    while (!trial_.is_over()) {
      const SearchState* state = &trial_.start();
      for (int i = 0; i < length_ && !trial_.is_over(); ++i) {
        const SearchState* next = trial_.step(*state, sample_action(*state));
        state = next != nullptr ? next : state;
      }
    }
  }

  /// Keeps the likeliest sequences of each length, and starts again with twice as many.
  void beam() {
    for (size_t width = 1; !trial_.is_over(); width = std::min<size_t>(2 * width, kMaxSteps)) {
      std::vector<Proposal> level;
      propose(trial_.start(), 0, level);
      while (!level.empty()) {
        keep_likeliest(level, width);
        std::vector<Proposal> next;
        for (size_t i = 0; i < level.size() && !trial_.is_over(); ++i) {
          try_out(level[i], next);
        }
        level = std::move(next);
      }
    }
  }

  /// Always tries the likeliest sequence that has not been tried.
  void best_first() {
    std::vector<Proposal> children;
    std::priority_queue<Proposal> fringe;
    propose(trial_.start(), 0, children);
    while (!trial_.is_over() && !(children.empty() && fringe.empty())) {
      for (; !children.empty(); children.pop_back()) {
        fringe.push(children.back());
      }
      try_out(fringe.top(), children);
      fringe.pop();
    }
  }

 private:
  cad::FaceExtrusion action_at(int start_face, size_t choice) const {
    return {start_face, target_->flat_faces[choice / kOperations],
            static_cast<cad::BodyOperation>(choice % kOperations)};
  }

  size_t sample(const std::vector<double>& log_probabilities) {
    double left = dice_.between(0, 1);
    size_t chosen = 0;
    for (size_t i = 0; i < log_probabilities.size() && left >= 0; ++i) {
      if (std::isfinite(log_probabilities[i])) {
        chosen = i;
        left -= std::exp(log_probabilities[i]);
      }
    }
    return chosen;
  }

  cad::FaceExtrusion sample_action(const SearchState& state) {
    Observation seen = observer_.observe(state.cover);
    const int start = static_cast<int>(sample(policy_.starts(seen)));
    seen.queries.push_back(observer_.query(state.cover, start));
    return action_at(start, sample(policy_.ends(seen).front()));
  }

  /// Far above rounding errors, so that the seed decides among actions that are alike.
  double tie_breaker() { return dice_.between(-1e-2, 0); }

  void propose(const SearchState& state, double so_far, std::vector<Proposal>& proposals) {
    Observation seen = observer_.observe(state.cover);
    const std::vector<double> of_starts = policy_.starts(seen);
    std::vector<Proposal> starts;
    for (const int face : target_->flat_faces) {
      starts.push_back({so_far + of_starts[face] + tie_breaker(), &state, {face}});
    }
    keep_likeliest(starts, kStartsConsidered);
    for (const Proposal& start : starts) {
      seen.queries.push_back(observer_.query(state.cover, start.action.start_face));
    }
    const std::vector<std::vector<double>> of_ends = policy_.ends(seen);
    std::vector<Proposal> children;
    for (size_t i = 0; i < starts.size(); ++i) {
      const int face = starts[i].action.start_face;
      for (size_t choice = 0; choice < of_ends[i].size(); ++choice) {
        if (std::isfinite(of_ends[i][choice])) {
          children.push_back({so_far + of_starts[face] + of_ends[i][choice] + tie_breaker(), &state,
                              action_at(face, choice)});
        }
      }
    }
    keep_likeliest(children, kChildrenKept);
    proposals.insert(proposals.end(), children.begin(), children.end());
  }

  void try_out(const Proposal& proposal, std::vector<Proposal>& children) {
    const SearchState* state = trial_.step(*proposal.from, proposal.action);
    if (state != nullptr && state->depth < length_ && !trial_.is_over()) {
      propose(*state, proposal.log_probability, children);
    }
  }

  const Observer& observer_;
  Policy& policy_;
  Trial& trial_;
  cad::Dice dice_;
  std::shared_ptr<const TargetInput> target_;
  int length_;  ///< The most actions in one sequence.
};

}  // namespace

AgentKind parse_agent(std::string_view name) {
  return static_cast<AgentKind>(index_of_name(kAgentNames, name, "agent"));
}

SearchKind parse_search(std::string_view name) {
  return static_cast<SearchKind>(index_of_name(kSearchNames, name, "search"));
}

std::string_view name_of(AgentKind kind) {
  return kAgentNames.at(static_cast<size_t>(kind));
}

std::string_view name_of(SearchKind kind) {
  return kSearchNames.at(static_cast<size_t>(kind));
}

SearchResult run_search(Environment& environment, Policy& policy, const SearchSettings& settings,
                        Measure measure) {
  if (settings.steps < 1 || settings.steps > kMaxSteps) {
    throw InputError(
        fmt::format("a search takes 1 to {} steps, not {}", kMaxSteps, settings.steps));
  }
  if (!environment.has_legal_action()) {
    return {};
  }
  Trial trial(environment, settings);
  Searcher searcher(environment, policy, trial, settings.seed);
  if (settings.search == SearchKind::kRollout) {
    searcher.rollouts();
  } else if (settings.search == SearchKind::kBeam) {
    searcher.beam();
  } else {
    searcher.best_first();
  }
  return trial.finish(measure);
}

SearchResult search(Device& device, cad::Modeler& modeler, const cad::Shape& target,
                    const SearchSettings& settings) {
  Policy policy(device, weights_for(settings));
  Environment environment(device, modeler, target);
  return run_search(environment, policy, settings, Measure::kBooleans);
}

}  // namespace dexel::agent
