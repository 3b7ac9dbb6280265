#include "host/plan/pack/packing.h"

#include <algorithm>

#include "host/plan/pack/random.h"
#include "tests/harness/harness.h"

namespace dexel::plan {
namespace {

PackLimits effort(double seconds) {
  return {testing::cpu_device(), seconds, {}, 1};
}

/// Every item once, inside its bin and clear of the others.
void expect_sound(const PackProblem& problem, const Packing& packing, bool bars) {
  PackProblem left = problem;
  Money cost = 0;
  for (const PackedBin& packed : packing.bins) {
    const PackBin& bin = problem.bins[packed.bin];
    cost += bin.cost;
    EXPECT_GE(--left.bins[packed.bin].count, 0);
    std::vector<std::array<std::int64_t, 4>> boxes;
    for (const PackedItem& placed : packed.items) {
      const PackItem& item = problem.items[placed.item];
      --left.items[placed.item].count;
      EXPECT_TRUE(item.turns || !placed.turned);
      const std::int64_t x = bars ? (boxes.empty() ? 0 : boxes.back()[2]) : placed.x;
      const std::array box = {x, placed.y, x + (placed.turned ? item.width : item.length),
                              placed.y + (placed.turned ? item.length : item.width)};
      EXPECT_TRUE(box[2] <= bin.length && box[3] <= bin.width);
      for (const auto& other : boxes) {
        EXPECT_TRUE(box[0] >= other[2] || other[0] >= box[2] || box[1] >= other[3] ||
                    other[1] >= box[3]);
      }
      boxes.push_back(box);
    }
  }
  EXPECT_EQ(cost, packing.cost);
  EXPECT_LE(packing.lower_bound, packing.cost);
  EXPECT_TRUE(
      std::ranges::all_of(left.items, [](const PackItem& item) { return item.count == 0; }));
}

/// Over all subsets, for a few items of which there is one each.
Money least_cost(const PackProblem& problem) {
  std::vector<Money> best(std::size_t{1} << problem.items.size(), Packing::kNone / 2);
  std::vector<Money> one_bar = best;
  best[0] = 0;
  for (std::size_t set = 1; set < best.size(); ++set) {
    std::int64_t length = 0;
    for (std::size_t i = 0; i < problem.items.size(); ++i) {
      length += (set >> i & 1U) != 0 ? problem.items[i].length : 0;
    }
    for (const PackBin& bin : problem.bins) {
      one_bar[set] = length <= bin.length ? std::min(one_bar[set], bin.cost) : one_bar[set];
    }
    for (std::size_t part = set; part > 0; part = (part - 1) & set) {
      best[set] = std::min(best[set], one_bar[part] + best[set ^ part]);
    }
  }
  return best.back();
}

TEST(Bars, SmallProblemsAreSolvedExactlyAndBoundedTruly) {
  Random random(1);
  for (int round = 0; round < 40; ++round) {
    PackProblem problem{{}, {{100, 1, 20}, {60, 1, 13}, {35, 1, 8}}};
    for (int i = 0; i < 9; ++i) {
      problem.items.push_back({10 + random.below(70), 1, 1});
    }
    const Packing packing = pack_bars(problem, effort(0.2));
    expect_sound(problem, packing, true);
    EXPECT_EQ(packing.cost, least_cost(problem));
    EXPECT_LE(pack_sheets(problem, effort(0.01)).lower_bound, packing.cost);
  }
}

TEST(Bars, TripletsThatFillTheirBarsAreFound) {
  Random random(2);
  PackProblem problem{{}, {{1000, 1, 1}}};
  for (int bar = 0; bar < 30; ++bar) {
    const int first = 380 + random.below(110);
    const int second = 250 + random.below((1000 - first) / 2 - 250);
    for (const int length : {first, second, 1000 - first - second}) {
      problem.items.push_back({length, 1, 1});
    }
  }
  const Packing packing = pack_bars(problem, effort(3));
  expect_sound(problem, packing, true);
  EXPECT_EQ(packing.cost, 30);
}

TEST(Bars, LimitedStockIsRespectedOrReportedAsTooLittle) {
  PackProblem problem{{{60, 1, 5}, {30, 1, 4}}, {{100, 1, 1, 3}, {65, 1, 5, 9}}};
  const Packing packing = pack_bars(problem, effort(0.2));
  expect_sound(problem, packing, true);
  EXPECT_EQ(packing.cost, 18);
  problem.bins[1].count = 2;
  EXPECT_FALSE(pack_bars(problem, effort(0.2)).found());
}

void dice(Random& random, std::int64_t length, std::int64_t width, int depth,
          PackProblem& problem) {
  if (depth == 0) {
    problem.items.push_back({width, length, 1, true});
    return;
  }
  const std::int64_t first = length / 4 + random.below(length / 2);
  dice(random, width, first, depth - 1, problem);
  dice(random, width, length - first, depth - 1, problem);
}

TEST(Sheets, SheetsThatWereCutUpAreFilledAgain) {
  Random random(3);
  PackProblem problem{{}, {{1050, 840, 1}}};
  for (int sheet = 0; sheet < 4; ++sheet) {
    dice(random, 1000, 800, 3, problem);
  }
  const Packing packing = pack_sheets(problem, effort(3));
  expect_sound(problem, packing, false);
  EXPECT_EQ(packing.cost, 4);
}

TEST(Sheets, TheBoundSeesWhatCannotShareASheet) {
  const PackProblem large{{{51, 52, 3}, {60, 55, 4}}, {{100, 100, 1}}};
  EXPECT_EQ(pack_sheets(large, effort(0.05)).lower_bound, 7);
  // Only the linear program sees that 7 fit a sheet, and not 8.
  const PackProblem repeated{{{40, 30, 70, true}}, {{100, 100, 1}}};
  const Packing packing = pack_sheets(repeated, effort(0.5));
  expect_sound(repeated, packing, false);
  EXPECT_EQ(packing.cost, 10);
  EXPECT_EQ(packing.lower_bound, 10);
}

}  // namespace
}  // namespace dexel::plan
