#include "cuda/runtime/algorithms.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <numeric>

namespace dexel::algorithms::cpu {
namespace {

constexpr Index kPartSize = 1 << 16;
constexpr int kDigitBits = 8;
using Histogram = std::array<Index, 1 << kDigitBits>;

/// Calls work(part, begin, end) for each fixed-size part of [0, count), on all threads.
template <class Work>
void for_each_part(Device& device, Index count, const Work& work) {
  device.parallel_for(divide_up(count, kPartSize), 1, [&](Index first, Index last) {
    for (Index part = first; part < last; ++part) {
      work(part, part * kPartSize, std::min(count, (part + 1) * kPartSize));
    }
  });
}

struct Pairs {
  std::uint64_t* keys;
  std::uint32_t* values;
};

/// One pass of a least-significant-digit radix sort.
void sort_by_digit(Device& device, Index count, int shift, Pairs from, Pairs to) {
  const auto digit = [&](Index i) { return (from.keys[i] >> shift) & ((1 << kDigitBits) - 1); };
  std::vector<Histogram> places(divide_up(count, kPartSize));
  for_each_part(device, count, [&](Index part, Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      ++places[part][digit(i)];
    }
  });
  Index next = 0;
  for (int value = 0; value < 1 << kDigitBits; ++value) {
    for (Histogram& part : places) {
      next += std::exchange(part[value], next);
    }
  }
  for_each_part(device, count, [&](Index part, Index begin, Index end) {
    Histogram place = places[part];
    for (Index i = begin; i < end; ++i) {
      const Index at = place[digit(i)]++;
      to.keys[at] = from.keys[i];
      to.values[at] = from.values[i];
    }
  });
}

}  // namespace

void exclusive_scan(Device& device, Span<std::uint32_t> values) {
  std::uint32_t* data = values.data();
  device.launch("scan", values.size(), [&] {
    std::vector<std::uint32_t> starts(divide_up(values.size(), kPartSize));
    if (starts.size() > 1) {
      for_each_part(device, values.size(), [&](Index part, Index begin, Index end) {
        starts[part] = std::accumulate(data + begin, data + end, 0U);
      });
      std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), 0U);
    }
    for_each_part(device, values.size(), [&](Index part, Index begin, Index end) {
      std::uint32_t total = starts[part];
      for (Index i = begin; i < end; ++i) {
        total += std::exchange(data[i], total);
      }
    });
  });
}

void sort_by_key(Device& device, Span<std::uint64_t> keys, Span<std::uint32_t> values) {
  const Index count = keys.size();
  device.launch("sort", count, [&] {
    std::uint64_t varying = 0;
    for (Index i = 0; i < count; ++i) {
      varying |= keys[i] ^ keys[0];
    }
    Buffer<std::uint64_t> spare_keys(device, count);
    Buffer<std::uint32_t> spare_values(device, count);
    Pairs from{keys.data(), values.data()};
    Pairs to{spare_keys.data(), spare_values.data()};
    for (int shift = 0; shift < 64; shift += kDigitBits) {
      if ((varying >> shift) % (1 << kDigitBits) != 0) {
        sort_by_digit(device, count, shift, from, to);
        std::swap(from, to);
      }
    }
    if (from.keys != keys.data()) {
      copy(device, spare_keys.span(), keys);
      copy(device, spare_values.span(), values);
    }
  });
}

std::uint64_t reduce(Device& device, Span<const std::uint32_t> values) {
  std::atomic<std::uint64_t> total = 0;
  device.launch("reduce", values.size(), [&] {
    for_each_part(device, values.size(), [&](Index /*part*/, Index begin, Index end) {
      total += std::accumulate(values.data() + begin, values.data() + end, std::uint64_t{0});
    });
  });
  return total;
}

}  // namespace dexel::algorithms::cpu
