#pragma once

#include <algorithm>
#include <mutex>

#include "cuda/runtime/device.h"

namespace dexel::bench {

/// Passes everything on to another device, and keeps the peak of its memory.
class MeteredDevice final : public Device {
 public:
  explicit MeteredDevice(Device& inner)
      : Device(inner.is_cuda(), {.threads = inner.threads()}), inner_(inner) {}

  std::size_t peak_bytes() const { return peak_bytes_; }

  void* allocate(std::size_t bytes) override {
    void* memory = inner_.allocate(bytes);
    const std::lock_guard lock(mutex_);
    bytes_ += bytes;
    peak_bytes_ = std::max(peak_bytes_, bytes_);
    return memory;
  }
  void release(void* memory, std::size_t bytes) noexcept override {
    inner_.release(memory, bytes);
    const std::lock_guard lock(mutex_);
    bytes_ -= bytes;
  }
  std::size_t free_bytes() const override { return inner_.free_bytes(); }

  void copy_to_device(void* to, const void* from, std::size_t bytes) override {
    inner_.copy_to_device(to, from, bytes);
  }
  void copy_to_host(void* to, const void* from, std::size_t bytes) override {
    inner_.copy_to_host(to, from, bytes);
  }
  void copy_on_device(void* to, const void* from, std::size_t bytes) override {
    inner_.copy_on_device(to, from, bytes);
  }
  void set_bytes(void* to, int value, std::size_t bytes) override {
    inner_.set_bytes(to, value, bytes);
  }
  std::unique_ptr<Transfer> start_copy_to_host(const void* from, std::size_t bytes) override {
    return inner_.start_copy_to_host(from, bytes);
  }
  void wait() override { inner_.wait(); }
  void* stream() const override { return inner_.stream(); }

 private:
  void run(const char* name, FunctionRef<void()> work) override { inner_.launch(name, 0, work); }

  Device& inner_;
  std::mutex mutex_;
  std::size_t bytes_ = 0;
  std::size_t peak_bytes_ = 0;
};

}  // namespace dexel::bench
