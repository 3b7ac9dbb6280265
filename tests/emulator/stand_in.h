// Hooks for the stand-ins of NVIDIA's closed libraries. See docs/cuda-testing.md.
#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>
#include <functional>
#include <span>
#include <string>

#pragma GCC visibility push(default)
namespace dexel::emulator {

/// Queues `work` behind what `stream` already holds, and counts one launch called `name`. It runs
/// when something waits for it, so it must capture by value. An exception that it throws becomes a
/// fault of the device. A call that blocks on a GPU follows this with cudaStreamSynchronize.
void enqueue(cudaStream_t stream, const std::string& name, std::function<void()> work);

/// Records a misuse as a fault of the device. The caller then returns its library's error code.
void report_fault(const std::string& message);

/// The bytes from `pointer` to the end of its allocation; 0 unless it is live device memory.
std::size_t device_bytes_at(const void* pointer);

inline bool is_device_memory(const void* pointer) {
  return device_bytes_at(pointer) > 0;
}

enum class Use { kRead, kWrite, kUpdate };

/// The host's view of device memory, after the same checks as a kernel's access. Only queued work
/// may call it, and the view is valid until that work returns.
void* access(const void* device, std::size_t bytes, std::size_t alignment, Use use);

template <class T>
std::span<const T> read(const T* device, std::size_t count) {
  return {static_cast<const T*>(access(device, count * sizeof(T), alignof(T), Use::kRead)), count};
}

template <class T>
std::span<T> write(T* device, std::size_t count) {
  return {static_cast<T*>(access(device, count * sizeof(T), alignof(T), Use::kWrite)), count};
}

template <class T>
std::span<T> update(T* device, std::size_t count) {
  return {static_cast<T*>(access(device, count * sizeof(T), alignof(T), Use::kUpdate)), count};
}

}  // namespace dexel::emulator
#pragma GCC visibility pop
