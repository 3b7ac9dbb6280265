#include <nlohmann/json.hpp>

#include "tests/harness/harness.h"

namespace dexel::bench {
namespace {

TEST(BenchEmulated, EveryPathAgreesWithTheCpuAndIsNotTimed) {
  const testing::Outcome run = testing::run_dexel_emulated({"bench", "--json"});
  ASSERT_EQ(run.code, 0) << run.err;
  const auto report = nlohmann::json::parse(run.out);
  EXPECT_TRUE(report.at("devices")[1].at("bytes_per_second").is_null());
  const auto& results = report.at("results");
  ASSERT_EQ(results.size(), 10U * 3 * 2);
  for (std::size_t i = 1; i < results.size(); i += 2) {
    const auto& result = results[i];
    EXPECT_EQ(result.at("device"), "cuda");
    EXPECT_EQ(result.at("emulated"), true);
    EXPECT_EQ(result.at("agrees"), true) << result;
    for (const char* key : {"seconds", "per_second", "share_of_limit", "times_cpu"}) {
      EXPECT_TRUE(result.at(key).is_null()) << result;
    }
    EXPECT_GT(results[i - 1].at("per_second"), 0);
  }
  for (std::size_t i = 0; i < results.size(); i += 6) {
    EXPECT_GE(results[i + 4].at("size"), 10 * results[i].at("size").get<int>()) << results[i];
  }
}

}  // namespace
}  // namespace dexel::bench
