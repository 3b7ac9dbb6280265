// A clean run under a sanitizer means something only if it would have seen a fault in a kernel.
#include <array>
#include <atomic>
#include <limits>
#include <thread>

#include "cuda/runtime/buffer.h"
#include "tests/harness/harness.h"

namespace dexel::testing {
namespace {

/// Large enough for the device's pool, and no multiple of its alignment.
constexpr Index kPooledCount = 100'001;

class Planted : public ::testing::Test {
 protected:
  Planted() { GTEST_FLAG_SET(death_test_style, "threadsafe"); }

  static bool has(std::string_view sanitizer) {
    return std::string_view(DEXEL_SANITIZERS).find(sanitizer) != std::string_view::npos;
  }

  /// Runs work(0) and work(1) in one parallel loop, on two threads. The wait orders nothing.
  template <class Work>
  static void on_two_threads(const Work& work) {
    std::atomic<int> arrived = 0;
    device().parallel_for(2, 1, [&](Index piece, Index /*end*/) {
      arrived.fetch_add(1, std::memory_order_relaxed);
      while (arrived.load(std::memory_order_relaxed) < 2) {
        std::this_thread::yield();
      }
      work(piece);
    });
  }
};

TEST_F(Planted, OverrunsAndStalePointersInDeviceMemoryAreFound) {
  if (!has("address")) {
    GTEST_SKIP();
  }
  Buffer<int> buffer(device(), kPooledCount);
  int* const data = buffer.data();
  EXPECT_DEATH(data[kPooledCount] = 1, "heap-buffer-overflow");
  buffer = {};
  EXPECT_DEATH(data[0] = 1, "heap-use-after-free");
}

TEST_F(Planted, AnOverflowEndsTheRun) {
  if (!has("undefined")) {
    GTEST_SKIP();
  }
  int most = std::numeric_limits<int>::max();
  EXPECT_DEATH(++most, "signed integer overflow");
}

TEST_F(Planted, ARaceBetweenPiecesOfALoopIsFound) {
  if (!has("thread") || device().threads() < 2) {
    GTEST_SKIP();
  }
  Buffer<Index> buffer(device(), kPooledCount);
  const auto race = [&] {
    on_two_threads([&](Index piece) { buffer.data()[0] = piece; });
    std::exit(0);
  };
  EXPECT_DEATH(race(), "SUMMARY: ThreadSanitizer: data race [^ ]*planted_test.cpp");
}

TEST_F(Planted, ValuesPassFromOneLoopToTheNextWithNoReport) {
  if (device().threads() < 2) {
    GTEST_SKIP();
  }
  std::array<Index, 2> values{1, 2};
  on_two_threads([&](Index piece) { values[piece] *= 10; });
  on_two_threads([&](Index piece) { values[1 - piece] += 1; });
  EXPECT_EQ(values, (std::array<Index, 2>{11, 21}));
}

}  // namespace
}  // namespace dexel::testing
