#pragma once

#include "cuda/evolve/hash.h"

namespace dexel::cutting {

/// SplitMix64. The standard distributions differ between libraries, and a seed must not.
class Dice {
 public:
  DEXEL_HOST_DEVICE explicit Dice(std::uint64_t seed = 0) : seed_(seed) {}

  DEXEL_HOST_DEVICE std::uint64_t next() { return evolve::mix(seed_, throws_++); }
  DEXEL_HOST_DEVICE int below(std::size_t count) {
    return evolve::below(next(), static_cast<int>(count));
  }
  DEXEL_HOST_DEVICE double uniform() { return static_cast<double>(next() >> 11U) * 0x1p-53; }
  DEXEL_HOST_DEVICE bool chance(double probability) { return uniform() < probability; }

  template <class T>
  DEXEL_HOST_DEVICE void shuffle(T* values, std::size_t size) {
    for (; size > 1; --size) {
      T& other = values[below(size)];
      T last = static_cast<T&&>(values[size - 1]);
      if (&other != &values[size - 1]) {
        values[size - 1] = static_cast<T&&>(other);
      }
      other = static_cast<T&&>(last);
    }
  }

 private:
  std::uint64_t seed_;
  std::uint64_t throws_ = 0;
};

}  // namespace dexel::cutting
