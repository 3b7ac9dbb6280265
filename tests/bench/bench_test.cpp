#include "host/bench/bench.h"

#include <nlohmann/json.hpp>

#include <cmath>

#include "cuda/bench/limits.h"
#include "tests/harness/harness.h"

namespace dexel::bench {
namespace {

using testing::device;

TEST(LimitsKernel, TheTriadReadsTwoArraysAndWritesOne) {
  Buffer<float> sum(device(), 3);
  triad(device(), upload<float>(device(), {1, 2, 3}), upload<float>(device(), {10, 20, 30}), sum);
  EXPECT_EQ(download(device(), sum), (std::vector<float>{31, 62, 93}));
}

TEST(LimitsKernel, EveryCountedOperationIsDone) {
  for (int shape = 0; shape < kChainShapes; ++shape) {
    Buffer<float> singles(device(), 2);
    Buffer<double> doubles(device(), 2);
    // Three steps take x to 2 + (x - 2) / 8, and n chains start with a mean of (n - 1) / 2.
    const auto mean = [](double operations) { return 2 + ((operations / 12 - 1) / 2 - 2) / 8; };
    const double single_mean = mean(single_chains(device(), shape, 3, singles));
    const double double_mean = mean(double_chains(device(), shape, 3, doubles));
    EXPECT_EQ(download(device(), singles)[1], single_mean);
    EXPECT_EQ(download(device(), doubles)[1], double_mean);
  }
}

TEST(Bench, OnlyLikeOutputsHaveASmallDifference) {
  EXPECT_EQ(relative_difference({1, -8}, {1, -8}), 0);
  EXPECT_EQ(relative_difference({1, -8}, {2, -8}), 0.125);
  EXPECT_EQ(relative_difference({1, 8}, {1}), 1);
  EXPECT_EQ(relative_difference({1, 8}, {1, NAN}), 1);
  EXPECT_EQ(relative_difference({0, 0}, {0, 0}), 1);
  EXPECT_EQ(relative_difference({}, {}), 1);
}

TEST(Bench, EveryPathRepeatsItselfAndItsOutputFollowsItsInput) {
  Context context(device());
  for (const Path& path : all_paths()) {
    const std::unique_ptr<Workload> workload = path.make(context, path.small_scales[2]);
    workload->run();
    const std::vector<double> first = workload->output();
    workload->run();
    EXPECT_EQ(relative_difference(first, workload->output()), 0) << path.name;

    const std::unique_ptr<Workload> other = path.make(context, path.small_scales[1]);
    other->run();
    std::vector<double> changed = other->output();
    changed.resize(first.size());
    EXPECT_GT(relative_difference(first, changed), 10 * path.tolerance) << path.name;
  }
}

TEST(BenchCommand, ReportsThreeSizesOfTheChosenPaths) {
  const testing::Outcome run =
      testing::run_dexel({"bench", "Sorting", "solve", "--small", "--device", "cpu", "--json"});
  ASSERT_EQ(run.code, 0) << run.err;
  const auto report = nlohmann::json::parse(run.out);
  const auto& results = report.at("results");
  ASSERT_EQ(results.size(), 6U);
  EXPECT_EQ(results[0].at("name"), "solve");
  EXPECT_EQ(results[5].at("name"), "sorting");
  EXPECT_EQ(results[2].at("size"), 32 * 16);
  const double bandwidth = report.at("devices")[0].at("bytes_per_second");
  for (const auto& result : results) {
    const double seconds = result.at("seconds");
    EXPECT_EQ(result.at("device"), "cpu");
    EXPECT_DOUBLE_EQ(result.at("per_second"), result.at("size").get<double>() / seconds);
    EXPECT_GE(result.at("share_of_limit"), result.at("bytes").get<double>() / bandwidth / seconds);
    EXPECT_GT(result.at("peak_bytes"), 0);
    EXPECT_TRUE(result.at("agrees").is_null());
  }
}

TEST(BenchCommand, AnUnknownPathIsRefusedWithTheNearestName) {
  const testing::Outcome run = testing::run_dexel({"bench", "rasterize"});
  EXPECT_EQ(run.code, 2);
  EXPECT_TRUE(testing::contains(run.err, "Did you mean \"rasterise\"?"));
}

/// Its last value is off by 2% on CUDA.
class Faulty final : public Workload {
 public:
  Faulty(Context& context, int scale) : device_(context.device()), scale_(scale) {}
  void run() override { scratch_ = zeros<float>(device_, scale_); }
  Index size() const override { return scale_; }
  Work work() override { return {1, 1, 1}; }
  std::vector<double> output() override { return {50, device_.is_cuda() ? 98.0 : 100.0}; }

 private:
  Device& device_;
  int scale_;
  Buffer<float> scratch_;
};

TEST(BenchKernel, AWrongResultOnCudaIsFound) {
  Context context(device());
  Path strict{"faulty", "items", make_workload<Faulty>, {}, {1, 10, 100}, 0.01};
  Path lenient = strict;
  lenient.tolerance = 0.03;
  const Results all = run_paths(context, {strict, lenient}, true);
  ASSERT_EQ(all.results.size(), device().is_cuda() ? 12U : 6U);
  for (const Result& result : all.results) {
    EXPECT_EQ(result.disagrees(), result.subject.device == "cuda" && result.path.tolerance < 0.02);
    EXPECT_EQ(result.peak_bytes, result.size * sizeof(float));
  }
}

}  // namespace
}  // namespace dexel::bench
