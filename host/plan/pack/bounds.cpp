#include "host/plan/pack/bounds.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

namespace dexel::plan {
namespace {

constexpr double kNoBound = std::numeric_limits<double>::infinity();

double area(const auto& rectangle) {
  return static_cast<double>(rectangle.length) * static_cast<double>(rectangle.width);
}

/// Branch and bound over the number of each bin, cheapest area first.
class Cover {
 public:
  explicit Cover(std::vector<PackBin> bins) : bins_(std::move(bins)) {
    std::ranges::stable_sort(bins_, {}, [](const PackBin& bin) { return rate(bin); });
  }

  double cheapest(double needed) {
    search(0, needed, 0);
    return steps_ < kMaxSteps ? best_ : fractional(0, needed);
  }

 private:
  static constexpr int kMaxSteps = 20'000;

  static double rate(const PackBin& bin) { return static_cast<double>(bin.cost) / area(bin); }

  double fractional(std::size_t first, double needed) const {
    double cost = 0;
    for (std::size_t b = first; b < bins_.size() && needed > 0; ++b) {
      const double taken = std::min(needed, area(bins_[b]) * bins_[b].count);
      cost += taken * rate(bins_[b]);
      needed -= taken;
    }
    return needed > 0 ? kNoBound : cost;
  }

  void search(std::size_t b, double needed, double cost) {
    if (needed <= 0) {
      best_ = std::min(best_, cost);
      return;
    }
    if (cost + fractional(b, needed) >= best_) {
      return;
    }
    const PackBin& bin = bins_[b];
    const auto most = static_cast<int>(std::min<double>(bin.count, std::ceil(needed / area(bin))));
    for (int n = most; n >= 0 && ++steps_ < kMaxSteps; --n) {
      search(b + 1, needed - n * area(bin), cost + n * static_cast<double>(bin.cost));
    }
  }

  std::vector<PackBin> bins_;
  double best_ = kNoBound;
  int steps_ = 0;
};

/// Maps a size to a share of the bin, such that sizes that fit together keep a sum of at most 1.
struct DualFeasible {
  std::int64_t steps = 0;      ///< Rounds down to multiples of 1 / steps, when positive.
  std::int64_t threshold = 0;  ///< Otherwise drops sizes below this and fills up their partners.

  double operator()(std::int64_t size, std::int64_t room) const {
    const double share = static_cast<double>(size) / static_cast<double>(room);
    if (steps > 0) {
      const std::int64_t whole = size * (steps + 1) / room;
      const bool exact = size * (steps + 1) % room == 0;
      return exact ? share : static_cast<double>(whole) / static_cast<double>(steps);
    }
    const std::int64_t small = std::min(threshold, room / 2);
    if (size > room - small) {
      return 1;
    }
    return size < small ? 0 : share;
  }
};

std::vector<DualFeasible> functions_along(const PackProblem& problem, bool length) {
  constexpr std::size_t kMaxThresholds = 24;
  const std::int64_t room = length ? problem.bins[0].length : problem.bins[0].width;
  std::set<std::int64_t> distinct;
  for (const PackItem& item : problem.items) {
    const std::int64_t size = length ? item.length : item.width;
    distinct.insert(2 * size > room ? room - size + 1 : size);
  }
  const std::vector<std::int64_t> sizes(distinct.begin(), distinct.end());
  std::vector<DualFeasible> functions = {{0, 0}, {1, 0}, {2, 0}, {3, 0}, {4, 0}, {5, 0}};
  const std::size_t most = problem.items.size() * problem.bins.size() > 500 ? 2 : kMaxThresholds;
  for (std::size_t i = 0; i < sizes.size(); i += 1 + sizes.size() / most) {
    functions.push_back({0, sizes[i]});
  }
  return functions;
}

double least_charge(const PackProblem& problem, const PackItem& item, const DualFeasible& along,
                    const DualFeasible& across) {
  double least = kNoBound;
  for (const PackBin& bin : problem.bins) {
    const auto charge = [&](std::int64_t length, std::int64_t width) {
      if (length <= bin.length && width <= bin.width) {
        const double share = along(length, bin.length) * across(width, bin.width);
        least = std::min(least, share * static_cast<double>(bin.cost));
      }
    };
    charge(item.length, item.width);
    if (item.turns) {
      charge(item.width, item.length);
    }
  }
  return least;
}

}  // namespace

Money round_up_to_prices(const PackProblem& problem, double cost) {
  Money divisor = 0;
  for (const PackBin& bin : problem.bins) {
    divisor = std::gcd(divisor, bin.cost);
  }
  if (cost >= static_cast<double>(Packing::kNone) / 2) {
    return Packing::kNone;
  }
  if (divisor == 0 || cost <= 0) {
    return 0;
  }
  const double multiples = cost / static_cast<double>(divisor);
  return static_cast<Money>(std::ceil(multiples * (1 - 1e-9) - 1e-7)) * divisor;
}

Money covering_bound(const PackProblem& problem) {
  double needed = 0;
  for (const PackItem& item : problem.items) {
    needed += area(item) * item.count;
  }
  return round_up_to_prices(problem, Cover(problem.bins).cheapest(needed * (1 - 1e-12)));
}

Money dual_feasible_bound(const PackProblem& problem) {
  double best = 0;
  const std::vector<DualFeasible> across_functions = functions_along(problem, false);
  for (const DualFeasible& along : functions_along(problem, true)) {
    for (const DualFeasible& across : across_functions) {
      double total = 0;
      for (const PackItem& item : problem.items) {
        total += item.count * least_charge(problem, item, along, across);
      }
      best = std::max(best, total);
    }
  }
  return round_up_to_prices(problem, best);
}

}  // namespace dexel::plan
