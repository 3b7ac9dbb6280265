// Goal-driven ruin and recreate (Gardeyn and Wauters, 2022). The search only ever holds sheets that
// cost less than the best packing so far, and works to fit the items that are left out.
#pragma once

#include <cstdint>
#include <vector>

#include "host/plan/pack/guillotine_tree.h"
#include "host/plan/pack/packing.h"
#include "host/plan/pack/random.h"

namespace dexel::plan {

/// Searches run side by side, and must not share a cache line.
class alignas(128) RuinRecreate {
 public:
  /// Builds a first packing greedily.
  RuinRecreate(const PackProblem& problem, std::uint64_t seed);

  /// Searches for about `work` nanoseconds, or until a packing costs `good_enough`.
  void search(std::int64_t work, Money good_enough);
  /// From now on, only packings below `cost` are of interest.
  void undercut(Money cost);

  const Packing& best() const { return best_; }
  std::int64_t work() const { return work_; }
  std::int64_t iterations() const { return iterations_; }

 private:
  struct Score {
    double left_out = 0;
    double waste = 0;  ///< Minus the value of the leftovers.
    auto operator<=>(const Score&) const = default;
  };
  struct Option {
    int sheet = -1;
    int node = 0;
    int axis = 0;
    bool turned = false;
    double loss = 0;
  };

  GuillotineTree& edit(int sheet);
  void remove(int sheet, int node);
  int random_sheet(bool prefer_empty);
  void ruin();
  void recreate(double give_up_at);
  void order_left_out();
  Option best_option(const PackItem& item);
  int open_sheet(const PackItem& item);
  void step();
  void commit();
  void roll_back();
  void record();
  Score score() const;

  const PackProblem& problem_;
  Random random_;
  GuillotineTree::Size smallest_{};
  std::vector<double> weight_;  ///< What it costs to leave each item out.

  std::vector<GuillotineTree> sheets_;  ///< Empty ones are free slots.
  std::vector<int> left_out_, open_count_;
  Money cost_ = 0;
  Money limit_ = Packing::kNone;

  // What `roll_back` restores.
  std::vector<GuillotineTree> saved_sheets_;
  std::vector<int> edited_, saved_left_out_, saved_open_count_;
  Money saved_cost_ = 0;

  std::vector<std::pair<double, int>> pending_;  ///< Priorities and items.
  std::vector<Score> history_;
  Score current_;
  std::int64_t iterations_ = 0;
  std::int64_t last_gain_ = 0;
  std::int64_t work_ = 0;
  Packing best_;
};

}  // namespace dexel::plan
