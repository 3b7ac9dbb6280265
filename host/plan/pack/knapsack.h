// The bounded knapsack problem: the most valuable items that fit one bar.
#pragma once

#include <cstdint>
#include <vector>

namespace dexel::plan {

struct KnapsackItem {
  int id = 0;
  std::int64_t weight = 0;
  double value = 0;
  int count = 0;
};

struct KnapsackResult {
  /// Lists of ids, the most valuable last.
  std::vector<std::vector<int>> fillings;
  double value = 0;
  bool optimal = false;
  std::int64_t work = 0;
};

void sort_by_density(std::vector<KnapsackItem>& items);

/// Branch and bound over items in order of density. It reports fillings worth more than
/// `threshold`, and gives up after `max_steps`.
KnapsackResult search_knapsack(std::vector<KnapsackItem>& items, std::int64_t capacity,
                               double threshold, std::int64_t max_steps);

/// The number of cells that `tabulate_knapsack` fills.
std::int64_t knapsack_cells(const std::vector<KnapsackItem>& items, std::int64_t capacity);

/// Dynamic programming. Besides the best filling it reports the best around some other items.
KnapsackResult tabulate_knapsack(const std::vector<KnapsackItem>& items, std::int64_t capacity,
                                 double threshold);

}  // namespace dexel::plan
