// Gilmore and Gomory's linear program over cutting patterns, and a dive from it to whole numbers.
// Bars and sheets differ only in how a valuable pattern is found.
#pragma once

#include <cstdint>
#include <vector>

#include "host/plan/pack/packing.h"

namespace dexel::plan {

struct PricedPatterns {
  std::vector<PackedBin> patterns;
  /// No pattern is worth more than this.
  double value_bound = 0;
};

class PatternSource {
 public:
  PatternSource() = default;
  PatternSource(const PatternSource&) = delete;
  PatternSource& operator=(const PatternSource&) = delete;
  virtual ~PatternSource() = default;

  /// Patterns for `bin` that are worth more than `threshold` and stay within `demand`.
  virtual PricedPatterns price(int bin, const std::vector<double>& values,
                               const std::vector<int>& demand, double threshold) = 0;
  /// A quick packing of what a dive has left over.
  virtual Packing complete(const PackProblem& rest) = 0;

  /// Roughly nanoseconds, counted by the source and the search alike.
  std::int64_t work = 0;
};

/// Improves the packing and the lower bound in `best`, starting from the patterns in `seeds`.
void generate_columns(const PackProblem& problem, PatternSource& source,
                      const std::vector<PackedBin>& seeds, const PackLimits& limits, Packing& best);

}  // namespace dexel::plan
