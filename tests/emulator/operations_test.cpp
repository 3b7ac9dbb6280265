#include "tests/emulator/operations.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <random>

#include "tests/harness/harness.h"

namespace dexel::testing {
namespace {

/// Every triple of some awkward values, then random bits, small integers and ordinary numbers.
std::vector<std::uint64_t> awkward_words() {
  const std::vector<std::uint64_t> edges = {0,
                                            1,
                                            ~0ULL,
                                            1ULL << 63,
                                            1ULL << 31,
                                            0x7FFFFFFFFFFFFFFF,
                                            0x7FF0000000000000,
                                            0xFF80000000008080,
                                            0x4004000000000000,
                                            0x4020000000000000};
  std::vector<std::uint64_t> words;
  for (std::size_t i = 0; i < 1000; ++i) {
    words.insert(words.end(), {edges[i % 10], edges[i / 10 % 10], edges[i / 100]});
  }
  std::mt19937_64 random(1);
  for (int i = 0; i < 3000; ++i) {
    const double number = std::uniform_real_distribution(-100.0, 100.0)(random);
    const std::uint64_t bits = random();
    words.insert(words.end(), {bits, bits >> random() % 64, std::bit_cast<std::uint64_t>(number)});
  }
  std::shuffle(words.begin() + 3000, words.end(), random);
  return words;
}

TEST(OperationsKernel, ExactArithmeticMatchesTheCpuBitForBit) {
  const std::vector<std::uint64_t> words = awkward_words();
  const auto run = [&](Device& on) {
    Buffer<std::uint64_t> results(on, std::ssize(words) / 3 * operations::kExactResults);
    operations::exact(on, upload(on, words), results);
    return download(on, results);
  };
  const auto found = run(device());
  const auto expected = run(cpu_device());
  for (std::size_t i = 0; i < found.size(); ++i) {
    ASSERT_EQ(found[i], expected[i]) << "result " << i % operations::kExactResults << " of triple "
                                     << i / operations::kExactResults;
  }
}

template <class T>
void expect_close(const std::vector<T>& found, const std::vector<T>& expected) {
  for (std::size_t i = 0; i < found.size(); ++i) {
    ASSERT_NEAR(found[i], expected[i],
                6 * std::numeric_limits<T>::epsilon() * std::abs(expected[i]))
        << "function " << i % operations::kMathsResults;
  }
}

TEST(OperationsKernel, MathsLibraryIsWithinAFewUnitsOfTheHosts) {
  std::mt19937 random(2);
  std::vector<double> numbers(1000);
  for (double& number : numbers) {
    number = std::exp(std::uniform_real_distribution(-6.0, 2.5)(random));
  }
  const auto run = [&](Device& on) {
    Buffer<float> singles(on, std::ssize(numbers) / 2 * operations::kMathsResults);
    Buffer<double> doubles(on, singles.size());
    operations::maths(on, upload(on, numbers), singles, doubles);
    return std::pair(download(on, singles), download(on, doubles));
  };
  const auto found = run(device());
  const auto expected = run(cpu_device());
  expect_close(found.first, expected.first);
  expect_close(found.second, expected.second);
}

TEST(OperationsKernel, AtomicsMatchASerialLoop) {
  const std::vector<std::uint64_t> words = awkward_words();
  std::vector<std::int64_t> expected = {0, 0, 0, 0, 0, std::ssize(words) - 1, 1};
  double sum = 0;
  for (const std::uint64_t bits : words) {
    const auto word = static_cast<std::int64_t>(bits);
    expected[0] += word / 65536;
    expected[1] = std::min(expected[1], word);
    expected[2] = std::max(expected[2], word);
    expected[3] |= word & 0x5555;
    expected[4] ^= word;
    sum += static_cast<double>(word % 1000);
  }
  Buffer<std::int64_t> totals = zeros<std::int64_t>(device(), 7);
  Buffer<double> sums = zeros<double>(device(), 1);
  operations::fold(device(), upload(device(), words), totals, sums);
  EXPECT_EQ(download(device(), totals), expected);
  EXPECT_EQ(download(device(), sums)[0], sum);
}

}  // namespace
}  // namespace dexel::testing
