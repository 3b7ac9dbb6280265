// The types and marks that host code and kernels share.
#pragma once

#include <cstdint>
#include <type_traits>

#ifdef __CUDACC__
#define DEXEL_DEVICE __device__
#define DEXEL_HOST_DEVICE __host__ __device__
#else
#define DEXEL_DEVICE
#define DEXEL_HOST_DEVICE
#endif

namespace dexel {

using Index = std::int64_t;

/// A view of device memory. Only kernels may look inside it.
template <class T>
class Span {
 public:
  Span() = default;
  DEXEL_HOST_DEVICE Span(T* data, Index size) : data_(data), size_(size) {}

  template <class U>
    requires std::is_same_v<T, const U>
  DEXEL_HOST_DEVICE Span(Span<U> other) : data_(other.data()), size_(other.size()) {}

  DEXEL_DEVICE T& operator[](Index i) const { return data_[i]; }
  DEXEL_HOST_DEVICE T* data() const { return data_; }
  DEXEL_HOST_DEVICE Index size() const { return size_; }
  DEXEL_HOST_DEVICE bool empty() const { return size_ == 0; }
  DEXEL_HOST_DEVICE Span first(Index count) const { return {data_, count}; }
  DEXEL_HOST_DEVICE Span subspan(Index start, Index count) const { return {data_ + start, count}; }

 private:
  T* data_ = nullptr;
  Index size_ = 0;
};

template <class T>
DEXEL_HOST_DEVICE constexpr T divide_up(T count, std::type_identity_t<T> step) {
  return (count + step - 1) / step;
}

}  // namespace dexel
