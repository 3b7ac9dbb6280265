// Each fault is planted in a kernel. Where it has a sound twin, that must pass.
#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "tests/emulator/planted/fixture.h"

namespace dexel::testing {
namespace {

using namespace planted;
using FaultEmulated = PlantedTest;

TEST_F(FaultEmulated, HostReadsDeviceMemory) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const volatile int* data = filled(1);
  EXPECT_DEATH(std::exit(*data), "the host touched device memory");
}

TEST_F(FaultEmulated, KernelTouchesHostMemory) {
  int on_host[32] = {};
  launch(increase, 1, 32, on_host, 1);
  EXPECT_TRUE(reports("increase", "host memory"));
  launch(increase, 1, 32, nullptr, 1);
  EXPECT_TRUE(reports("increase", "null pointer"));
}

TEST_F(FaultEmulated, OutOfBounds) {
  int* data = filled(100);
  launch(number, 1, 101, data, 0);
  EXPECT_TRUE(reports("number", "thread 100, st.global.u32: out of bounds: 4 bytes at byte 400"));
  launch(store_at_byte, 1, 1, data, -4);
  EXPECT_TRUE(reports("store_at_byte", "out of bounds: 4 bytes at byte -4"));
  launch(overrun_shared, 1, 32, data, 1);
  EXPECT_TRUE(reports("overrun_shared", "out of bounds: 4 bytes at byte 128 of a shared array"));
  launch(overrun_local, 1, 1, data, 8);
  EXPECT_TRUE(reports("overrun_local", "out of bounds of the thread's local memory"));
  launch(use_dynamic_shared, 1, 1, data, 4, nullptr, 16);
  EXPECT_TRUE(reports("use_dynamic_shared", "out of bounds"));
  cudaMemset(data, 0, 401);
  EXPECT_TRUE(contains(emulator::take_fault(), "out of bounds: 401 bytes"));

  launch(number, 1, 100, data, 0);
  launch(overrun_shared, 1, 32, data, 0);
  launch(overrun_local, 1, 1, data, 7);
  launch(use_dynamic_shared, 1, 1, filled(1), 0, nullptr, 16);
}

TEST_F(FaultEmulated, Misaligned) {
  launch(store_at_byte, 1, 1, filled(4), 2);
  EXPECT_TRUE(reports("store_at_byte", "misaligned"));
}

TEST_F(FaultEmulated, Freed) {
  void* data = nullptr;
  cudaMallocAsync(&data, 128, nullptr);
  launch(number, 1, 32, static_cast<int*>(data), 0);
  cudaFreeAsync(data, nullptr);
  EXPECT_EQ(emulator::take_fault(), "");
  launch(number, 1, 32, static_cast<int*>(data), 0);
  EXPECT_TRUE(reports("number", "freed memory"));
  cudaFree(data);
  EXPECT_TRUE(contains(emulator::take_fault(), "freed twice"));
}

TEST_F(FaultEmulated, NeverWritten) {
  int* data = allocate(64);
  launch(number, 1, 33, data, 0);
  launch(increase, 1, 34, data, 1);
  EXPECT_TRUE(reports("increase", "never written memory at byte 132"));
  launch(count_atomically, 1, 1, allocate(1), 1);
  EXPECT_TRUE(reports("count_atomically", "never written"));
  launch(read_fresh_shared, 1, 32, data, 40);
  EXPECT_TRUE(reports("read_fresh_shared", "never written memory at byte 160 of a shared array"));

  int* copy = filled(64);
  cudaMemcpy(copy, data, 256, cudaMemcpyDeviceToDevice);
  launch(increase, 1, 34, copy, 1);
  EXPECT_TRUE(reports("increase", "never written memory at byte 132"));
  EXPECT_TRUE(std::isnan(std::bit_cast<float>(fetch(data, 64).back())));
}

TEST_F(FaultEmulated, PaddingAndNeighbouringBytesAreNoFaults) {
  launch(copy_padded, 1, 8, allocate(64), 8);
  int* bytes = allocate(16);
  launch(write_own_byte, 2, 32, bytes, 1);
  EXPECT_EQ(fetch(bytes, 16), std::vector(16, 0x01010101));
}

TEST_F(FaultEmulated, MissingAtomic) {
  launch(count_plainly, 1, 32, filled(1), 2);
  EXPECT_TRUE(reports("count_plainly", "race"));
  launch(count_plainly, 2, 32, filled(1), 1);
  EXPECT_TRUE(reports("count_plainly", "a thread of another block"));
  launch(count_then_peek, 1, 2, filled(3), 0);
  EXPECT_TRUE(reports("count_then_peek", "race: read"));

  int* count = filled(1);
  launch(count_atomically, 5, 96, count, 70);
  launch(count_plainly, 1, 32, count, 1);
  EXPECT_EQ(fetch(count, 1)[0], 351);
}

TEST_F(FaultEmulated, MissingBarrier) {
  int* data = filled(65);
  launch(reverse, 1, 32, data, 0);
  EXPECT_TRUE(reports("reverse", "with no barrier between"));
  launch(reverse, 1, 64, data, 1);
  EXPECT_TRUE(reports("reverse", "with no barrier between"));
  launch(reverse, 1, 32, data, 1);
  EXPECT_EQ(fetch(data, 1)[0], 31);
  launch(reverse, 1, 64, data, 2);
  EXPECT_EQ(fetch(data, 1)[0], 63);
}

TEST_F(FaultEmulated, WriteAfterManyReadsIsFoundInEveryOrder) {
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    const emulator::ScopedSettings settings({.seed = seed});
    launch(overwrite_after_reads, 1, 32, filled(65), 0);
    EXPECT_TRUE(reports("overwrite_after_reads", "race"));
    launch(overwrite_after_reads, 2, 1, filled(65), 1);
    EXPECT_TRUE(reports("overwrite_after_reads", "another block"));
    launch(overwrite_after_reads, 1, 64, filled(65), 1);
    EXPECT_EQ(emulator::take_fault(), "");
  }
}

