#include <map>

#include "host/reconstruct/peel.h"
#include "host/reconstruct/refine.h"
#include "tests/harness/harness.h"

namespace dexel::reconstruct {
namespace {

class Dice {
 public:
  int below(int count) {
    state_ = state_ * 6364136223846793005 + 1442695040888963407;
    return static_cast<int>((state_ >> 33) % count);
  }
  double between(double low, double high) { return low + (high - low) * below(1000003) / 1000003; }

 private:
  std::uint64_t state_ = 7;
};

Arrangement arrangement_of(const std::vector<cad::Loop>& loops) {
  std::vector<Stroke> strokes;
  for (const cad::Loop& loop : loops) {
    for (const cad::Curve& curve : loop.curves) {
      strokes.push_back({curve, static_cast<int>(strokes.size())});
    }
  }
  return arrange(strokes, 1e-5);
}

/// On whole numbers, so that many of them touch, overlap or meet three at a point.
std::vector<cad::Loop> random_figures(Dice& dice) {
  std::vector<cad::Loop> loops{cad::rectangle_loop({0, 0}, {20, 20})};
  for (int i = 0; i < 6; ++i) {
    const Vec2 center{dice.below(7) - 3.0, dice.below(7) - 3.0};
    const Vec2 size{2.0 + 2 * dice.below(3), 2.0 + 2 * dice.below(3)};
    loops.push_back(i % 2 == 0 ? cad::circle_loop(center, size.x / 2)
                               : cad::rectangle_loop(center, size));
  }
  return loops;
}

double area_of(const std::vector<cad::Profile>& profiles) {
  double area = 0;
  for (const cad::Profile& profile : profiles) {
    area += profile_properties(profile).area_mm2;
  }
  return area;
}

Selection regions_within(const Arrangement& plane, const cad::Loop& loop) {
  Selection taken;
  for (const Arrangement::Region& region : plane.regions) {
    taken.push_back(contains(loop, region.points.at(0)) ? 1 : 0);
  }
  return taken;
}

Lattice lattice_with(Arrangement plane, int slabs) {
  Lattice lattice{{}, std::move(plane), {}};
  for (int level = 0; level <= slabs; ++level) {
    lattice.levels.push_back({1.0 * level, 0});
  }
  return lattice;
}

TEST(Arrangement, RegionsAddUpToEachFigureThatWasDrawn) {
  Dice dice;
  for (int round = 0; round < 100; ++round) {
    const std::vector<cad::Loop> loops = random_figures(dice);
    const Arrangement plane = arrangement_of(loops);
    for (const cad::Loop& loop : loops) {
      const std::vector<cad::Profile> profiles = profiles_of(plane, regions_within(plane, loop));
      ASSERT_EQ(profiles.size(), 1U) << "round " << round;
      ASSERT_NEAR(area_of(profiles), signed_area(loop), 1e-6) << "round " << round;
    }
  }
}

TEST(Arrangement, ASplineIsCutWithoutChangingItsShape) {
  const cad::Loop ellipse{true, {{cad::to_spline({{0, 0}, 3, 2, 0, 0.3, cad::kFullTurn})}}};
  const cad::Loop right = cad::rectangle_loop({5, 0}, {10, 10});
  const Arrangement plane = arrangement_of({ellipse, right});
  Selection half = regions_within(plane, ellipse);
  const Selection in_right = regions_within(plane, right);
  std::ranges::transform(half, in_right, half.begin(), std::bit_and<>());
  ASSERT_EQ(plane.regions.size(), 3U);
  EXPECT_NEAR(area_of(profiles_of(plane, half)), 1.5 * cad::kFullTurn, 1e-6);
}

TEST(Outline, AHiddenPartOfACircleIsDrawnToo) {
  const cad::Loop block = cad::rectangle_loop({5, 0}, {8, 8});
  const Arrangement plane = arrangement_of({cad::circle_loop({0, 0}, 2), block});
  std::vector<int> gains;
  for (const Arrangement::Region& region : plane.regions) {
    gains.push_back(length(region.points[0]) > 2 ? -1
                                                 : (contains(block, region.points[0]) ? 0 : 1));
  }
  const auto profiles = profiles_of(plane, simplest_selection(plane, gains, 1e-4));
  ASSERT_EQ(profiles.size(), 1U);
  EXPECT_EQ(profiles[0].loops[0].curves.size(), 1U);
  EXPECT_NEAR(area_of(profiles), 2 * cad::kFullTurn, 1e-9);
}

TEST(CellsKernel, PointsFallInTheRegionsThatHoldThem) {
  Dice dice;
  for (int round = 0; round < 5; ++round) {
    const std::vector<cad::Loop> loops = random_figures(dice);
    const Lattice lattice = lattice_with(arrangement_of(loops), 3);
    Points points;
    for (int i = 0; i < 200; ++i) {
      points.push_back({dice.between(-6, 6), dice.between(-6, 6), dice.between(-1, 4)});
    }
    Buffer<cells::Slot> found(testing::device(), std::ssize(points));
    locate(testing::device(), lattice, {upload_points(testing::device(), points)}, found);
    const std::vector<cells::Slot> slots = download(testing::device(), found);
    for (size_t i = 0; i < points.size(); ++i) {
      const auto [x, y, z] = points[i];
      ASSERT_EQ(slots[i].slab, z < 0 || z > 3 ? -1 : static_cast<int>(z));
      for (size_t k = 0; k < loops.size() && slots[i].slab >= 0; ++k) {
        ASSERT_EQ(contains(loops[k], lattice.plane.regions.at(slots[i].region).points[0]),
                  contains(loops[k], {x, y}));
      }
    }
  }
}

TEST(CellsKernel, PointsAreInsideOutsideOrTooCloseToTell) {
  const Mesh corner{{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                    {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}}};
  const MeshProbe probe(testing::device(), corner, std::vector(4, 0.02));
  Dice dice;
  Points points;
  for (int i = 0; i < 1000; ++i) {
    points.push_back({dice.between(-0.2, 0.8), dice.between(-0.2, 0.8), dice.between(-0.2, 0.8)});
  }
  const std::vector<cells::Side> sides = probe.classify(points);
  for (size_t i = 0; i < points.size(); ++i) {
    const auto [x, y, z] = points[i];
    const double depth = std::min({x, y, z, (1 - x - y - z) / std::sqrt(3.0)});
    if (depth > 0) {
      ASSERT_EQ(sides[i], depth > 0.02 ? cells::Side::kInside : cells::Side::kTooClose);
    } else if (depth < -0.02) {
      ASSERT_EQ(sides[i], cells::Side::kOutside);
    }
  }
}

TEST(CellsKernel, SamplesInTheSameSlotsOfAllLatticesAreOneCell) {
  constexpr int kSamples = 700;
  Dice dice;
  std::vector<cells::Slot> slots(2 * size_t{kSamples});
  std::vector<int> weights;
  std::map<std::array<int, 4>, std::vector<int>> members;
  for (int i = 0; i < kSamples; ++i) {
    const cells::Slot first = slots[i] = {dice.below(5) - 1, dice.below(3)};
    const cells::Slot second = slots[kSamples + i] = {dice.below(4), dice.below(3)};
    weights.push_back((1 + dice.below(2)) * (dice.below(3) == 0 ? -1 : 1));
    members[{first.region, first.slab, second.region, second.slab}].push_back(i);
  }
  Device& device = testing::device();
  for (const auto weighing : {cells::Weighing::kByFeature, cells::Weighing::kByVolume}) {
    const bool by_volume = weighing == cells::Weighing::kByVolume;
    std::map<int, int> wanted;
    int mixed = 0;
    int all_inside = 0;
    for (const auto& [key, samples] : members) {
      int inside = 0;
      int outside = 0;
      for (const int i : samples) {
        (weights[i] > 0 ? inside : outside) += by_volume ? std::abs(weights[i]) : 1;
      }
      mixed += inside > 0 && outside > 0 ? 1 : 0;
      all_inside += inside;
      const int net = inside - outside;
      if (net != 0) {
        const auto root = static_cast<int>(std::copysign(2 * std::sqrt(std::abs(net)), net));
        wanted[samples[0]] = by_volume ? net : root;
      }
    }
    const cells::Groups groups =
        cells::group_samples(device, upload(device, slots), upload(device, weights), weighing);
    EXPECT_EQ(groups.mixed, mixed);
    EXPECT_EQ(groups.inside_weight, all_inside);
    ASSERT_LT(wanted.size(), members.size());
    ASSERT_EQ(groups.weights.size(), std::ssize(wanted));
    const std::vector<int> found = download(device, groups.weights);
    const std::vector<cells::Slot> places = download(device, groups.slots);
    size_t cell = 0;
    for (const auto& [sample, weight] : wanted) {
      EXPECT_EQ(found[cell], weight);
      EXPECT_EQ(places[cell].region, slots[sample].region);
      EXPECT_EQ(places[wanted.size() + cell].slab, slots[kSamples + sample].slab);
      ++cell;
    }
  }
  EXPECT_TRUE(cells::group_samples(device, {}, {}, cells::Weighing::kByVolume).weights.empty());
}

Lattice blank_lattice(int regions, int slabs) {
  Arrangement plane;
  plane.regions.resize(regions);
  return lattice_with(plane, slabs);
}

TEST(CellsKernel, ScoresAgreeWithCountingCellByCell) {
  constexpr int kRegions = 40;
  constexpr int kCells = 128;
  Dice dice;
  std::vector<cells::Slot> slots;
  std::vector<int> weights;
  CellSet open(2);
  CellSet built(2);
  for (int cell = 0; cell < kCells; ++cell) {
    slots.push_back({dice.below(kRegions), dice.below(4)});
    weights.push_back((1 + dice.below(9)) * (dice.below(2) == 0 ? 1 : -1));
    open[cell / 64] |= cells::Word{dice.below(4) > 0} << cell % 64;
    built[cell / 64] |= cells::Word{dice.below(2) > 0} << cell % 64;
  }
  Device& device = testing::device();
  Scorer scorer(device, blank_lattice(kRegions, 4), slots, weights);
  for (const cells::Goal goal : {cells::Goal::kPeel, cells::Goal::kImprove}) {
    const auto gains = scorer.score(goal, {upload(device, open), upload(device, built), 2, 1});
    ASSERT_EQ(gains.size(), 10U);
    for (size_t i = 0; i < gains.size(); ++i) {
      const bool peels = goal == cells::Goal::kPeel;
      std::array<cells::Gain, kRegions> sums{};
      for (int cell = 0; cell < kCells; ++cell) {
        const auto [region, slab] = slots[cell];
        if (has_cell(open, cell) && slab >= scorer.runs()[i].low && slab < scorer.runs()[i].high) {
          const bool is_cut = peels ? weights[cell] < 0 : has_cell(built, cell);
          (is_cut ? sums[region].cut : sums[region].join) +=
              is_cut ? -weights[cell] : weights[cell];
        }
      }
      cells::Gain total{};
      for (const auto [join, cut] : sums) {
        total.join += peels && cut > 0 ? 0 : std::max(join, 0);
        total.cut += peels && join > 0 ? 0 : std::max(cut, 0);
      }
      EXPECT_EQ(gains[i].join, total.join);
      EXPECT_EQ(gains[i].cut, total.cut);
    }
  }
}

/// Which cells the plan leaves solid.
CellSet played(const Board& board, const Plan& plan) {
  CellSet built(board.words());
  for (const Prism& prism : plan) {
    const CellSet covered = board.cells_in(prism);
    for (size_t i = 0; i < built.size(); ++i) {
      built[i] = prism.joins ? built[i] | covered[i] : built[i] & ~covered[i];
    }
  }
  return built;
}

TEST(CellsKernel, PeelingRebuildsAnySetOfVoxels) {
  const std::vector<Lattice> lattices(2, blank_lattice(9, 3));
  Dice dice;
  Cells voxels{{}, {{}, {}}};
  for (int i = 0; i < 27; ++i) {
    voxels.weights.push_back(dice.below(2) == 0 ? 1 : -1);
    voxels.slots[0].push_back({i % 9, i / 9});
    voxels.slots[1].push_back({i / 3, i % 3});
  }
  Board board(testing::device(), lattices, voxels, Deadline::max());
  const Plan plan = peel_plan(board).value_or(Plan{});
  EXPECT_EQ(played(board, plan), board.inside);
  EXPECT_LE(plan.size(), 3U);
}

}  // namespace
}  // namespace dexel::reconstruct
