// The one emulated GPU, which every entry point of the stand-in runtime works on.
#pragma once

#include <cuda_runtime_api.h>

#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <string>

#include "tests/emulator/emulator.h"
#include "tests/emulator/machine/warp.h"
#include "tests/emulator/runtime/streams.h"

namespace dexel::emulator {

constexpr int kMaxThreadsPerBlock = 1024;
constexpr std::array<int, 3> kMaxBlockSize = {1024, 1024, 64};
constexpr std::array<int, 3> kMaxGridSize = {0x7FFFFFFF, 65535, 65535};
constexpr int kMaxSharedBytes = 48 << 10;
constexpr int kMaxOptInSharedBytes = 64 << 10;

struct PinnedMemory {
  std::size_t bytes = 0;
  std::uint64_t downloads = 0;
};

struct Gpu {
  Gpu();

  /// Records the first fault. From then on no work runs, and every call returns the error.
  void fail(const std::string& message, cudaError_t error = cudaErrorLaunchFailure);

  /// Throws a Fault for a handle that is not a live stream.
  std::size_t stream_index(cudaStream_t stream) const;
  /// Queues work. Its faults are reported under `name`.
  void enqueue(cudaStream_t stream, std::string name, std::function<void()> work);
  /// Blocks the host until a stream is empty, and counts the wait.
  void wait(cudaStream_t stream);
  void wait_for_all();

  std::recursive_mutex mutex;
  Settings settings;
  Counts counts;
  /// The kernels that have run under each launch name, as the PTX names them.
  std::map<std::string, std::set<std::string>> symbols;
  Machine machine;
  Streams streams;
  std::size_t used_bytes = 0;
  std::map<const std::byte*, PinnedMemory> pinned;
  bool is_working = false;
  std::string fault;
  cudaError_t fault_code = cudaSuccess;
};

Gpu& gpu();

/// The error that cudaGetLastError returns on this thread.
cudaError_t& last_error();

/// The innermost NVTX range on this thread, or "".
std::string current_range();

/// Runs the body of a runtime function: takes the lock, refuses without a driver, and turns an
/// exception into a fault. The body may return an error that leaves the device usable.
cudaError_t runtime_call(const char* name, const std::function<cudaError_t(Gpu&)>& body);

/// The same for a body with no error of its own.
inline cudaError_t runtime_action(const char* name, const std::function<void(Gpu&)>& body) {
  return runtime_call(name, [&](Gpu& device) {
    body(device);
    return cudaSuccess;
  });
}

inline std::uint64_t address_of(const void* pointer) {
  return reinterpret_cast<std::uintptr_t>(pointer);
}

inline void* pointer_to(std::uint64_t address) {
  return reinterpret_cast<void*>(address);  // NOLINT(performance-no-int-to-ptr)
}

}  // namespace dexel::emulator