TEST_F(FaultEmulated, MissingFence) {
  launch(last_block_adds, 10, 1, filled(12), 0);
  EXPECT_TRUE(reports("last_block_adds", "race"));
  int* data = filled(12);
  launch(last_block_adds, 10, 1, data, 1);
  EXPECT_EQ(fetch(data, 2)[1], 45);
}

TEST_F(FaultEmulated, LanesThatShareALockAllGetIt) {
  int* data = filled(2);
  launch(count_under_lock, 2, 40, data, 0);
  EXPECT_EQ(fetch(data, 2)[1], 80);
}

TEST_F(FaultEmulated, Deadlocks) {
  launch(wait_for_other_block, 2, 1, filled(1), 0);
  EXPECT_TRUE(reports("wait_for_other_block", "deadlock"));
  launch(split_barrier, 1, 64, filled(64), 32);
  EXPECT_TRUE(reports("split_barrier", "divergent barrier"));
  launch(shuffle_with_absent_lanes, 1, 32, filled(32), 16);
  EXPECT_TRUE(reports("shuffle_with_absent_lanes", "lanes that never reach it"));
}

TEST_F(FaultEmulated, DependenceOnThreadOrderShowsBetweenSeeds) {
  const auto arrivals = [&](std::uint64_t seed, unsigned blocks, unsigned threads) {
    const emulator::ScopedSettings settings({.seed = seed});
    int* data = filled(1 + blocks * threads);
    launch(take_tickets, blocks, threads, data, 0);
    return fetch(data + 1, std::size_t{blocks} * threads);
  };
  const auto warps = [](std::vector<int> threads) {
    for (int& thread : threads) {
      thread /= 32;
    }
    return threads;
  };
  EXPECT_EQ(arrivals(1, 8, 128), arrivals(1, 8, 128));
  EXPECT_NE(arrivals(1, 16, 1), arrivals(2, 16, 1));
  EXPECT_NE(warps(arrivals(1, 1, 512)), warps(arrivals(2, 1, 512)));
  EXPECT_NE(arrivals(1, 1, 32), arrivals(2, 1, 32));

  std::vector<int> every_thread(1024);
  std::iota(every_thread.begin(), every_thread.end(), 0);
  EXPECT_TRUE(std::ranges::is_permutation(arrivals(3, 8, 128), every_thread));
}

TEST_F(FaultEmulated, HostThatDoesNotWaitSeesNoResult) {
  cudaStream_t stream = new_stream();
  int* data = allocate(1);
  int result = 0;
  launch(number, 1, 1, data, 5, stream);
  cudaMemcpyAsync(&result, data, sizeof(int), cudaMemcpyDeviceToHost, stream);
  cudaStreamSynchronize(new_stream());
  EXPECT_EQ(result, 0);
  cudaStreamSynchronize(stream);
  EXPECT_EQ(result, 5);
}

TEST_F(FaultEmulated, StreamsNeedAnEventBetweenThem) {
  cudaStream_t first = new_stream();
  cudaStream_t second = new_stream();
  int* data = filled(1);
  cudaDeviceSynchronize();
  launch(number, 1, 1, data, 5, first);
  launch(increase, 1, 1, data, 1, second);
  EXPECT_TRUE(reports("increase", "another stream"));

  cudaEvent_t event = nullptr;
  cudaEventCreate(&event);
  launch(number, 1, 1, data, 5, first);
  cudaEventRecord(event, first);
  cudaStreamWaitEvent(second, event, 0);
  cudaEventDestroy(event);
  launch(increase, 1, 1, data, 1, second);
  cudaStreamSynchronize(second);
  launch(increase, 1, 1, data, 10, new_stream(cudaStreamDefault));
  EXPECT_EQ(fetch(data, 1)[0], 16);
}

