#include "host/plan/pack/column_generation.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "host/plan/lp/linear_program.h"
#include "host/plan/pack/bounds.h"
#include "host/plan/pack/random.h"
#include "host/support/modules.h"

namespace dexel::plan {
namespace {

constexpr double kTolerance = 1e-6;
/// The price of leaving an item out, in dearest bins. It keeps the program feasible.
constexpr double kShortfallCost = 100;

struct Column {
  PackedBin pattern;
  std::vector<std::pair<int, int>> counts;  ///< Item and number.
  bool tabu = false;
};

struct Share {
  int column = 0;
  double amount = 0;
};

struct Relaxation {
  double value = 0;  ///< Over the patterns found.
  double bound = 0;  ///< Over all patterns.
  std::vector<Share> shares;
};

/// Every pattern found so far, without repeats.
class Pool {
 public:
  int add(const PackedBin& pattern) {
    std::map<int, int> counts;
    for (const PackedItem& placed : pattern.items) {
      ++counts[placed.item];
    }
    Column column{pattern, {counts.begin(), counts.end()}};
    const auto [entry, fresh] =
        index_.try_emplace({pattern.bin, column.counts}, static_cast<int>(columns.size()));
    if (fresh) {
      columns.push_back(std::move(column));
    }
    return entry->second;
  }

  std::vector<Column> columns;

 private:
  std::map<std::pair<int, std::vector<std::pair<int, int>>>, int> index_;
};

int copies_that_fit(const Column& column, const PackProblem& rest) {
  int copies = rest.bins[column.pattern.bin].count;
  for (const auto& [item, count] : column.counts) {
    copies = std::min(copies, rest.items[item].count / count);
  }
  return copies;
}

/// The restricted master program for what is left at one node of a dive. It is built afresh from
/// the open items, so that it shrinks as the dive goes down.
class Master {
 public:
  Master(const PackProblem& rest, Pool& pool, double cost_unit)
      : rest_(rest), pool_(pool), cost_unit_(cost_unit) {
    std::vector<double> lower;
    std::vector<double> upper;
    const auto add_row = [&](bool needed, double least, double most) {
      if (!needed) {
        return -1;
      }
      lower.push_back(least);
      upper.push_back(most);
      return static_cast<int>(lower.size()) - 1;
    };
    for (const PackItem& item : rest.items) {
      item_row_.push_back(add_row(item.count > 0, item.count, LinearProgram::kNoBound));
    }
    for (const PackBin& bin : rest.bins) {
      bin_row_.push_back(add_row(bin.count != kUnlimited, -LinearProgram::kNoBound, bin.count));
    }
    static NewLinearProgram* const new_program =
        load_module("linear_program").function<NewLinearProgram>("dexel_new_linear_program");
    lp_.reset(new_program(static_cast<int>(lower.size()), lower.data(), upper.data()));
    for (const int row : item_row_) {
      if (row >= 0) {
        waiting_.rows.push_back(row);
        waiting_.elements.push_back(1);
        close_column(-1, kShortfallCost);
      }
    }
  }

  bool add(int index) {
    const Column& column = pool_.columns[index];
    present_.resize(pool_.columns.size());
    if (present_[index] || copies_that_fit(column, rest_) == 0) {
      return false;
    }
    present_[index] = true;
    for (const auto& [item, count] : column.counts) {
      waiting_.rows.push_back(item_row_[item]);
      waiting_.elements.push_back(count);
    }
    if (bin_row_[column.pattern.bin] >= 0) {
      waiting_.rows.push_back(bin_row_[column.pattern.bin]);
      waiting_.elements.push_back(1);
    }
    close_column(index, cost(column.pattern.bin));
    return true;
  }

  /// Returns the work done.
  std::int64_t solve() {
    const int pivots = lp_->add_and_solve(std::exchange(waiting_, {}));
    const std::int64_t size = 8 * std::ssize(lp_->duals()) + std::ssize(pool_index_);
    return 50'000 + size * 14 * (8 + pivots);
  }

  std::vector<double> item_values() const {
    std::vector<double> values;
    for (const int row : item_row_) {
      values.push_back(row < 0 ? 0 : std::max(0.0, lp_->duals()[row]));
    }
    return values;
  }

