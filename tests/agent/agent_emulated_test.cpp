#include "host/agent/trainer.h"
#include "tests/agent/parts.h"
#include "tests/emulator/emulator.h"

namespace dexel::agent {
namespace {

TEST(TrainingEmulated, AnEpochWaitsOnceAndMultipliesWithCublas) {
  const std::vector<Observation> examples = made_up_examples(6);
  Trainer trainer(testing::device(), examples, {.architecture = {AgentKind::kGat}, .batch = 3});
  emulator::reset_counts();
  trainer.run_epoch();
  const emulator::Counts counts = emulator::counts();
  EXPECT_EQ(counts.waits, 1U);
  EXPECT_EQ(counts.bytes_to_host, sizeof(double));
  EXPECT_EQ(counts.kernels.at("adam").launches, 2U);
  EXPECT_GT(counts.kernels.at("cublasSgemm").launches, 0U);
  EXPECT_GT(counts.kernels.at("propagate").active_share(), 0.9);
}

}  // namespace
}  // namespace dexel::agent
