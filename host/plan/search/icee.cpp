#include "host/plan/search/icee.h"

#include <algorithm>
#include <cmath>

#include "cuda/evolve/hash.h"
#include "host/plan/search/arranger.h"
#include "host/plan/search/design_space.h"
#include "host/plan/search/extraction.h"

namespace dexel::plan {
namespace {

constexpr int kPatience = 10;
constexpr int kMostIterations = 200;
constexpr int kBroods = 10;
/// Attempts at arrangements are run together once they have this many parts.
constexpr int kPartsInABatch = 16384;
/// What the packers spend on each new design, where there are several.
constexpr double kEffortForADesign = 1e-3;

int count_parts(const Design& design) {
  int count = 0;
  for (const Part& part : design.parts) {
    count += part.quantity;
  }
  return count;
}

/// A time limit also covers writing the plans out.
SearchSettings with_time_to_write(SearchSettings settings, const Design& design) {
  settings.deadline =
      Deadline(0.95 * settings.deadline.seconds_left() - 0.1 - 2e-4 * count_parts(design));
  return settings;
}

/// The paper's parameters, capped so that a long cut list takes no longer than a short one.
struct Sizes {
  Sizes(const SearchSettings& settings, const Design& design, double bags)
      : parts(count_parts(design)) {
    const int beta = static_cast<int>(44 * std::pow(settings.alpha, 7) + 2);
    designs = 1 << std::min(6, static_cast<int>(std::ceil(std::log10(bags))));
    new_designs = std::max(1, static_cast<int>((1 - settings.alpha) * designs));
    arrangements = std::clamp(beta * parts, 1, std::max(6, 30'000 / (parts * designs)));
    orders = std::clamp(std::min(2 * (beta - 2), 2'000 / parts), 2, 100);
    population = settings.population > 0
                     ? settings.population
                     : std::min(std::max(64, 8 * designs), std::max(8, 16'000 / parts));
    most_work = settings.effort * (bags > 1 ? 5e7 : 3e6);
  }

  int parts = 0;
  int designs = 1;       ///< K_d
  int new_designs = 1;   ///< K_nd
  int arrangements = 1;  ///< K_f
  int orders = 2;        ///< P
  int population = 0;    ///< N_pop
  double most_work = 0;  ///< In cuts ordered.
};

class Icee {
 public:
  Icee(Context& context, Job& job, const SearchSettings& settings)
      : context_(context),
        job_(job),
        settings_(with_time_to_write(settings, job.design())),
        random_(settings.seed),
        space_(job, settings.fixed, random_.next()),
        sizes_(settings, job.design(),
               space_.bag_count() ? *space_.bag_count() : job.design().variant_count()),
        atoms_(context.device(), job),
        arranger_(atoms_),
        graph_(job),
        front_(settings.goals) {}

  SearchResult run() {
    initialise();
    Stagnation stagnation;
    for (;;) {
      const Extracted extracted = extract_front();
      if (stagnation.update(front_.hypervolume()) >= kPatience || out_of_budget()) {
        break;
      }
      const std::vector<Root> roots = best_roots(extracted);
      graph_.contract(extracted.impact);
      atoms_.forget_unused();
      expand(roots);
    }
    pack_cheapest_harder();
    return finish();
  }

 private:
  struct Root {
    Bag bag;
    double pruning_score = 0;
  };

  bool has_joints() const { return !job_.design().joints.empty(); }
  /// A first plan is always finished.
  bool has_time() const {
    return (seeds_.empty() && result_.iterations == 0) || !settings_.deadline.passed();
  }
  bool out_of_budget() const {
    return result_.iterations >= kMostIterations || work_ > sizes_.most_work ||
           settings_.deadline.passed();
  }

  /// Adds an arrangement unless it has been tried before, even if it has since been pruned.
  void offer(const Variant& variant, Arrangement arrangement) {
    auto key = static_cast<std::uint64_t>(std::hash<double>{}(variant.score));
    for (const AtomPtr& atom : arrangement) {
      key += evolve::mix(atom->key, 0);
    }
    if (tried_.insert(key)) {
      seeds_.push_back(graph_.add(std::move(arrangement), variant.score));
      ++result_.arrangements;
    }
  }

  void pack(const Bag& bag, double effort, const Deadline& deadline) {
    const auto stage = context_.stage("pack");
    for (Arrangement& tight :
         arranger_.arrange_tightly(bag, {context_.device(), effort, deadline, settings_.seed})) {
      offer(space_.explored().at(bag), std::move(tight));
    }
  }

  /// Queues attempts, most of which take after a plan on the front for the design `related`.
  void arrange(const Bag& bag, const Bag& related, int count) {
    std::vector<const Arrangement*> models;
    for (const Solution& solution : front_.solutions()) {
      if (solution.bag == related) {
        models.push_back(&solution.atoms);
      }
    }
    const Variant& variant = space_.explored().at(bag);
    for (int i = 0; i < count && has_time(); ++i) {
      const bool derived = !models.empty() && random_.chance(0.7);
      attempts_.push_back({&variant.bag, derived ? random_.pick(models) : nullptr, random_.next()});
      attempted_.push_back(&variant);
      work_ += 20.0 * sizes_.parts;
      if (std::ssize(attempts_) >= std::max(4, kPartsInABatch / sizes_.parts)) {
        run_attempts();
      }
    }
  }

  void run_attempts() {
    const auto stage = context_.stage("arrange");
    if (has_time() && !attempts_.empty()) {
      std::vector<Arrangement> found = arranger_.arrange(attempts_);
      for (std::size_t i = 0; i < found.size(); ++i) {
        if (!found[i].empty()) {
          offer(*attempted_[i], std::move(found[i]));
        }
      }
    }
    attempts_.clear();
    attempted_.clear();
  }

  void initialise() {
    const std::vector<Variant> variants = space_.first(sizes_.designs);
    const bool pack_hard = !has_joints() && settings_.goals.material;
    for (const Variant& variant : variants) {
      if (has_time()) {
        pack(variant.bag, pack_hard ? settings_.effort : kEffortForADesign,
             settings_.deadline.share(0.9));
        arrange(variant.bag, {}, sizes_.arrangements);
      }
    }
    run_attempts();
    if (seeds_.empty()) {
      pack(variants[0].bag, settings_.effort, settings_.deadline);
    }
    if (seeds_.empty()) {
      arranger_.explain_failure(variants[0].bag, context_.device());
    }
  }

  Extracted extract_front() {
    const auto stage = context_.stage("extract");
    context_.progress("searching", result_.iterations, kMostIterations);
    for (const Solution& solution : front_.solutions()) {
      seeds_.push_back(graph_.add(solution.atoms, space_.explored().at(solution.bag).score));
    }
    ExtractionSettings settings;
    settings.population = sizes_.population;
    settings.orders = sizes_.orders;
    // One extraction may take a twentieth of the work.
    settings.most_generations = static_cast<int>(
        std::clamp(sizes_.most_work / (40.0 * sizes_.population * sizes_.parts), 1.0, 200.0));
    settings.seed = random_.next();
    settings.deadline = settings_.deadline;
    Extracted extracted =
        extract(context_.device(), atoms_, graph_, std::exchange(seeds_, {}), settings, front_);
    ++result_.iterations;
    result_.generations += extracted.generations;
    work_ += static_cast<double>(extracted.cuts_ordered);
    if (settings_.on_iteration) {
      settings_.on_iteration(front_);
    }
    return extracted;
  }

  /// The designs in the best Pareto layers.
  std::vector<Root> best_roots(const Extracted& extracted) {
    std::vector<int> classes;
    for (int c = 0; c < std::ssize(extracted.layer); ++c) {
      if (extracted.layer[c] != INT32_MAX) {
        classes.push_back(c);
      }
    }
    random_.shuffle(classes);
    std::ranges::stable_sort(classes, {}, [&](int c) { return extracted.layer[c]; });
    classes.resize(std::min<std::size_t>(classes.size(), sizes_.designs));
    std::vector<Root> roots;
    for (const int c : classes) {
      roots.push_back(
          {graph_.classes()[c].bag, graph_.pruning_score(c, extracted.impact[c]) + 0.01});
    }
    return roots;
  }

  void expand(const std::vector<Root>& roots) {
    std::vector<Bag> parents;
    double total = 0;
    for (const Root& root : roots) {
      parents.push_back(root.bag);
      total += root.pruning_score;
    }
    for (const Variant& child :
         space_.offspring(parents, kBroods * sizes_.designs, sizes_.new_designs)) {
      if (!settings_.deadline.passed()) {
        pack(child.bag, kEffortForADesign, settings_.deadline);
        arrange(child.bag, child.parent < 0 ? Bag() : parents[child.parent], sizes_.arrangements);
      }
    }
    for (const Root& root : roots) {
      const double share = sizes_.arrangements * sizes_.designs * root.pruning_score / total;
      arrange(root.bag, root.bag, static_cast<int>(std::ceil(share)));
    }
    run_attempts();
  }

  void pack_cheapest_harder() {
    if (!has_joints() || !settings_.goals.material || settings_.deadline.passed()) {
      return;
    }
    const Solution cheapest = front_.solutions().front();
    if (cheapest.outcome.cost > arranger_.lower_bound(cheapest.bag, context_.device())) {
      pack(cheapest.bag, settings_.effort / 10, settings_.deadline.share(0.8));
      extract_front();
    }
  }

  int cheapest_with_labour() const {
    const auto total = [&](const Solution& solution) {
      return static_cast<double>(solution.outcome.cost) / kMoneyPerUnit +
             static_cast<double>(solution.outcome.time_ms) / 3.6e6 *
                 settings_.hourly_rate.value_or(0);
    };
    return static_cast<int>(std::ranges::min_element(front_.solutions(), {}, total) -
                            front_.solutions().begin());
  }

  SearchResult finish() {
    const auto stage = context_.stage("steps");
    result_.timed_out = settings_.deadline.passed();
    front_.thin_to(std::min<std::size_t>(settings_.most_plans, 1 + 5'000 / sizes_.parts),
                   cheapest_with_labour());
    for (const Solution& solution : front_.solutions()) {
      const Choice& choice = space_.explored().at(solution.bag).choice;
      result_.plans.push_back(make_plan(context_.device(), job_, atoms_, solution, choice));
      result_.plans.back().lower_bound = arranger_.lower_bound(solution.bag, context_.device());
    }
    result_.bags = space_.bag_count();
    for (const auto& [bag, variant] : space_.explored()) {
      result_.explored.push_back(variant.choice);
    }
    return std::move(result_);
  }

  Context& context_;
  Job& job_;
  const SearchSettings settings_;
  Random random_;
  DesignSpace space_;
  Sizes sizes_;
  AtomFactory atoms_;
  Arranger arranger_;
  EGraph graph_;
  Front front_;
  std::vector<EGraph::Term> seeds_;  ///< Terms added since the last extraction.
  KeyTable<bool> tried_;
  std::vector<Arranger::Attempt> attempts_;
  std::vector<const Variant*> attempted_;  ///< For each attempt.
  double work_ = 0;
  SearchResult result_;
};

}  // namespace

SearchResult search(Context& context, Job& job, const SearchSettings& settings) {
  return Icee(context, job, settings).run();
}

}  // namespace dexel::plan
