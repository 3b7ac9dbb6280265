#include "host/plan/search/extraction.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "cuda/evolve/breeding.h"
#include "cuda/evolve/hash.h"
#include "cuda/evolve/selection.h"
#include "host/plan/search/device_graph.h"

namespace dexel::plan {
namespace {

constexpr std::size_t kLargestFront = 160;
constexpr Index kUsualMemo = 1 << 16;

/// Owns a population of `size` children and as many parents.
struct Generation {
  Generation(Device& device, int size, int max_nodes, int objective_count)
      : terms(device, Index{2} * size * max_nodes),
        objectives(device, Index{2} * size * objective_count),
        layers(device, Index{2} * size),
        view{size, objective_count, {terms, max_nodes}, objectives} {}

  Buffer<int> terms;
  Buffer<float> objectives;
  Buffer<int> layers;
  evolve::Population view;
};

class Extraction {
 public:
  Extraction(Device& device, const AtomFactory& factory, const EGraph& graph,
             const ExtractionSettings& settings, Front& front)
      : device_(device),
        graph_(graph),
        settings_(settings),
        front_(front),
        flat_(device, factory, graph),
        max_nodes_(flat_.view().max_nodes),
        objective_count_(front.goals().count()),
        divisions_(evolve::divisions_for(objective_count_, settings.population)) {
    send_front();
  }

  Extracted run(const std::vector<EGraph::Term>& seeds) {
    Generation last = sow(seeds);
    score(last, 2 * last.view.size);
    Generation current = make_generation(settings_.population);
    select(last, current);
    Stagnation stagnation;
    while (stagnation.update(front_.hypervolume()) < settings_.patience &&
           result_.generations < settings_.most_generations && !settings_.deadline.passed()) {
      evolve::breed(device_, flat_.view(), current.view,
                    evolve::mix(settings_.seed, ++result_.generations));
      score(current, current.view.size);
      if (last.view.size != current.view.size) {
        last = make_generation(settings_.population);
      }
      select(current, last);
      std::swap(current, last);
    }
    measure_impact(last);
    return std::move(result_);
  }

 private:
  Generation make_generation(int size) { return {device_, size, max_nodes_, objective_count_}; }

  Generation sow(const std::vector<EGraph::Term>& seeds) {
    const int size = divide_up(std::max(static_cast<int>(seeds.size()), settings_.population), 2);
    Generation generation = make_generation(size);
    std::vector<int> nodes(generation.terms.size(), -1);
    for (int member = 0; member < 2 * size; ++member) {
      Index at = Index{member} * max_nodes_;
      for (const EGraph::Gene gene : seeds[member % seeds.size()]) {
        nodes[at++] = flat_.node_number(gene);
      }
    }
    upload(device_, nodes, generation.terms.span());
    return generation;
  }

  void send_front() {
    const std::size_t count = front_.solutions().size();
    std::vector<std::int64_t> totals(3 * count);
    std::vector<float> designs(count);
    for (std::size_t i = 0; i < count; ++i) {
      const evolve::Outcome& outcome = front_.solutions()[i].outcome;
      totals[i] = outcome.cost;
      totals[count + i] = outcome.time_ms;
      totals[2 * count + i] = outcome.error;
      designs[i] = outcome.design;
    }
    known_totals_ = upload(device_, totals);
    known_designs_ = upload(device_, designs);
  }

  std::span<const int> term_of(const std::vector<int>& nodes, int member) const {
    const auto first = nodes.begin() + Index{member} * max_nodes_;
    return {first, std::find(first, first + max_nodes_, -1)};
  }

  /// Starts afresh whenever `members` more could leave it over half full.
  evolve::Memo memo_for(int members) {
    if (2 * (remembered_ + members) > memo_keys_.size()) {
      const Index expected = std::min(Index{settings_.population} * settings_.patience, kUsualMemo);
      const auto size = std::bit_ceil(2 * static_cast<std::size_t>(expected + members));
      memo_keys_ = zeros<std::uint64_t>(device_, static_cast<Index>(size));
      memo_scores_ = {device_, memo_keys_.size()};
      remembered_ = 0;
    }
    return {memo_keys_, memo_scores_};
  }