TEST_F(FaultEmulated, PinnedMemoryIsReusedBeforeItsCopy) {
  int* data = allocate(1);
  void* pinned = nullptr;
  cudaMallocHost(&pinned, sizeof(int));
  *static_cast<int*>(pinned) = 1;
  cudaMemcpyAsync(data, pinned, sizeof(int), cudaMemcpyHostToDevice, nullptr);
  *static_cast<int*>(pinned) = 2;
  EXPECT_TRUE(contains(emulator::take_fault(), "the host changed pinned memory"));
  cudaFreeHost(pinned);

  int pageable = 1;
  cudaMemcpyAsync(data, &pageable, sizeof(int), cudaMemcpyHostToDevice, nullptr);
  pageable = 2;
  EXPECT_EQ(fetch(data, 1)[0], 1);
}

TEST_F(FaultEmulated, LaunchesThatAGpuRefuses) {
  int* data = allocate(1024);
  EXPECT_EQ(launch(number, 0, 32, data, 0), cudaErrorInvalidConfiguration);
  EXPECT_TRUE(reports("number", "empty grid"));
  launch(number, 1, 1025, data, 0);
  EXPECT_TRUE(reports("number", "1025 threads"));
  launch(number, 1, {32, 33}, data, 0);
  EXPECT_TRUE(reports("number", "1056 threads"));
  launch(number, {1, 65536}, 1, data, 0);
  EXPECT_TRUE(reports("number", "65536 blocks in y"));
  launch(number, {1, 1, 65536}, 1, data, 0);
  EXPECT_TRUE(reports("number", "65536 blocks in z"));
  launch(use_dynamic_shared, 1, 1, data, 0, nullptr, 49153);
  EXPECT_TRUE(reports("use_dynamic_shared", "49153 bytes of shared memory"));

  cudaMemset(data, 0, sizeof(int));
  launch(use_dynamic_shared, 1, 1, data, 0, nullptr, 49152);
  launch(count_atomically, {1, 65535}, 1, data, 1);
  EXPECT_EQ(fetch(data, 1)[0], 65535);
  launch(number, 1, 1024, data, 0);
}

TEST_F(FaultEmulated, RunningOutOfMemoryLeavesTheDeviceUsable) {
  const emulator::ScopedSettings settings({.memory_bytes = 1000});
  allocate(200);
  std::size_t free = 0;
  std::size_t total = 0;
  cudaMemGetInfo(&free, &total);
  EXPECT_EQ(free, 200U);
  EXPECT_EQ(total, 1000U);
  void* more = nullptr;
  EXPECT_EQ(cudaMallocAsync(&more, 201, nullptr), cudaErrorMemoryAllocation);
  EXPECT_EQ(cudaGetLastError(), cudaErrorMemoryAllocation);
  EXPECT_EQ(launch(number, 1, 50, allocate(50), 0), cudaSuccess);
}

TEST_F(FaultEmulated, OldGpusAndDriversAreRefused) {
  int* data = allocate(1);
  const emulator::ScopedSettings settings({.compute_capability = 61});
  EXPECT_EQ(launch(number, 1, 1, data, 0), cudaErrorNoKernelImageForDevice);
  emulator::configure({.driver_version = 12080});
  int count = 1;
  EXPECT_EQ(cudaGetDeviceCount(&count), cudaErrorInsufficientDriver);
}

TEST_F(FaultEmulated, AssertionsAndUnknownInstructionsAreNamed) {
  launch(fail_assertion, 1, 1, nullptr, 0);
  EXPECT_TRUE(reports("fail_assertion", "assertion 'n > 0' failed"));
  launch(use_unknown_instruction, 1, 1, nullptr, 0);
  EXPECT_TRUE(reports("use_unknown_instruction", "unknown PTX instruction 'pmevent'"));
}

TEST_F(FaultEmulated, ReportReachesTheDeviceLayerUnderTheLaunchName) {
  device().launch("planted", 1, [&] {
    launch(number, 1, 1, nullptr, 0, static_cast<cudaStream_t>(device().stream()));
  });
  EXPECT_TRUE(contains(error_of<Error>([] { device().wait(); }), "kernel 'planted'"));
  EXPECT_TRUE(reports("planted", "null pointer"));
}

TEST_F(FaultEmulated, FaultThatNobodyTakesFailsTheProgram) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto ignore_fault = [] {
    launch(number, 0, 1, nullptr, 0);
    std::exit(0);
  };
  EXPECT_EXIT(ignore_fault(), ::testing::ExitedWithCode(1), "launch refused");
}

}  // namespace
}  // namespace dexel::testing
