#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace dexel::plan {

/// SplitMix64. The standard distributions differ between libraries, and a seed must not.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t next() {
    std::uint64_t bits = state_ += 0x9e3779b97f4a7c15ULL;
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebULL;
    return bits ^ (bits >> 31U);
  }
  int below(std::size_t count) { return static_cast<int>(((next() >> 32U) * count) >> 32U); }
  double uniform() { return static_cast<double>(next() >> 11U) * 0x1p-53; }
  bool chance(double probability) { return uniform() < probability; }

  template <class T>
  const T& pick(const std::vector<T>& values) {
    return values[below(values.size())];
  }
  template <class T>
  void shuffle(std::vector<T>& values) {
    for (std::size_t size = values.size(); size > 1; --size) {
      std::swap(values[size - 1], values[below(size)]);
    }
  }

 private:
  std::uint64_t state_;
};

}  // namespace dexel::plan
