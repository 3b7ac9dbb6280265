// What a test may ask of the emulated GPU. See docs/cuda-testing.md.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#pragma GCC visibility push(default)
namespace dexel::emulator {

struct Settings {
  std::size_t memory_bytes = std::size_t{1} << 30;  ///< DEXEL_EMULATOR_MEMORY
  int compute_capability = 75;                      ///< DEXEL_EMULATOR_CAPABILITY
  int driver_version = 13000;                       ///< DEXEL_EMULATOR_DRIVER; 0 is no driver
  std::uint64_t seed = 1;                           ///< DEXEL_EMULATOR_SEED
  int drives_display = 1;  ///< DEXEL_EMULATOR_DISPLAY; 0 refuses OpenGL interop
};

/// Totals over the launches that share a name.
struct KernelCounts {
  std::uint64_t launches = 0;
  std::uint64_t threads = 0;
  std::uint64_t warp_instructions = 0;
  std::uint64_t lane_instructions = 0;
  std::uint64_t sectors = 0;     ///< 32-byte sectors of global memory, for each warp's access
  std::uint64_t bytes_used = 0;  ///< Distinct bytes of those sectors that the lanes asked for
  std::uint64_t atomics = 0;     ///< Read-modify-writes of global memory, one for each lane
  std::uint64_t shared_atomics = 0;

  /// The mean share of a warp's 32 lanes that took part in an instruction.
  double active_share() const {
    return static_cast<double>(lane_instructions) / (32.0 * static_cast<double>(warp_instructions));
  }
  /// 1 when every access is coalesced.
  double coalescing() const {
    return static_cast<double>(bytes_used) / (32.0 * static_cast<double>(sectors));
  }
  bool operator==(const KernelCounts&) const = default;
};

struct Counts {
  std::uint64_t launches = 0;  ///< Kernels and library calls
  std::uint64_t waits = 0;     ///< Calls that block the host until the device catches up
  std::uint64_t bytes_to_device = 0;
  std::uint64_t bytes_to_host = 0;
  std::uint64_t allocations = 0;
  std::uint64_t peak_bytes = 0;
  /// By the innermost NVTX range around the launch, or else by the kernel's own name.
  std::map<std::string, KernelCounts> kernels;

  bool operator==(const Counts&) const = default;
};

Settings settings();
void configure(const Settings& settings);

/// Changes the settings until the end of a scope.
class ScopedSettings {
 public:
  explicit ScopedSettings(const Settings& changed) : saved_(settings()) { configure(changed); }
  ScopedSettings(const ScopedSettings&) = delete;
  ScopedSettings& operator=(const ScopedSettings&) = delete;
  ~ScopedSettings() { configure(saved_); }

 private:
  Settings saved_;
};

/// Finishes all queued work, which is not counted as a wait, and returns the counts.
Counts counts();

/// Finishes all queued work, zeroes the counts and restarts the seeded order.
void reset_counts();

/// The NVTX ranges that this thread is in, outermost first.
std::vector<std::string> open_ranges();

/// Returns the report of the first fault, or "" if there was none, and makes the device usable
/// again. A program that ends with a fault that nobody took exits with status 1.
std::string take_fault();

}  // namespace dexel::emulator
#pragma GCC visibility pop
