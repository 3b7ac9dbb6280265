#include "cuda/runtime/algorithms.h"

#include <algorithm>
#include <numeric>
#include <random>

#include "tests/harness/harness.h"

namespace dexel::testing {
namespace {

// Past one thread block on a GPU, and past one part on the CPU.
constexpr Index kSizes[] = {0, 1, 1000, 70001};

std::vector<std::uint32_t> random_words(Index count) {
  std::vector<std::uint32_t> words(count);
  std::generate(words.begin(), words.end(), std::mt19937(count));
  return words;
}

TEST(AlgorithmsKernel, ScanMatchesTheStandardLibrary) {
  for (const Index count : kSizes) {
    const std::vector<std::uint32_t> values = random_words(count);
    Buffer<std::uint32_t> buffer = upload(device(), values);
    algorithms::exclusive_scan(device(), buffer);
    std::vector<std::uint32_t> expected(count);
    std::exclusive_scan(values.begin(), values.end(), expected.begin(), 0U);
    EXPECT_EQ(download(device(), buffer), expected);
  }
}

TEST(AlgorithmsKernel, ReduceDoesNotOverflow) {
  for (const Index count : kSizes) {
    const std::vector<std::uint32_t> values = random_words(count);
    EXPECT_EQ(algorithms::reduce(device(), upload(device(), values)),
              std::accumulate(values.begin(), values.end(), std::uint64_t{0}));
  }
}

TEST(AlgorithmsKernel, SortIsStable) {
  for (const Index count : kSizes) {
    std::vector<std::uint64_t> keys;
    for (const std::uint32_t word : random_words(count)) {
      keys.push_back((word % 5000) * 0x9e3779b97f4a7c15ULL & ~0xff00ULL);
    }
    std::vector<std::uint32_t> order(count);
    std::iota(order.begin(), order.end(), 0);
    Buffer<std::uint64_t> key_buffer = upload(device(), keys);
    Buffer<std::uint32_t> order_buffer = upload(device(), order);
    algorithms::sort_by_key(device(), key_buffer, order_buffer);
    std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return keys[a] < keys[b]; });
    std::sort(keys.begin(), keys.end());
    EXPECT_EQ(download(device(), key_buffer), keys);
    EXPECT_EQ(download(device(), order_buffer), order);
  }
}

}  // namespace
}  // namespace dexel::testing
