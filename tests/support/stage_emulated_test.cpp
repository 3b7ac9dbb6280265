#include "tests/emulator/emulator.h"
#include "tests/harness/harness.h"

namespace dexel {
namespace {

TEST(StageEmulated, AProfilerSeesLaunchesInsideTheirStages) {
  Context context(testing::device());
  std::vector<std::string> seen;
  {
    const auto outer = context.stage("optimize");
    const auto inner = context.stage("solve");
    context.device().launch("relax", 1, [&] { seen = emulator::open_ranges(); });
  }
  EXPECT_EQ(seen, (std::vector<std::string>{"optimize", "solve", "relax"}));
  EXPECT_TRUE(emulator::open_ranges().empty());
}

}  // namespace
}  // namespace dexel
