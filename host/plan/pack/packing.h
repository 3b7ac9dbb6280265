// The packers see plain rectangles: the caller has added one kerf to every item and every bin, so
// n items and n - 1 kerfs fit exactly. Bars are packed by length alone.
#pragma once

#include <chrono>
#include <cstdint>
#include <limits>
#include <vector>

#include "cuda/runtime/device.h"

namespace dexel::plan {

/// Ten-thousandths of the currency, so that prices add up exactly.
using Money = std::int64_t;
inline constexpr Money kMoneyPerUnit = 10'000;
inline constexpr int kUnlimited = std::numeric_limits<int>::max();

class Deadline {
 public:
  Deadline() = default;
  explicit Deadline(double seconds) : end_(now() + seconds) {}

  double seconds_left() const { return end_ - now(); }
  bool passed() const { return seconds_left() <= 0; }
  /// The moment at which `fraction` of the remaining time is used.
  Deadline share(double fraction) const { return Deadline(seconds_left() * fraction); }

 private:
  static double now() {
    const auto since_epoch = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(since_epoch).count();
  }
  double end_ = std::numeric_limits<double>::infinity();
};

struct PackItem {
  std::int64_t length = 0;
  std::int64_t width = 0;
  int count = 0;
  bool turns = false;
};

struct PackBin {
  std::int64_t length = 0;
  std::int64_t width = 0;
  Money cost = 0;
  int count = kUnlimited;
};

struct PackProblem {
  std::vector<PackItem> items;
  std::vector<PackBin> bins;
};

struct PackedItem {
  int item = 0;
  std::int64_t x = 0;
  std::int64_t y = 0;
  bool turned = false;
};

struct PackedBin {
  int bin = 0;
  std::vector<PackedItem> items;
};

struct Packing {
  static constexpr Money kNone = std::numeric_limits<Money>::max();

  std::vector<PackedBin> bins;
  /// kNone when the limited bins ran out before every item was placed.
  Money cost = kNone;
  Money lower_bound = 0;

  bool found() const { return cost != kNone; }
  bool optimal() const { return cost <= lower_bound; }
};

struct PackLimits {
  /// Lends its host threads, and says when the user has interrupted.
  const Device& device;
  /// Work is counted, not timed, so that one seed gives one result. One unit is roughly a second.
  double effort = 1;
  Deadline deadline;
  std::uint64_t seed = 1;

  bool out_of_time() const {
    device.throw_if_interrupted();
    return deadline.passed();
  }
};

/// Cutting stock in one dimension: value correction, then column generation with diving.
Packing pack_bars(const PackProblem& problem, const PackLimits& limits);

/// Guillotine cutting in two dimensions: ruin and recreate, and column generation where a few
/// sizes repeat. Items in one bin can always be separated by edge-to-edge cuts.
Packing pack_sheets(const PackProblem& problem, const PackLimits& limits);

}  // namespace dexel::plan
