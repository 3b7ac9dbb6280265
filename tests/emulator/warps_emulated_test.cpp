// Divergence, collectives, the counts, and the hooks for stand-ins.
#include <numeric>

#include "tests/emulator/planted/fixture.h"
#include "tests/emulator/stand_in.h"

namespace dexel::testing {
namespace {

using WarpEmulated = PlantedTest;
using CountsEmulated = PlantedTest;
using StandInEmulated = PlantedTest;

emulator::KernelCounts take_counts(const std::string& kernel) {
  const emulator::Counts counts = emulator::counts();
  emulator::reset_counts();
  return counts.kernels.at("dexel::planted::" + kernel);
}

TEST_F(WarpEmulated, LanesRejoinAfterLoopsBreaksAndContinues) {
  int* data = filled(96, 0xFF);
  launch(planted::diverge_and_rejoin, 1, 32, data, 6);
  const std::vector<int> masks = fetch(data, 96);
  for (int thread = 0; thread < 32; ++thread) {
    EXPECT_EQ(masks[3 * thread], -1);
    EXPECT_EQ(masks[3 * thread + 1], -1);
  }
}

TEST_F(WarpEmulated, CollectivesFollowTheProgrammingGuide) {
  constexpr int kThreads = 64;
  constexpr int kStep = 3;
  int* data = allocate(kThreads * planted::kCollectiveResults);
  launch(planted::use_collectives, 1, kThreads, data, kStep);
  for (int self = 0; self < kThreads; ++self) {
    const int first = self / 32 * 32;
    const auto lanes_with_remainder = [&](int remainder) {
      unsigned mask = 0;
      for (int lane = 0; lane < 32; ++lane) {
        mask |= (first + lane) % kStep == remainder ? 1U << lane : 0;
      }
      return static_cast<int>(mask);
    };
    const std::vector<int> expected = {self / 8 * 8 + kStep,
                                       self % 16 >= kStep ? self - kStep : self,
                                       self % 32 + kStep < 32 ? self + kStep : self,
                                       self ^ kStep,
                                       lanes_with_remainder(0),
                                       first == 0 ? 1 : 2,
                                       lanes_with_remainder(self % kStep),
                                       first == 0 ? -1 + 2 : 0,
                                       22,
                                       1};
    EXPECT_EQ(fetch(data + self * planted::kCollectiveResults, expected.size()), expected) << self;
  }
}

TEST_F(CountsEmulated, SectorsShowTheStride) {
  int* data = allocate(8 * 128);
  for (const int step : {1, 2, 8}) {
    launch(planted::stride, 2, 64, data, step);
    const emulator::KernelCounts counts = take_counts("stride");
    EXPECT_EQ(counts.launches, 1U);
    EXPECT_EQ(counts.threads, 128U);
    EXPECT_EQ(counts.bytes_used, 512U);
    EXPECT_EQ(counts.sectors, 16U * step);
    EXPECT_EQ(counts.coalescing(), 1.0 / step);
  }
}

TEST_F(CountsEmulated, ActiveLanesShowIdleThreads) {
  int* data = allocate(64);
  launch(planted::work_in_some_lanes, 1, 64, data, 32);
  EXPECT_EQ(take_counts("work_in_some_lanes").active_share(), 1);
  launch(planted::work_in_some_lanes, 1, 64, data, 8);
  EXPECT_NEAR(take_counts("work_in_some_lanes").active_share(), 0.25, 0.01);
}

TEST_F(CountsEmulated, AtomicsAreCountedByLane) {
  launch(planted::count_atomically, 3, 64, filled(1), 40);
  EXPECT_EQ(take_counts("count_atomically").atomics, 120U);
}

TEST_F(CountsEmulated, ARunCountsLaunchesWaitsAndTheBus) {
  const auto run = [&] {
    emulator::reset_counts();
    const std::vector<int> zeros(257);
    void* data = nullptr;
    cudaMallocAsync(&data, 1028, nullptr);
    cudaMemcpyAsync(data, zeros.data(), 1028, cudaMemcpyHostToDevice, nullptr);
    launch(planted::take_tickets, 4, 64, static_cast<int*>(data), 0);
    launch(planted::increase, 1, 64, static_cast<int*>(data), 0);
    fetch(static_cast<int*>(data), 3);
    cudaFreeAsync(data, nullptr);
    cudaStreamSynchronize(nullptr);
    return emulator::counts();
  };
  const emulator::Counts counts = run();
  EXPECT_EQ(counts.launches, 2U);
  EXPECT_EQ(counts.waits, 2U);
  EXPECT_EQ(counts.bytes_to_device, 1028U);
  EXPECT_EQ(counts.bytes_to_host, 12U);
  EXPECT_EQ(counts.allocations, 1U);
  EXPECT_EQ(counts.peak_bytes, 1028U);
  EXPECT_EQ(run(), counts);
}

TEST_F(StandInEmulated, WorkRunsInStreamOrder) {
  int* data = allocate(5);
  launch(planted::number, 1, 4, data, 1);
  emulator::enqueue(nullptr, "total", [=] {
    const std::span<const int> terms = emulator::read(data, 4);
    emulator::write(data + 4, 1)[0] = std::accumulate(terms.begin(), terms.end(), 0);
  });
  launch(planted::increase, 1, 5, data, 100);
  EXPECT_EQ(fetch(data, 5).back(), 110);
  EXPECT_EQ(emulator::counts().kernels.at("total").launches, 1U);
  EXPECT_EQ(emulator::device_bytes_at(data + 1), 16U);
  EXPECT_FALSE(emulator::is_device_memory(&data));
}

TEST_F(StandInEmulated, AccessIsCheckedLikeAKernels) {
  int* data = allocate(4);
  emulator::enqueue(nullptr, "call", [=] { emulator::update(data, 4); });
  EXPECT_TRUE(contains(emulator::take_fault(), "call: read of never written memory"));
  emulator::enqueue(nullptr, "call", [=] { emulator::write(data, 5); });
  EXPECT_TRUE(contains(emulator::take_fault(), "call: out of bounds"));
  EXPECT_THROW(emulator::write(data, 4), std::runtime_error);
}

}  // namespace
}  // namespace dexel::testing
