// Runs the hot paths on each device: how fast they are, how near the device's limit, and whether
// the devices agree.
#pragma once

#include <optional>
#include <string>

#include "host/bench/timing.h"

namespace dexel::bench {

std::vector<Path> all_paths();

/// The paths of these names, or all if there are none. An unknown name is an InputError.
std::vector<Path> choose_paths(const std::vector<std::string>& names);

struct Subject {
  std::string device;  ///< "cpu" or "cuda"
  std::string description;
  bool emulated = false;
  std::optional<Limits> limits;  ///< An emulator is never timed.
};

struct Timing {
  double seconds = 0;
  double per_second = 0;
  /// The seconds that the work needs at the device's limit, over those that it took.
  double share_of_limit = 0;
  bool memory_bound = false;
};

struct Result {
  Path path;
  Subject subject;
  Index size = 0;
  Work work;
  std::size_t peak_bytes = 0;  ///< Of the device's memory, with the inputs.
  std::optional<Timing> timing;
  // Only a result of CUDA has these.
  std::optional<double> times_cpu;
  std::optional<double> difference;

  bool disagrees() const { return difference && *difference > path.tolerance; }
};

struct Results {
  std::vector<Subject> subjects;  ///< The CPU comes first.
  std::vector<Result> results;
  bool small = false;
};

/// On the CPU, and on the context's device if that is CUDA. An emulator always gets small sizes.
Results run_paths(Context& context, const std::vector<Path>& paths, bool small);

/// The largest difference between two outputs over their largest value. It is 1 if they differ in
/// length, are empty or all zero, or hold something that is no finite number.
double relative_difference(const std::vector<double>& first, const std::vector<double>& second);

}  // namespace dexel::bench
