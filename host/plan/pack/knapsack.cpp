#include "host/plan/pack/knapsack.h"

#include <algorithm>
#include <memory>

namespace dexel::plan {
namespace {

double density(const KnapsackItem& item) {
  return item.value / static_cast<double>(item.weight);
}

class Search {
 public:
  Search(std::vector<KnapsackItem>& items, double threshold, std::int64_t max_steps)
      : items_(items), max_steps_(max_steps) {
    result_.value = threshold;
  }

  KnapsackResult run(std::int64_t capacity) {
    for (const KnapsackItem& item : items_) {
      lightest_ = item.count > 0 ? std::min(lightest_, item.weight) : lightest_;
    }
    extend(0, capacity, 0);
    result_.optimal = steps_ < max_steps_;
    result_.work = 3 * (steps_ + std::ssize(items_)) + 200;
    return std::move(result_);
  }

 private:
  void extend(std::size_t first, std::int64_t room, double value) {
    bool extended = false;
    for (std::size_t i = first; i < items_.size() && room >= lightest_; ++i) {
      KnapsackItem& item = items_[i];
      if (item.weight > room || item.count == 0) {
        ++steps_;
        continue;
      }
      const bool spent = (steps_ += 3) >= max_steps_ && (extended || !result_.fillings.empty());
      if (spent || value + static_cast<double>(room) * density(item) <= result_.value) {
        break;
      }
      extended = true;
      --item.count;
      taken_.push_back(item.id);
      extend(i, room - item.weight, value + item.value);
      taken_.pop_back();
      ++item.count;
    }
    if (value > result_.value && !taken_.empty()) {
      result_.value = value;
      result_.fillings.push_back(taken_);
    }
  }

  std::vector<KnapsackItem>& items_;
  std::int64_t max_steps_;
  std::int64_t steps_ = 0;
  std::int64_t lightest_ = INT64_MAX;
  std::vector<int> taken_;
  KnapsackResult result_;
};

/// Some copies of one item, taken together or not at all.
struct Bundle {
  std::size_t item = 0;
  int copies = 0;
};

std::vector<Bundle> bundles_of(const std::vector<KnapsackItem>& items, std::int64_t capacity) {
  std::vector<Bundle> bundles;
  for (std::size_t i = 0; i < items.size(); ++i) {
    auto left =
        static_cast<int>(std::min<std::int64_t>(items[i].count, capacity / items[i].weight));
    for (int copies = 1; left > 0; copies *= 2) {
      bundles.push_back({i, std::min(copies, left)});
      left -= bundles.back().copies;
    }
  }
  return bundles;
}

}  // namespace

void sort_by_density(std::vector<KnapsackItem>& items) {
  std::ranges::stable_sort(items, std::greater{}, density);
}

KnapsackResult search_knapsack(std::vector<KnapsackItem>& items, std::int64_t capacity,
                               double threshold, std::int64_t max_steps) {
  return Search(items, threshold, max_steps).run(capacity);
}

std::int64_t knapsack_cells(const std::vector<KnapsackItem>& items, std::int64_t capacity) {
  return (std::ssize(bundles_of(items, capacity)) + 1) * (capacity + 1);
}

KnapsackResult tabulate_knapsack(const std::vector<KnapsackItem>& items, std::int64_t capacity,
                                 double threshold) {
  constexpr std::size_t kMaxFillings = 16;
  const std::vector<Bundle> bundles = bundles_of(items, capacity);
  const auto weight = [&](const Bundle& b) { return items[b.item].weight * b.copies; };
  const std::int64_t cells = (std::ssize(bundles) + 1) * (capacity + 1);
  const auto table = std::make_unique_for_overwrite<double[]>(cells);
  const auto row = [&](std::size_t b) { return table.get() + b * (capacity + 1); };
  std::fill_n(row(0), capacity + 1, 0.0);

  // For each bundle, the value of the best filling in which it is the last.
  std::vector<std::pair<double, std::size_t>> endings;
  for (std::size_t b = 0; b < bundles.size(); ++b) {
    const std::int64_t w = weight(bundles[b]);
    const double value = items[bundles[b].item].value * bundles[b].copies;
    const double* without = row(b);
    double* with = row(b + 1);
    std::copy_n(without, w, with);
    for (std::int64_t room = w; room <= capacity; ++room) {
      with[room] = std::max(without[room], without[room - w] + value);
    }
    if (without[capacity - w] + value > threshold) {
      endings.emplace_back(without[capacity - w] + value, b);
    }
  }
  std::ranges::sort(endings);

  KnapsackResult result{{}, row(bundles.size())[capacity], true, cells / 2 + 1000};
  for (std::size_t e = endings.size() - std::min(endings.size(), kMaxFillings); e < endings.size();
       ++e) {
    std::vector<int>& filling = result.fillings.emplace_back();
    std::int64_t room = capacity;
    for (std::size_t b = endings[e].second + 1; b-- > 0;) {
      if (filling.empty() || row(b + 1)[room] > row(b)[room]) {
        filling.insert(filling.end(), bundles[b].copies, items[bundles[b].item].id);
        room -= weight(bundles[b]);
      }
    }
  }
  return result;
}

}  // namespace dexel::plan
