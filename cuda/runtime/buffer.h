// Typed device memory, and the copies between it and the host.
#pragma once

#include <cassert>
#include <span>
#include <utility>
#include <vector>

#include "cuda/runtime/device.h"

namespace dexel {

/// Owns an uninitialised array on a device, which must outlive it. Kernels take its Span.
template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Buffer() = default;
  Buffer(Device& device, Index size)
      : device_(&device),
        data_(size > 0 ? static_cast<T*>(device.allocate(size * sizeof(T))) : nullptr),
        size_(size) {}
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    Buffer(std::move(other)).swap(*this);
    return *this;
  }
  ~Buffer() {
    if (data_ != nullptr) {
      device_->release(data_, bytes());
    }
  }

  T* data() { return data_; }
  const T* data() const { return data_; }
  Index size() const { return size_; }
  bool empty() const { return size_ == 0; }
  std::size_t bytes() const { return size_ * sizeof(T); }
  Span<T> span() { return {data_, size_}; }
  Span<const T> span() const { return {data_, size_}; }
  operator Span<T>() { return span(); }
  operator Span<const T>() const { return span(); }

  void swap(Buffer& other) noexcept {
    std::swap(device_, other.device_);
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
  }

 private:
  Device* device_ = nullptr;
  T* data_ = nullptr;
  Index size_ = 0;
};

template <class T>
void clear(Device& device, Span<T> values) {
  device.set_bytes(values.data(), 0, values.size() * sizeof(T));
}

template <class T>
Buffer<T> zeros(Device& device, Index size) {
  Buffer<T> buffer(device, size);
  clear(device, buffer.span());
  return buffer;
}

/// Fills the start of `to`.
template <class T>
void upload(Device& device, std::type_identity_t<std::span<const T>> from, Span<T> to) {
  assert(std::ssize(from) <= to.size());
  device.copy_to_device(to.data(), from.data(), from.size_bytes());
}

template <class T>
Buffer<T> upload(Device& device, const std::vector<T>& values) {
  Buffer<T> buffer(device, std::ssize(values));
  upload(device, values, buffer.span());
  return buffer;
}

/// Fills the start of `to`.
template <class T>
void copy(Device& device, std::type_identity_t<Span<const T>> from, Span<T> to) {
  assert(from.size() <= to.size());
  device.copy_on_device(to.data(), from.data(), from.size() * sizeof(T));
}

/// Waits for the device.
template <class T>
std::vector<std::remove_const_t<T>> download(Device& device, Span<T> values) {
  std::vector<std::remove_const_t<T>> result(values.size());
  device.copy_to_host(result.data(), values.data(), values.size() * sizeof(T));
  return result;
}

template <class T>
std::vector<T> download(Device& device, const Buffer<T>& values) {
  return download(device, values.span());
}

/// One element. Waits for the device.
template <class T>
std::remove_const_t<T> download_one(Device& device, Span<T> values, Index at = 0) {
  std::remove_const_t<T> result;
  device.copy_to_host(&result, values.data() + at, sizeof(T));
  return result;
}

/// Takes over a buffer and brings its first `count` elements to the host, beside later launches.
template <class T>
class Download {
 public:
  Download() = default;
  Download(Device& device, Buffer<T> source, Index count)
      : source_(std::move(source)),
        transfer_(count > 0 ? device.start_copy_to_host(source_.data(), count * sizeof(T))
                            : nullptr),
        count_(count) {}
  Download(Download&&) noexcept = default;
  Download& operator=(Download&& other) noexcept {
    // The old copy has to end before its source is released.
    transfer_ = std::move(other.transfer_);
    source_ = std::move(other.source_);
    count_ = other.count_;
    return *this;
  }

  std::span<const T> wait() {
    if (!transfer_) {
      return {};
    }
    return {static_cast<const T*>(transfer_->wait()), static_cast<std::size_t>(count_)};
  }

 private:
  Buffer<T> source_;
  std::unique_ptr<Transfer> transfer_;
  Index count_ = 0;
};

}  // namespace dexel
