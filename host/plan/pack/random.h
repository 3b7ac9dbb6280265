#pragma once

#include <vector>

#include "cuda/cutting/dice.h"

namespace dexel::plan {

class Random : public cutting::Dice {
 public:
  using Dice::Dice;

  template <class T>
  const T& pick(const std::vector<T>& values) {
    return values[below(values.size())];
  }
  template <class T>
  void shuffle(std::vector<T>& values) {
    Dice::shuffle(values.data(), values.size());
  }
};

}  // namespace dexel::plan
