#include "cuda/evolve/hash.h"
#include "cuda/evolve/selection.h"
#include "tests/emulator/emulator.h"
#include "tests/harness/harness.h"

namespace dexel::evolve {
namespace {

TEST(SelectionEmulated, RankingKeepsLanesBusyAndUsesItsSectors) {
  constexpr int kMembers = 512;
  Device& device = testing::device();
  std::vector<float> values;
  for (int i = 0; i < 3 * kMembers; ++i) {
    values.push_back(static_cast<float>(below(mix(1, i), 1000)));
  }
  const Buffer<float> objectives = upload(device, values);
  Buffer<int> survivors(device, kMembers / 2);
  Buffer<int> layers(device, kMembers);
  Buffer<SelectionMemory> memory = zeros<SelectionMemory>(device, 1);
  emulator::reset_counts();
  select_survivors(device, {kMembers, 3, objectives, 12, 1, survivors, layers, memory});
  const emulator::Counts counts = emulator::counts();
  EXPECT_EQ(counts.waits, 0U);
  for (const char* name : {"select: dominance", "select: layers", "select: place"}) {
    EXPECT_GE(counts.kernels.at(name).active_share(), 0.75) << name;
    EXPECT_GE(counts.kernels.at(name).coalescing(), 0.5) << name;
  }
}

}  // namespace
}  // namespace dexel::evolve
