#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "host/plan/pack/bounds.h"
#include "host/plan/pack/column_generation.h"
#include "host/plan/pack/knapsack.h"
#include "host/plan/pack/packing.h"
#include "host/plan/pack/random.h"

namespace dexel::plan {
namespace {

/// Above this many lengths the linear program is too slow to pay for itself.
constexpr std::size_t kMaxRows = 600;

PackedBin to_pattern(int bin, const std::vector<int>& items) {
  PackedBin pattern{bin, {}};
  for (const int item : items) {
    pattern.items.push_back({item});
  }
  return pattern;
}

/// Divides the lengths by their common divisor, which shortens the knapsack tables.
PackProblem reduced(PackProblem problem) {
  std::int64_t divisor = 0;
  for (const PackItem& item : problem.items) {
    divisor = std::gcd(divisor, item.length);
  }
  for (PackItem& item : problem.items) {
    item = {item.length / divisor, 1, item.count, false};
  }
  for (PackBin& bin : problem.bins) {
    bin = {std::max<std::int64_t>(bin.length / divisor, 0), 1, bin.cost, bin.count};
    if (bin.length == 0) {
      bin = {1, 1, bin.cost, 0};
    }
  }
  return problem;
}

class Bars final : public PatternSource {
 public:
  Bars(const PackProblem& problem, std::uint64_t seed) : problem_(problem), random_(seed) {
    for (const PackItem& item : problem.items) {
      values_.push_back(natural_value(item));
    }
  }

  PricedPatterns price(int bin, const std::vector<double>& values, const std::vector<int>& demand,
                       double threshold) override {
    const std::int64_t capacity = problem_.bins[bin].length;
    std::vector<KnapsackItem> items = candidates(values, demand);
    const std::int64_t cells = knapsack_cells(items, capacity);
    KnapsackResult result;
    if (cells > 600'000) {
      result = search_knapsack(items, capacity, threshold, 100'000);
      work += result.work;
    }
    if (!result.optimal && result.fillings.empty()) {
      result = cells < 5'000'000 ? tabulate_knapsack(items, capacity, threshold)
                                 : search_knapsack(items, capacity, threshold, 10'000'000);
      work += result.work;
    }
    PricedPatterns priced{{}, result.value};
    if (!result.optimal) {
      priced.value_bound =
          static_cast<double>(capacity) * items[0].value / static_cast<double>(items[0].weight);
    }
    for (const std::vector<int>& filling : result.fillings) {
      priced.patterns.push_back(to_pattern(bin, filling));
    }
    return priced;
  }

  /// Fills one bar after another with the most valuable items for its price.
  Packing complete(const PackProblem& rest) override {
    std::vector<int> demand;
    for (const PackItem& item : rest.items) {
      demand.push_back(item.count);
    }
    std::vector<KnapsackItem> items = candidates(values_, demand);
    std::vector<PackBin> bins = rest.bins;
    Packing packing{{}, 0};
    while (!items.empty()) {
      const PackedBin pattern = best_pattern(items, bins);
      if (pattern.items.empty()) {
        return {};
      }
      std::map<int, int> counts;
      for (const PackedItem& placed : pattern.items) {
        ++counts[placed.item];
      }
      int copies = bins[pattern.bin].count;
      for (const auto& [item, count] : counts) {
        copies = std::min(copies, std::max(1, demand[item] / count / 2));
      }
      for (const auto& [item, count] : counts) {
        demand[item] -= copies * count;
      }
      for (KnapsackItem& item : items) {
        item.count = demand[item.id];
      }
      std::erase_if(items, [](const KnapsackItem& item) { return item.count == 0; });
      bins[pattern.bin].count -= copies;
      packing.cost += copies * bins[pattern.bin].cost;
      packing.bins.insert(packing.bins.end(), copies, pattern);
    }
    return packing;
  }

  /// Sequential value correction: an item that ended in a wasteful bar is placed sooner next time.
  void correct_values(const Packing& packing) {
    for (const PackedBin& bar : packing.bins) {
      std::int64_t used = 0;
      for (const PackedItem& placed : bar.items) {
        used += problem_.items[placed.item].length;
      }
      const double waste_factor = std::min(
          2.0, static_cast<double>(problem_.bins[bar.bin].length) / static_cast<double>(used));
      for (const PackedItem& placed : bar.items) {
        const PackItem& item = problem_.items[placed.item];
        const double weight = 0.3 * random_.uniform() / item.count;
        values_[placed.item] +=
            weight * (natural_value(item) * waste_factor - values_[placed.item]);
      }
    }
  }

 private:
  static double natural_value(const PackItem& item) {
    return std::pow(static_cast<double>(item.length), 1.02);
  }

  std::vector<KnapsackItem> candidates(const std::vector<double>& values,
                                       const std::vector<int>& demand) const {
    std::vector<KnapsackItem> items;
    for (int i = 0; i < std::ssize(values); ++i) {
      if (demand[i] > 0 && values[i] > 0) {
        items.push_back({i, problem_.items[i].length, values[i], demand[i]});
      }
    }
    sort_by_density(items);
    return items;
  }

  PackedBin best_pattern(std::vector<KnapsackItem>& items, const std::vector<PackBin>& bins) {
    PackedBin best;
    double best_yield = 0;
    for (int bin = 0; bin < std::ssize(bins); ++bin) {
      if (bins[bin].count == 0) {
        continue;
      }
      const KnapsackResult result =
          search_knapsack(items, bins[bin].length, 0, 200 + 4'800 / std::ssize(bins));
      work += result.work;
      const double yield = result.value / (static_cast<double>(bins[bin].cost) + 1e-3);
      if (yield > best_yield) {
        best_yield = yield;
        best = to_pattern(bin, result.fillings.back());
      }
    }
    return best;
  }

  const PackProblem& problem_;
  Random random_;
  std::vector<double> values_;
};

}  // namespace

Packing pack_bars(const PackProblem& original, const PackLimits& limits) {
  const PackProblem problem = reduced(original);
  Bars bars(problem, limits.seed);
  Packing best;
  best.lower_bound = covering_bound(problem);
  const bool use_program = problem.items.size() <= kMaxRows;
  const double heuristic_work = limits.effort * (use_program ? 0.05e9 : 1e9);
  const std::size_t passes = use_program ? 2 * problem.items.size() : 1000;
  std::vector<PackedBin> seeds;
  for (std::size_t pass = 0; pass < passes; ++pass) {
    const Packing packing = bars.complete(problem);
    if (packing.cost < best.cost || pass < 8) {
      seeds.insert(seeds.end(), packing.bins.begin(), packing.bins.end());
    }
    if (packing.cost < best.cost) {
      best.bins = packing.bins;
      best.cost = packing.cost;
    }
    if (!packing.found() || best.optimal() || static_cast<double>(bars.work) > heuristic_work ||
        limits.out_of_time()) {
      break;
    }
    bars.correct_values(packing);
  }
  if (use_program && !best.optimal() && !limits.out_of_time()) {
    generate_columns(problem, bars, seeds, limits, best);
  }
  return best;
}

}  // namespace dexel::plan
