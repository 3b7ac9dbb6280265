#include <algorithm>
#include <map>

#include "tests/evolve/terms.h"
#include "tests/harness/harness.h"

namespace dexel::evolve {
namespace {

using testing::device;

Scoring with_orders(int orders) {
  Scoring scoring;
  scoring.orders = orders;
  return scoring;
}

auto numbers_of(const Score& score) {
  const auto numbers = [](const Outcome& o) {
    return std::tuple(o.cost, o.time_ms, o.error, o.order);
  };
  return std::tuple(numbers(score.quickest), numbers(score.most_precise), score.shortage,
                    score.pruned);
}

/// Checks that the steps can be sawn, and returns their time and error.
std::pair<Index, Index> saw(const RandomTerms& terms, const std::vector<int>& atoms,
                            const int* step) {
  std::map<int, std::vector<Cut>> stacks;
  for (const int index : atoms) {
    const Atom& atom = terms.atoms[index];
    for (int c = 0; c < atom.cuts; ++c) {
      const Cut& cut = terms.cuts[atom.first_cut + c];
      EXPECT_TRUE(cut.parent < 0 || step[cut.parent] < step[c]);
      stacks[step[c]].push_back(cut);
    }
    step += atom.cuts;
  }
  Index time_ms = 0;
  Index error = 0;
  CutGroup last{-1, -1};
  for (const auto& [number, stack] : stacks) {
    const CutGroup group = terms.groups[stack[0].group];
    EXPECT_LE(std::ssize(stack), group.capacity);
    for (const Cut& cut : stack) {
      EXPECT_EQ(cut.group, stack[0].group);
      time_ms += cut.each_ms;
    }
    time_ms += std::ranges::max(stack, {}, &Cut::lead_ms).lead_ms;
    time_ms += group.angles != last.angles ? group.full_ms
                                           : (group.setup != last.setup ? group.partial_ms : 0);
    error += std::ranges::max(stack, {}, &Cut::error).error;
    last = group;
  }
  return {time_ms, error};
}

// A GPU has shapes for up to 32, 64 and 128 cuts, and one for more.
constexpr std::array<std::pair<int, int>, 6> kPiecesAndCuts = {
    {{1, 2}, {4, 8}, {4, 16}, {4, 32}, {40, 3}, {5, 30}}};

TEST(ScoringKernel, TheBestOrdersCanBeSawnAndAddUp) {
  constexpr int kOrders = 6;
  for (const auto& [pieces, cuts] : kPiecesAndCuts) {
    const RandomTerms terms(12, pieces, cuts);
    const RandomTerms::Scored found = terms.score(device(), with_orders(kOrders));
    for (std::size_t m = 0; m < terms.members.size(); ++m) {
      const Score& score = found.scores[m];
      const auto limited =
          std::ranges::count_if(terms.members[m], [](int a) { return a % 4 == 1; });
      EXPECT_EQ(score.shortage, std::max<Index>(0, limited - RandomTerms::kLimit));
      std::vector<std::pair<Index, Index>> totals;
      for (int order = 0; order < (score.shortage > 0 ? 1 : kOrders); ++order) {
        totals.push_back(saw(terms, terms.members[m],
                             &found.steps[(order * terms.members.size() + m) * terms.most_cuts]));
      }
      const auto quickest = std::ranges::min_element(totals);
      EXPECT_EQ(std::pair(score.quickest.time_ms, score.quickest.error), *quickest);
      EXPECT_EQ(score.quickest.order, quickest - totals.begin());
      EXPECT_EQ(score.most_precise.error,
                std::ranges::min(totals, {}, [](auto t) { return t.second; }).second);
    }
  }
}

TEST(ScoringKernel, BothDevicesPruneAndOrderAlikeAndNoPrunedMemberWasBetter) {
  int pruned = 0;
  for (const auto& [pieces, cuts] : kPiecesAndCuts) {
    const RandomTerms terms(24, pieces, cuts);
    const std::vector<Score> unpruned = terms.score(testing::cpu_device(), with_orders(5)).scores;
    // The bound is loose for long lists, so only a plan far quicker than a real one prunes there.
    const Index known_ms = unpruned[0].quickest.time_ms * (pieces > 1 ? 6 : 10) / 10;
    const auto score_on = [&](Device& on) {
      const Buffer<Index> totals = upload<Index>(on, {0, known_ms, 0});
      const Buffer<float> designs = zeros<float>(on, 1);
      Scoring scoring = with_orders(5);
      scoring.front = {totals, designs};
      return terms.score(on, scoring);
    };
    const RandomTerms::Scored here = score_on(device());
    const RandomTerms::Scored cpu = score_on(testing::cpu_device());
    EXPECT_EQ(here.steps, cpu.steps);
    for (std::size_t m = 0; m < unpruned.size(); ++m) {
      EXPECT_EQ(numbers_of(here.scores[m]), numbers_of(cpu.scores[m]));
      if (here.scores[m].pruned != 0 && here.scores[m].shortage == 0) {
        EXPECT_GE(unpruned[m].quickest.time_ms, known_ms);
        ++pruned;
      }
    }
  }
  EXPECT_GT(pruned, 10);
}

TEST(ScoringKernel, TheMemoRecallsExactlyTheTermsThatWereScored) {
  for (const int cuts : {8, 40}) {
    RandomTerms terms(20, 4, cuts);
    terms.members[1] = terms.members[0];
    Buffer<std::uint64_t> keys = zeros<std::uint64_t>(device(), 32);
    Buffer<Score> stored(device(), keys.size());
    Scoring scoring = with_orders(3);
    scoring.memo = {keys, stored};
    const std::vector<Score> first = terms.score(device(), scoring).scores;
    EXPECT_EQ(std::ranges::count(first, 1, &Score::recalled), 0);
    terms.members[5] = {2, 3, 4, 6};
    terms.members[6] = {2, 3, 4, 6};
    const std::vector<Score> second = terms.score(device(), scoring).scores;
    const std::vector<Score> afresh = terms.score(device(), with_orders(3)).scores;
    for (std::size_t m = 0; m < second.size(); ++m) {
      EXPECT_EQ(second[m].recalled, m == 5 || m == 6 ? 0 : 1);
      EXPECT_EQ(numbers_of(second[m]), numbers_of(afresh[m]));
    }
  }
}

}  // namespace
}  // namespace dexel::evolve
