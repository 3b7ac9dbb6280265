// A device owns memory and runs launches in order: one GPU, or the CPU's threads.
#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "cuda/runtime/function_ref.h"
#include "cuda/runtime/span.h"
#include "include/dexel/error.h"

namespace dexel {

enum class DeviceKind { kAuto, kCuda, kCpu };

struct DeviceSettings {
  DeviceKind kind = DeviceKind::kAuto;
  int threads = 0;       ///< Host threads; 0 is one for each core.
  bool profile = false;  ///< Time every launch. On a GPU this waits after each one.
  /// When this turns true, the next launch throws Interrupted.
  const std::atomic<bool>* interrupt = nullptr;
};

struct LaunchTotal {
  std::string name;
  Index launches = 0;
  Index items = 0;
  double seconds = 0;
};

/// A copy to the host that runs beside later launches.
class Transfer {
 public:
  virtual ~Transfer() = default;
  /// Waits for the copy. The bytes live as long as the transfer.
  virtual const void* wait() = 0;
};

/// One host thread drives a device at a time, with one exception: the CPU device may be driven
/// from inside its own parallel_for().
class Device {
 public:
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  virtual ~Device();

  bool is_cuda() const { return is_cuda_; }
  /// "cuda" or "cpu".
  const char* name() const { return is_cuda_ ? "cuda" : "cpu"; }
  int threads() const;

  /// Pooled, uninitialised memory, aligned to 64 bytes. Throws OutOfMemory.
  virtual void* allocate(std::size_t bytes) = 0;
  /// Launches that were made before may still use the memory.
  virtual void release(void* memory, std::size_t bytes) noexcept = 0;
  /// What could still be allocated, the pool's idle memory included.
  virtual std::size_t free_bytes() const = 0;

  /// `from` may be reused as soon as this returns.
  virtual void copy_to_device(void* to, const void* from, std::size_t bytes) = 0;
  /// Waits for all earlier launches.
  virtual void copy_to_host(void* to, const void* from, std::size_t bytes) = 0;
  virtual void copy_on_device(void* to, const void* from, std::size_t bytes) = 0;
  virtual void set_bytes(void* to, int value, std::size_t bytes) = 0;
  /// `from` must stay allocated and unchanged until the transfer is destroyed.
  virtual std::unique_ptr<Transfer> start_copy_to_host(const void* from, std::size_t bytes) = 0;
  virtual void wait() = 0;
  /// The cudaStream_t that launches run on, or null.
  virtual void* stream() const = 0;

  /// Runs body(begin, end) over [0, count) on the host's threads, whatever the device. Ranges
  /// hold about `grain` items or more. An exception in the body reaches the caller.
  void parallel_for(Index count, Index grain, FunctionRef<void(Index, Index)> body) const;

  /// Runs `work`, which starts a kernel or a library call, as one named launch of `items` items.
  void launch(const char* name, Index items, FunctionRef<void()> work);
  /// Time by launch name, longest first. Empty unless the settings ask for a profile.
  std::vector<LaunchTotal> profile() const;
  void throw_if_interrupted() const;

 protected:
  Device(bool is_cuda, const DeviceSettings& settings);
  virtual void run(const char* name, FunctionRef<void()> work) = 0;

 private:
  struct State;
  bool is_cuda_;
  std::unique_ptr<State> state_;
};

/// kAuto is the GPU if one is usable, else the CPU. kCuda throws an Error that says why not.
std::unique_ptr<Device> open_device(const DeviceSettings& settings = {});

struct DeviceDescription {
  std::string kind;  ///< "cuda" or "cpu"
  bool usable = false;
  std::string description;  ///< The hardware, or why it cannot be used.
  std::size_t memory_bytes = 0;
};

std::vector<DeviceDescription> list_devices();

}  // namespace dexel
