#include <algorithm>
#include <numeric>
#include <random>

#include "tests/harness/harness.h"
#include "tests/runtime/probes.h"

namespace dexel::testing {
namespace {

template <class T>
std::vector<T> random_integers(Index count, T low, T high) {
  std::mt19937_64 random(count);
  std::vector<T> values(count);
  for (T& value : values) {
    value = std::uniform_int_distribution<T>(low, high)(random);
  }
  return values;
}

TEST(LaunchKernel, VisitsEveryItemOnce) {
  for (const Index count : {0, 1, 33, 10001}) {
    Buffer<std::int64_t> values(device(), count);
    probes::square_indices(device(), values);
    const std::vector<std::int64_t> found = download(device(), values);
    for (Index i = 0; i < count; ++i) {
      ASSERT_EQ(found[i], i * i);
    }
  }
}

TEST(LaunchKernel, GridRunsWithXFastest) {
  Buffer<int> cells(device(), Index{37} * 21 * 9);
  probes::label_cells(device(), 37, 21, 9, cells);
  const std::vector<int> found = download(device(), cells);
  for (int i = 0; i < std::ssize(found); ++i) {
    ASSERT_EQ(found[i], i % 37 + 100 * (i / 37 % 21) + 10000 * (i / 37 / 21));
  }
}

TEST(LaunchKernel, SumMatchesTheClosedForm) {
  for (const Index count : {0, 1, 500, 20011}) {
    std::vector<double> terms(count);
    std::iota(terms.begin(), terms.end(), 1.0);
    Buffer<double> total(device(), 1);
    probes::add_up(device(), upload(device(), terms), total);
    EXPECT_EQ(download_one(device(), total.span()), 0.5 * count * (count + 1));
  }
}

TEST(Launch, SumDoesNotDependOnTheThreadCount) {
  std::vector<double> terms(300000);
  std::mt19937 random(1);
  std::generate(terms.begin(), terms.end(), [&] { return 1.0 / (1 + random() % 1000); });
  const auto total_with = [&](int threads) {
    const auto cpu = open_device({.kind = DeviceKind::kCpu, .threads = threads});
    Buffer<double> total(*cpu, 1);
    probes::add_up(*cpu, upload(*cpu, terms), total);
    return download_one(*cpu, total.span());
  };
  EXPECT_EQ(total_with(1), total_with(2));
}

TEST(LaunchKernel, WarpsShareARow) {
  constexpr Index kWidth = 75;
  std::vector<int> values = random_integers(7 * kWidth, -50, 50);
  Buffer<int> rows = upload(device(), values);
  Buffer<int> extremes(device(), 14);
  probes::scan_rows(device(), rows, kWidth, extremes);
  std::vector<int> expected;
  for (auto row = values.begin(); row != values.end(); row += kWidth) {
    expected.push_back(*std::min_element(row, row + kWidth));
    expected.push_back(*std::max_element(row, row + kWidth));
    const std::vector<int> terms(row, row + kWidth);
    std::exclusive_scan(terms.begin(), terms.end(), row, 0);
  }
  EXPECT_EQ(download(device(), rows), values);
  EXPECT_EQ(download(device(), extremes), expected);
}

TEST(LaunchKernel, ReserveGivesEachPlaceOnce) {
  const std::vector<int> buckets = random_integers(9000, 0, 4);
  Buffer<std::uint32_t> counts = zeros<std::uint32_t>(device(), 5);
  Buffer<std::uint32_t> places(device(), std::ssize(buckets));
  probes::take_places(device(), upload(device(), buckets), counts, places);
  const std::vector<std::uint32_t> found = download(device(), places);
  std::vector<std::vector<std::uint32_t>> by_bucket(5);
  for (std::size_t i = 0; i < found.size(); ++i) {
    by_bucket[buckets[i]].push_back(found[i]);
  }
  for (std::vector<std::uint32_t>& taken : by_bucket) {
    std::sort(taken.begin(), taken.end());
    std::vector<std::uint32_t> expected(taken.size());
    std::iota(expected.begin(), expected.end(), 0);
    EXPECT_EQ(taken, expected);
  }
}

TEST(LaunchKernel, AtomicsLoseNothing) {
  const auto values = random_integers<std::int64_t>(9000, -(1LL << 40), 1LL << 40);
  Buffer<std::int64_t> results = zeros<std::int64_t>(device(), 4);
  probes::fold(device(), upload(device(), values), results);
  const std::vector<std::int64_t> expected = {
      std::accumulate(values.begin(), values.end(), std::int64_t{0}),
      *std::min_element(values.begin(), values.end()),
      *std::max_element(values.begin(), values.end()), 0xf0f0};
  EXPECT_EQ(download(device(), results), expected);
}

TEST(LaunchKernel, DownloadRunsBesideLaterLaunches) {
  Buffer<std::int64_t> first(device(), 1000);
  probes::square_indices(device(), first);
  Download<std::int64_t> transfer(device(), std::move(first), 600);
  Buffer<std::int64_t> second(device(), 1000);
  probes::square_indices(device(), second);
  ASSERT_EQ(transfer.wait().size(), 600U);
  EXPECT_EQ(transfer.wait()[599], 599 * 599);
}

TEST(Launch, InterruptStopsTheNextLaunch) {
  std::atomic<bool> interrupt = true;
  const auto cpu = open_device({.kind = DeviceKind::kCpu, .interrupt = &interrupt});
  Buffer<std::int64_t> values(*cpu, 10);
  EXPECT_THROW(probes::square_indices(*cpu, values), Interrupted);
}

TEST(Launch, ProfileCountsByName) {
  const auto cpu = open_device({.kind = DeviceKind::kCpu, .profile = true});
  Buffer<std::int64_t> values(*cpu, 10);
  probes::square_indices(*cpu, values);
  probes::square_indices(*cpu, values);
  ASSERT_EQ(cpu->profile().size(), 1U);
  EXPECT_EQ(cpu->profile()[0].name, "square");
  EXPECT_EQ(cpu->profile()[0].launches, 2);
  EXPECT_EQ(cpu->profile()[0].items, 20);
}

TEST(LaunchKernel, TooLargeABufferSaysHowMuchIsFree) {
  const auto allocate = [] { const Buffer<char> huge(device(), Index{1} << 50); };
  EXPECT_TRUE(contains(error_of<OutOfMemory>(allocate), "MB are free"));
}

}  // namespace
}  // namespace dexel::testing
