// A plan as it goes to the saw.
#pragma once

#include <string>
#include <vector>

#include "host/plan/search/front.h"

namespace dexel::plan {

struct StockPiece {
  Pattern pattern;
  std::vector<std::string> ids;  ///< For each part.
  std::vector<int> steps;        ///< For each cut.
};

enum class SetUp : std::uint8_t { kNone, kPartial, kFull };

/// One pass of a saw through a stack.
struct Step {
  Setting setting;
  bool on_edge = false;
  SetUp set_up = SetUp::kNone;
  std::int64_t time_ms = 0;
  Length error = 0;
  std::vector<std::pair<int, int>> cuts;  ///< The piece of stock, and its cut.
};

struct Plan {
  Money cost = 0;
  Money lower_bound = 0;  ///< On the cost of any plan for this design variant.
  std::int64_t time_ms = 0;
  Length error = 0;
  double score = 0;
  Choice design;
  std::vector<StockPiece> pieces;
  std::vector<Step> steps;

  double minutes() const { return static_cast<double>(time_ms) / 60'000; }
  double price() const { return static_cast<double>(cost) / kMoneyPerUnit; }
  double price_with_labour(double hourly_rate) const {
    return price() + minutes() / 60 * hourly_rate;
  }
};

/// Names the parts and lists the steps.
Plan make_plan(Device& device, Job& job, AtomFactory& factory, const Solution& solution,
               const Choice& design);

}  // namespace dexel::plan