  double cost(int bin) const { return static_cast<double>(rest_.bins[bin].cost) / cost_unit_; }
  /// What a pattern in `bin` must be worth to enter the basis.
  double threshold(int bin) const {
    return cost(bin) - (bin_row_[bin] < 0 ? 0 : lp_->duals()[bin_row_[bin]]) + kTolerance;
  }
  double value() const { return lp_->objective() * cost_unit_; }

  std::vector<Share> shares() const {
    std::vector<Share> shares;
    // Columns that were added since the last solve have no amount.
    for (int c = 0; c < std::ssize(lp_->amounts()); ++c) {
      if (pool_index_[c] >= 0 && lp_->amounts()[c] > kTolerance) {
        shares.push_back({pool_index_[c], lp_->amounts()[c]});
      }
    }
    return shares;
  }

 private:
  void close_column(int index, double cost) {
    pool_index_.push_back(index);
    waiting_.costs.push_back(cost);
    waiting_.starts.push_back(static_cast<int>(waiting_.rows.size()));
  }

  const PackProblem& rest_;
  Pool& pool_;
  double cost_unit_;
  std::unique_ptr<LinearProgram> lp_;
  std::vector<int> item_row_, bin_row_, pool_index_;
  std::vector<bool> present_;
  SparseColumns waiting_;  ///< For the next solve.
};

/// A diving heuristic with limited discrepancy (Sadykov and others, 2019).
class Dive {
 public:
  Dive(const PackProblem& problem, PatternSource& source, const PackLimits& limits, Packing& best)
      : rest_(problem), source_(source), limits_(limits), best_(best), random_(limits.seed) {
    for (const PackBin& bin : problem.bins) {
      cost_unit_ = std::max(cost_unit_, static_cast<double>(bin.cost));
    }
  }

  void run(const std::vector<PackedBin>& seeds) {
    for (const PackedBin& pattern : seeds) {
      pool_.add(pattern);
    }
    std::vector<int> start(pool_.columns.size());
    std::iota(start.begin(), start.end(), 0);
    const Relaxation root = relax(start);
    best_.lower_bound = std::max(best_.lower_bound, round_up_to_prices(rest_, root.bound));
    const std::size_t rounds = 2 + 2 * rest_.items.size();
    for (std::size_t round = 0; round < rounds && !finished() && promising(root.value); ++round) {
      noise_ = round == 0 ? 0 : 0.3;
      failures_left_ = 30;
      keep_back_ = 1 + static_cast<int>(round % 4);
      descend(root);
    }
  }

 private:
  bool finished() const {
    return best_.optimal() || static_cast<double>(source_.work) > limits_.effort * 1e9 ||
           limits_.out_of_time();
  }

  bool promising(double rest_cost) const {
    const double slack = 10 * kTolerance * cost_unit_;
    return round_up_to_prices(rest_, static_cast<double>(fixed_cost_) + rest_cost - slack) <
           best_.cost;
  }

  /// Prices every bin once. Returns whether a column entered, and raises the Lagrangian bound.
  bool price(Master& master, Relaxation& result) {
    const std::vector<double> values = master.item_values();
    std::vector<int> demand;
    double worth = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      demand.push_back(rest_.items[i].count);
      worth += values[i] * demand[i];
    }
    bool entered = false;
    double scale = 1;
    double limited_gain = 0;
    for (int bin = 0; bin < std::ssize(rest_.bins); ++bin) {
      if (rest_.bins[bin].count == 0) {
        continue;
      }
      const PricedPatterns priced = source_.price(bin, values, demand, master.threshold(bin));
      for (const PackedBin& pattern : priced.patterns) {
        entered |= master.add(pool_.add(pattern));
      }
      const double gain = priced.value_bound - master.cost(bin);
      if (gain > 0 && rest_.bins[bin].count == kUnlimited) {
        scale = std::min(scale, master.cost(bin) / priced.value_bound);
      } else if (gain > 0) {
        limited_gain += gain * rest_.bins[bin].count;
      }
    }
    result.bound = std::max(result.bound, scale * (worth - limited_gain) * cost_unit_);
    return entered;
  }

  Relaxation relax(const std::vector<int>& start) {
    Master master(rest_, pool_, cost_unit_);
    for (const int column : start) {
      master.add(column);
    }
    Relaxation result;
    do {
      source_.work += master.solve();
    } while (price(master, result) && promising(result.bound) && !finished());
    result.value = master.value();
    result.shares = master.shares();
    return result;
  }

