// The stages of a generation in planning: ordering the cuts of each member, and selection.
#include <algorithm>
#include <cmath>

#include "cuda/evolve/selection.h"
#include "host/bench/workload.h"
#include "host/plan/search/arranger.h"
#include "host/plan/search/device_graph.h"

namespace dexel::bench {
namespace {

/// Three each of twelve panels.
plan::Job panel_job(Context& context) {
  Draws draws;
  const auto size = [&](double least_mm, double most_mm) {
    return std::lround(draws.between(least_mm, most_mm) / 50) * 50 * plan::kMm;
  };
  plan::Design design;
  for (int number = 0; number < 12; ++number) {
    plan::Part& part = design.parts.emplace_back();
    part.id = std::to_string(number);
    part.form = plan::Form::kSheet;
    part.length = size(400, 900);
    part.width = size(150, 400);
    part.thickness = 18 * plan::kMm;
    part.quantity = 3;
  }
  plan::Stock sheet;
  sheet.id = "sheet";
  sheet.form = plan::Form::kSheet;
  sheet.length = 2440 * plan::kMm;
  sheet.width = 1220 * plan::kMm;
  sheet.cost = plan::kMoneyPerUnit;
  return {context, design, {{sheet}}, plan::built_in_shop(design.unit), false};
}

/// Each member is one of 64 arrangements of the panels, and gets 16 orders.
class CutOrders final : public Workload {
 public:
  CutOrders(Context& context, int members)
      : device_(context.device()), job_(panel_job(context)), scores_(device_, members) {
    const plan::Bag bag = job_.bag_of({}).value();
    std::vector<plan::Arranger::Attempt> attempts;
    while (std::ssize(attempts) < std::min(members, 64)) {
      attempts.push_back({&bag, nullptr, attempts.size()});
    }
    plan::EGraph graph(job_);
    std::vector<plan::EGraph::Term> terms;
    for (plan::Arrangement& arrangement : plan::Arranger(atoms_).arrange(attempts)) {
      terms.push_back(graph.add(std::move(arrangement), 0));
    }
    flat_.emplace(device_, atoms_, graph);
    std::vector<int> nodes(Index{members} * flat_->view().max_nodes, -1);
    for (int member = 0; member < members; ++member) {
      Index at = Index{member} * flat_->view().max_nodes;
      for (const plan::EGraph::Gene gene : terms[member % terms.size()]) {
        nodes[at] = flat_->node_number(gene);
        const plan::AtomPtr atom = flat_->atom_of(nodes[at]);
        cuts_ += atom ? static_cast<double>(atom->cuts.size()) : 0;
        ++at;
      }
    }
    terms_ = upload(device_, nodes);
  }

  void run() override {
    evolve::Scoring scoring;
    scoring.members = static_cast<int>(scores_.size());
    scoring.terms = {terms_, flat_->view().max_nodes};
    scoring.orders = kOrders;
    scoring.scores = scores_;
    evolve::score_terms(device_, flat_->view(), scoring);
  }

  Index size() const override { return scores_.size() * kOrders; }

  /// Each order reads each cut once.
  Work work() override { return {.bytes = sizeof(evolve::Cut) * cuts_ * kOrders}; }

  std::vector<double> output() override {
    std::vector<double> totals;
    for (const evolve::Score& score : download(device_, scores_)) {
      for (const evolve::Outcome& best : {score.quickest, score.most_precise}) {
        for (const Index value : {best.cost, best.time_ms, best.error, Index{best.order}}) {
          totals.push_back(static_cast<double>(value));
        }
      }
    }
    return totals;
  }

 private:
  static constexpr int kOrders = 16;

  Device& device_;
  plan::Job job_;
  plan::AtomFactory atoms_{device_, job_};
  std::optional<plan::DeviceGraph> flat_;
  Buffer<int> terms_;
  Buffer<evolve::Score> scores_;
  double cuts_ = 0;
};

/// NSGA-III keeps half of the members, which lie in a shell around a plane in three objectives.
class Sorting final : public Workload {
 public:
  Sorting(Context& context, int members)
      : device_(context.device()), survivors_(device_, members / 2), layers_(device_, members) {
    Draws draws;
    std::vector<float> values = draws.floats(Index{3} * members, 0.01, 1);
    for (int i = 0; i < members; ++i) {
      const float sum = values[i] + values[members + i] + values[2 * members + i];
      const auto scale = static_cast<float>(draws.between(1, 1.5)) / sum;
      for (int k = 0; k < 3; ++k) {
        values[k * members + i] *= scale;
      }
    }
    objectives_ = upload(device_, values);
  }

  void run() override {
    Buffer<evolve::SelectionMemory> memory = zeros<evolve::SelectionMemory>(device_, 1);
    const auto members = static_cast<int>(size());
    evolve::select_survivors(
        device_, {members, 3, objectives_, evolve::divisions_for(3, members / 2), 1, survivors_,
                  layers_, memory});
  }

  Index size() const override { return layers_.size(); }

  /// A member takes log n comparisons in each objective, and 20 operations for each of the 16
  /// directions around it. Its objectives, layer, niche, distance and turn are written and read.
  Work work() override {
    const auto members = static_cast<double>(size());
    return {56 * members, (3 * std::log2(members) + 320) * members};
  }

  std::vector<double> output() override {
    const std::vector<int> survivors = download(device_, survivors_);
    const std::vector<int> layers = download(device_, layers_);
    std::vector<double> all(survivors.begin(), survivors.end());
    all.insert(all.end(), layers.begin(), layers.end());
    return all;
  }

 private:
  Device& device_;
  Buffer<float> objectives_;
  Buffer<int> survivors_;
  Buffer<int> layers_;
};

}  // namespace

std::vector<Path> plan_paths() {
  return {{"cut-orders", "orders", make_workload<CutOrders>, {256, 1024, 4096}, {2, 6, 20}},
          {"sorting", "members", make_workload<Sorting>, {1000, 4000, 16000}, {20, 60, 200}}};
}

}  // namespace dexel::bench
