// The most valuable guillotine pattern for one sheet, by dynamic programming over the positions at
// which a cut can be of use (Herz, 1972). It pays where a few sizes repeat many times.
#pragma once

#include <cstdint>
#include <vector>

#include "host/plan/pack/column_generation.h"
#include "host/plan/pack/random.h"

namespace dexel::plan {

class SheetPatterns final : public PatternSource {
 public:
  SheetPatterns(const PackProblem& problem, std::uint64_t seed);

  /// Whether the tables are small enough to fill many times.
  bool affordable() const;

  PricedPatterns price(int bin, const std::vector<double>& values, const std::vector<int>& demand,
                       double threshold) override;
  Packing complete(const PackProblem& rest) override;

  /// The useful positions along one side, and for each the ways to divide it in two.
  struct Axis {
    std::vector<std::int64_t> points;
    std::vector<std::vector<std::pair<int, int>>> divisions;
  };

 private:
  const PackProblem& problem_;
  Random random_;
  std::vector<std::pair<Axis, Axis>> axes_;
};

}  // namespace dexel::plan
