#include "tests/emulator/emulator.h"
#include "tests/harness/harness.h"
#include "tests/voxel/solids.h"

namespace dexel::cad {
namespace {

TEST(VoxelEmulated, EqualsTheCpuBitForBitAndScoresInOneCoalescedLaunch) {
  const VoxelGrid grid({{0, 0, 0}, {10, 10, 10}});
  const VoxelSets on_gpu(testing::device(), grid, assorted_solids());
  const VoxelSets on_cpu(testing::cpu_device(), grid, assorted_solids());
  for (Index i = 0; i < on_gpu.size(); ++i) {
    EXPECT_TRUE(download(testing::device(), on_gpu[i]) ==
                download(testing::cpu_device(), on_cpu[i]));
  }
  emulator::reset_counts();
  const std::vector<ToolScore> scores = on_gpu.score(on_gpu[1], on_gpu[0]);
  const emulator::Counts counts = emulator::counts();
  EXPECT_TRUE(scores == on_cpu.score(on_cpu[1], on_cpu[0]));
  EXPECT_GT(scores[2].cut.iou(), 0.05);

  const emulator::KernelCounts& kernel = counts.kernels.at("score candidates");
  RecordProperty("coalescing", std::to_string(kernel.coalescing()));
  EXPECT_EQ(counts.launches, 1U);
  EXPECT_EQ(counts.waits, 1U);
  EXPECT_GE(kernel.coalescing(), 0.9);
  EXPECT_GE(kernel.active_share(), 0.9);
}

TEST(VoxelEmulated, ExtrudesAreVoxelisedAndCombinedInThreeFullLaunches) {
  const VoxelGrid grid({{0, 0, 0}, {10, 10, 10}}, 64);
  const auto chain = [&](Device& device) {
    VoxelSets sets(device, grid, random_tools(grid, 5), {});
    sets.assign({{1, sets[0], BodyOperation::kJoin, sets[1]},
                 {2, sets[1], BodyOperation::kCut, sets[2]},
                 {3, sets[2], BodyOperation::kIntersect, sets[3]}});
    return download(device, sets[3]);
  };
  emulator::reset_counts();
  EXPECT_TRUE(chain(testing::device()) == chain(testing::cpu_device()));
  const emulator::Counts counts = emulator::counts();
  EXPECT_EQ(counts.launches, 3U);
  for (const char* name : {"voxelise extrudes", "combine occupancy", "summarize occupancy"}) {
    EXPECT_GE(counts.kernels.at(name).active_share(), 0.9) << name;
    EXPECT_GE(counts.kernels.at(name).coalescing(), 0.5) << name;
  }
}

}  // namespace
}  // namespace dexel::cad
