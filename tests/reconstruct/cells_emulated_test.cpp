#include <random>

#include "host/reconstruct/scorer.h"
#include "tests/emulator/emulator.h"
#include "tests/harness/harness.h"

namespace dexel::reconstruct {
namespace {

TEST(CellsEmulated, UnequalColumnsAndBinsKeepTheLanesBusy) {
  std::mt19937_64 random(1);
  const auto share = [&] { return static_cast<double>(random() >> 11) * 0x1p-53; };
  Lattice lattice;
  lattice.plane.regions.resize(60);
  lattice.levels.resize(7);
  std::vector<cells::Slot> slots;
  Points points;
  for (int cell = 0; cell < 1024; ++cell) {
    // The first regions hold most of the cells.
    slots.push_back({static_cast<int>(60 * std::pow(share(), 4)), static_cast<int>(6 * share())});
    points.push_back({2 * share() - 1, 2 * share() - 1, 2 * share() - 1});
  }
  // A fan of thin triangles, which all meet in one bin.
  Mesh cone{{{0, 0, 1}}, {}};
  for (std::uint32_t k = 0; k < 60; ++k) {
    cone.vertices.push_back(
        {std::cos(k * cad::kFullTurn / 60), std::sin(k * cad::kFullTurn / 60), 0});
    cone.triangles.push_back({0, k + 1, (k + 1) % 60 + 1});
  }
  Device& device = testing::device();
  Scorer scorer(device, lattice, slots, std::vector(slots.size(), 1));
  const Buffer<cells::Word> open = upload(device, CellSet(4 * slots.size() / 64, ~cells::Word{0}));
  const cells::States states{open, {}, static_cast<int>(slots.size() / 64), 4};
  emulator::reset_counts();
  scorer.score(cells::Goal::kPeel, states);
  scorer.peel(states, {{0, {0, 6}, 1}});
  MeshProbe(device, cone, std::vector(60, 1e-6)).classify(points);
  const emulator::Counts counts = emulator::counts();
  for (const char* name :
       {"weigh cells", "sum cell columns", "score extrusions", "peel extrusions"}) {
    EXPECT_GE(counts.kernels.at(name).active_share(), 0.75) << name;
    EXPECT_GE(counts.kernels.at(name).coalescing(), 0.5) << name;
  }
  EXPECT_GE(counts.kernels.at("classify samples").active_share(), 0.75);
}

}  // namespace
}  // namespace dexel::reconstruct