  void fix(int index, int copies) {
    const Column& column = pool_.columns[index];
    for (const auto& [item, count] : column.counts) {
      rest_.items[item].count -= copies * count;
    }
    PackBin& bin = rest_.bins[column.pattern.bin];
    bin.count -= bin.count == kUnlimited ? 0 : copies;
    fixed_cost_ += copies * bin.cost;
    fixed_.resize(fixed_.size() + copies, index);
  }

  void release_to(std::size_t size) {
    while (fixed_.size() > size) {
      fix(fixed_.back(), -1);
    }
  }

  void fix_whole_parts(const Relaxation& relaxation, int keep_back) {
    for (const Share& share : relaxation.shares) {
      const int whole = static_cast<int>(share.amount + kTolerance) - keep_back;
      fix(share.column, std::clamp(whole, 0, copies_that_fit(pool_.columns[share.column], rest_)));
    }
  }

  void round_down_and_complete(const Relaxation& relaxation) {
    const std::size_t size = fixed_.size();
    fix_whole_parts(relaxation, 0);
    Packing packing = source_.complete(rest_);
    if (packing.found() && fixed_cost_ + packing.cost < best_.cost) {
      best_.cost = fixed_cost_ + packing.cost;
      best_.bins = std::move(packing.bins);
      for (const int column : fixed_) {
        best_.bins.push_back(pool_.columns[column].pattern);
      }
    }
    release_to(size);
  }

  /// The parent's basis, and the latest patterns that still fit.
  std::vector<int> start_columns(const Relaxation& parent) const {
    std::vector<int> start;
    for (const Share& share : parent.shares) {
      start.push_back(share.column);
    }
    const std::size_t most = 6 * start.size() + 50;
    for (auto c = static_cast<int>(pool_.columns.size()) - 1; c >= 0 && start.size() < most; --c) {
      if (copies_that_fit(pool_.columns[c], rest_) > 0) {
        start.push_back(c);
      }
    }
    return start;
  }

  std::vector<Share> branches(const Relaxation& relaxation) {
    constexpr std::size_t kBranches = 3;
    std::vector<Share> shares = relaxation.shares;
    std::erase_if(shares, [&](const Share& share) {
      const Column& column = pool_.columns[share.column];
      return column.tabu || copies_that_fit(column, rest_) == 0;
    });
    for (Share& share : shares) {
      share.amount = std::min(share.amount, 1.0) + noise_ * random_.uniform();
    }
    std::ranges::stable_sort(shares, std::greater{}, &Share::amount);
    shares.resize(std::min(shares.size(), kBranches));
    return shares;
  }

  void descend(const Relaxation& relaxation) {
    round_down_and_complete(relaxation);
    const std::size_t outer = fixed_.size();
    fix_whole_parts(relaxation, keep_back_);
    const std::size_t inner = fixed_.size();
    const std::vector<Share> choices = branches(relaxation);
    for (const Share& choice : choices) {
      release_to(inner);
      if (failures_left_ <= 0 || finished()) {
        break;
      }
      fix(choice.column, 1);
      if (std::ranges::any_of(rest_.items, [](const PackItem& item) { return item.count > 0; })) {
        const Relaxation child = relax(start_columns(relaxation));
        if (promising(child.value)) {
          descend(child);
        } else {
          --failures_left_;
        }
      }
      pool_.columns[choice.column].tabu = true;
    }
    for (const Share& choice : choices) {
      pool_.columns[choice.column].tabu = false;
    }
    release_to(outer);
  }

  PackProblem rest_;
  PatternSource& source_;
  const PackLimits& limits_;
  Packing& best_;
  Random random_;
  Pool pool_;
  double cost_unit_ = 1;
  std::vector<int> fixed_;
  Money fixed_cost_ = 0;
  double noise_ = 0;
  int failures_left_ = 0;
  int keep_back_ = 1;  ///< Copies of each pattern that a dive leaves open to choice.
};

}  // namespace

void generate_columns(const PackProblem& problem, PatternSource& source,
                      const std::vector<PackedBin>& seeds, const PackLimits& limits,
                      Packing& best) {
  Dive(problem, source, limits, best).run(seeds);
}

}  // namespace dexel::plan
