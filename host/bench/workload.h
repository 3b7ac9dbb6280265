// A hot path as the benchmark sees it. Each engine has a file here that defines its paths.
#pragma once

#include <array>
#include <memory>
#include <random>
#include <vector>

#include "host/support/context.h"

namespace dexel::bench {

/// The least that a run has to do by its method, however it is coded. A multiply-add counts as two
/// operations, and an operation on integers as one in single precision.
struct Work {
  double bytes = 0;
  double single_operations = 0;
  double double_operations = 0;
};

/// Its inputs depend on its scale alone, and are on the device before it runs.
class Workload {
 public:
  virtual ~Workload() = default;

  /// The part that is timed. Every run does the same.
  virtual void run() = 0;

  // These describe the last run.

  /// In the path's unit.
  virtual Index size() const = 0;
  virtual Work work() = 0;
  /// What it computed, or checksums of that, in an order that no device changes.
  virtual std::vector<double> output() = 0;
};

using Scales = std::array<int, 3>;

struct Path {
  const char* name;
  const char* unit;
  std::unique_ptr<Workload> (*make)(Context& context, int scale);
  Scales scales;
  Scales small_scales;
  /// How far two devices' outputs may differ, as a share of the largest value.
  double tolerance = 0;
};

template <class Kind>
std::unique_ptr<Workload> make_workload(Context& context, int scale) {
  return std::make_unique<Kind>(context, scale);
}

std::vector<Path> raster_paths();
std::vector<Path> fem_paths();
std::vector<Path> reconstruct_paths();
std::vector<Path> plan_paths();

/// The same numbers with every standard library, which its distributions do not promise.
class Draws {
 public:
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11U) * 0x1p-53;
  }

  std::vector<float> floats(Index count, double low, double high) {
    std::vector<float> values(count);
    for (float& value : values) {
      value = static_cast<float>(between(low, high));
    }
    return values;
  }

 private:
  std::mt19937_64 engine_;  // NOLINT(cert-msc32-c, cert-msc51-cpp)
};

/// Of a sequence of words.
class Checksum {
 public:
  void add(std::uint64_t word) {
    bits_ = (bits_ ^ word) * 0x9e3779b97f4a7c15ULL + 1;
    bits_ ^= bits_ >> 32U;
  }
  /// A whole number that a double holds exactly.
  double value() const { return static_cast<double>(bits_ >> 12U); }

 private:
  std::uint64_t bits_ = 0;
};

}  // namespace dexel::bench
