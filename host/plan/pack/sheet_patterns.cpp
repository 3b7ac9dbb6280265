#include "host/plan/pack/sheet_patterns.h"

#include <algorithm>
#include <set>

#include "host/plan/pack/ruin_recreate.h"

namespace dexel::plan {
namespace {

using Axis = SheetPatterns::Axis;

constexpr std::size_t kMaxSums = 3000;
constexpr std::size_t kMaxPoints = 220;

int last_point_within(const std::vector<std::int64_t>& points, std::int64_t size) {
  return static_cast<int>(std::ranges::upper_bound(points, size) - points.begin()) - 1;
}

/// Scheithauer's raster points: the sums of item sizes that some other sum leaves room for.
/// Without points when there are too many.
Axis make_axis(const PackProblem& problem, std::int64_t room, bool along_length) {
  std::set<std::int64_t> sums = {0};
  for (auto sum = sums.begin(); sum != sums.end(); ++sum) {
    for (const PackItem& item : problem.items) {
      for (const bool length : {true, false}) {
        const std::int64_t next = *sum + (length ? item.length : item.width);
        if ((length == along_length || item.turns) && next <= room) {
          sums.insert(next);
        }
      }
    }
    if (sums.size() > kMaxSums) {
      return {};
    }
  }
  std::set<std::int64_t> raster;
  for (const std::int64_t sum : sums) {
    raster.insert(*std::prev(sums.upper_bound(room - sum)));
  }
  if (raster.size() > kMaxPoints) {
    return {};
  }
  Axis axis{{raster.begin(), raster.end()}, {}};
  for (const std::int64_t size : axis.points) {
    auto& divisions = axis.divisions.emplace_back();
    for (int low = 1; low < std::ssize(axis.points) && 2 * axis.points[low] <= size; ++low) {
      divisions.emplace_back(low, last_point_within(axis.points, size - axis.points[low]));
    }
  }
  return axis;
}

class Table {
 public:
  Table(const Axis& x, const Axis& y) : x_(x), y_(y), cells_(x.points.size() * y.points.size()) {}

  void offer(int item, std::int64_t length, std::int64_t width, bool turned, double value) {
    const int i = last_point_within(x_.points, length - 1) + 1;
    const int j = last_point_within(y_.points, width - 1) + 1;
    if (i < std::ssize(x_.points) && j < std::ssize(y_.points) && value > at(i, j).value) {
      at(i, j) = {value, turned ? Move::kTurnedItem : Move::kItem, item};
    }
  }

  /// Returns the work done.
  std::int64_t fill() {
    std::int64_t work = 0;
    for (int i = 1; i < std::ssize(x_.points); ++i) {
      for (int j = 1; j < std::ssize(y_.points); ++j) {
        Cell best = at(i, j);
        const auto consider = [&](double value, Move move, int low, int high) {
          if (value > best.value) {
            best = {value, move, low, high};
          }
        };
        consider(at(i - 1, j).value, Move::kCutX, i - 1, 0);
        consider(at(i, j - 1).value, Move::kCutY, j - 1, 0);
        for (const auto& [low, high] : x_.divisions[i]) {
          consider(at(low, j).value + at(high, j).value, Move::kCutX, low, high);
        }
        for (const auto& [low, high] : y_.divisions[j]) {
          consider(at(i, low).value + at(i, high).value, Move::kCutY, low, high);
        }
        at(i, j) = best;
        work += 2 * (4 + std::ssize(x_.divisions[i]) + std::ssize(y_.divisions[j]));
      }
    }
    return work;
  }

  double best_value() { return cells_.back().value; }

  /// Lists the items of a cell, leaving out those beyond `demand`.
  void collect(int i, int j, std::int64_t x, std::int64_t y, std::vector<int>& demand,
               PackedBin& pattern) {
    const Cell& cell = at(i, j);
    if (cell.move == Move::kCutX) {
      collect(cell.low, j, x, y, demand, pattern);
      collect(cell.high, j, x + x_.points[cell.low], y, demand, pattern);
    } else if (cell.move == Move::kCutY) {
      collect(i, cell.low, x, y, demand, pattern);
      collect(i, cell.high, x, y + y_.points[cell.low], demand, pattern);
    } else if (cell.move != Move::kNothing && demand[cell.low]-- > 0) {
      pattern.items.push_back({cell.low, x, y, cell.move == Move::kTurnedItem});
    }
  }

 private:
  enum class Move : std::uint8_t { kNothing, kItem, kTurnedItem, kCutX, kCutY };
  struct Cell {
    double value = 0;
    Move move = Move::kNothing;
    int low = 0;  ///< The item, or the point of the first half.
    int high = 0;
  };

  Cell& at(int i, int j) { return cells_[i * y_.points.size() + j]; }

  const Axis& x_;
  const Axis& y_;
  std::vector<Cell> cells_;
};

}  // namespace

SheetPatterns::SheetPatterns(const PackProblem& problem, std::uint64_t seed)
    : problem_(problem), random_(seed) {
  for (const PackBin& bin : problem.bins) {
    axes_.emplace_back(make_axis(problem, bin.length, true), make_axis(problem, bin.width, false));
  }
}

bool SheetPatterns::affordable() const {
  return std::ranges::none_of(axes_, [](const auto& axes) {
    return axes.first.points.empty() || axes.second.points.empty();
  });
}

PricedPatterns SheetPatterns::price(int bin, const std::vector<double>& values,
                                    const std::vector<int>& demand, double threshold) {
  const auto& [x, y] = axes_[bin];
  Table table(x, y);
  for (int i = 0; i < std::ssize(values); ++i) {
    const PackItem& item = problem_.items[i];
    table.offer(i, item.length, item.width, false, values[i]);
    if (item.turns) {
      table.offer(i, item.width, item.length, true, values[i]);
    }
  }
  work += table.fill();
  PricedPatterns priced{{}, table.best_value()};
  if (priced.value_bound > threshold) {
    std::vector<int> left = demand;
    priced.patterns.push_back({bin, {}});
    table.collect(static_cast<int>(x.points.size()) - 1, static_cast<int>(y.points.size()) - 1, 0,
                  0, left, priced.patterns.back());
  }
  return priced;
}

Packing SheetPatterns::complete(const PackProblem& rest) {
  RuinRecreate search(rest, random_.next());
  search.search(3'000'000, 0);
  work += search.work();
  return search.best();
}

}  // namespace dexel::plan