  void score(Generation& generation, int members) {
    Buffer<evolve::Score> scores(device_, members);
    evolve::score_terms(device_, flat_.view(),
                        {generation.view.terms,
                         members,
                         settings_.orders,
                         front_.goals(),
                         {known_totals_, known_designs_},
                         scores,
                         generation.objectives,
                         {},
                         memo_for(members)});
    std::vector<int> nodes;
    int member = 0;
    for (const evolve::Score& score : download(device_, scores)) {
      result_.cuts_ordered +=
          Index{flat_.view().max_cuts} * (score.pruned != 0 ? 1 : settings_.orders);
      remembered_ += 1 - score.recalled;
      for (const evolve::Outcome& outcome : {score.quickest, score.most_precise}) {
        if (score.pruned == 0 && score.recalled == 0 && front_.accepts(outcome)) {
          if (nodes.empty()) {
            nodes = download(device_, generation.terms.span().first(Index{members} * max_nodes_));
          }
          front_.add(solution_of(outcome, term_of(nodes, member)));
        }
      }
      ++member;
    }
    if (!nodes.empty()) {
      front_.thin_to(kLargestFront);
      send_front();
    }
  }

  Solution solution_of(const evolve::Outcome& outcome, std::span<const int> term) const {
    Solution solution{outcome, graph_.classes()[flat_.class_of(term[0])].bag, {}};
    for (const int node : term) {
      if (AtomPtr atom = flat_.atom_of(node)) {
        solution.atoms.push_back(std::move(atom));
      }
    }
    return solution;
  }

  void select(Generation& from, Generation& to) {
    Buffer<int> survivors(device_, to.view.size);
    evolve::select_survivors(
        device_,
        {2 * from.view.size, objective_count_, from.objectives, divisions_,
         evolve::mix(~settings_.seed, result_.generations), survivors, from.layers, memory_});
    evolve::keep_survivors(device_, from.view, survivors, to.view);
  }

  void measure_impact(const Generation& generation) {
    result_.impact.assign(graph_.classes().size(), 0);
    result_.layer.assign(graph_.classes().size(), evolve::kUnranked);
    const std::vector<int> nodes = download(device_, generation.terms);
    const std::vector<int> layers = download(device_, generation.layers);
    for (int member = 0; member < std::ssize(layers); ++member) {
      const std::span<const int> term = term_of(nodes, member);
      const double weight = std::pow(10.0, -layers[member]);
      for (const int node : term) {
        double& impact = result_.impact[flat_.class_of(node)];
        impact = std::min(1.0, impact + weight);
      }
      int& layer = result_.layer[flat_.class_of(term[0])];
      layer = std::min(layer, layers[member]);
    }
  }

  Device& device_;
  const EGraph& graph_;
  const ExtractionSettings& settings_;
  Front& front_;
  DeviceGraph flat_;
  int max_nodes_;
  int objective_count_;
  int divisions_;
  Buffer<evolve::SelectionMemory> memory_ = zeros<evolve::SelectionMemory>(device_, 1);
  Buffer<std::int64_t> known_totals_;
  Buffer<float> known_designs_;
  Buffer<std::uint64_t> memo_keys_;
  Buffer<evolve::Score> memo_scores_;
  Index remembered_ = 0;
  Extracted result_;
};

}  // namespace

Extracted extract(Device& device, const AtomFactory& factory, const EGraph& graph,
                  const std::vector<EGraph::Term>& seeds, const ExtractionSettings& settings,
                  Front& front) {
  cache_cut_orders(device, factory, graph, settings.orders);
  return Extraction(device, factory, graph, settings, front).run(seeds);
}

}  // namespace dexel::plan
