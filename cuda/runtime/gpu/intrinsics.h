// The GPU's side of the operations listed in launch.h.
#pragma once

#include <cstdint>
#include <type_traits>

namespace dexel {
inline namespace on_gpu {

inline constexpr int kWarp = 32;
inline constexpr int kLanes = 1;
inline constexpr unsigned kAllLanes = 0xffffffffU;

/// CUDA's atomics know `long long`, and std::int64_t is `long`.
template <class T>
using AtomicWord =
    std::conditional_t<std::is_integral_v<T> && sizeof(T) == 8,
                       std::conditional_t<std::is_signed_v<T>, long long, unsigned long long>, T>;

/// Where the sign makes no difference, CUDA has only the unsigned 64-bit form.
template <class T>
using AtomicBits =
    std::conditional_t<std::is_integral_v<T> && sizeof(T) == 8, unsigned long long, T>;

template <class T>
__device__ T atomic_add(T* at, std::type_identity_t<T> value) {
  return atomicAdd(reinterpret_cast<AtomicBits<T>*>(at), static_cast<AtomicBits<T>>(value));
}

template <class T>
__device__ T atomic_or(T* at, std::type_identity_t<T> value) {
  return atomicOr(reinterpret_cast<AtomicBits<T>*>(at), static_cast<AtomicBits<T>>(value));
}

template <class T>
__device__ T atomic_exchange(T* at, std::type_identity_t<T> value) {
  return atomicExch(reinterpret_cast<AtomicBits<T>*>(at), static_cast<AtomicBits<T>>(value));
}

template <class T>
__device__ T atomic_cas(T* at, std::type_identity_t<T> expected, std::type_identity_t<T> value) {
  return atomicCAS(reinterpret_cast<AtomicBits<T>*>(at), static_cast<AtomicBits<T>>(expected),
                   static_cast<AtomicBits<T>>(value));
}

template <class T>
__device__ T atomic_load(T* at) {
  return *static_cast<volatile T*>(at);
}

template <class T>
__device__ T atomic_min(T* at, std::type_identity_t<T> value) {
  return atomicMin(reinterpret_cast<AtomicWord<T>*>(at), static_cast<AtomicWord<T>>(value));
}

template <class T>
__device__ T atomic_max(T* at, std::type_identity_t<T> value) {
  return atomicMax(reinterpret_cast<AtomicWord<T>*>(at), static_cast<AtomicWord<T>>(value));
}

__device__ inline int lane() {
  return threadIdx.x % kWarp;
}

__device__ inline std::uint32_t reserve(std::uint32_t* counter) {
  const unsigned peers =
      __match_any_sync(__activemask(), reinterpret_cast<unsigned long long>(counter));
  const int leader = __ffs(peers) - 1;
  std::uint32_t base = 0;
  if (lane() == leader) {
    base = atomicAdd(counter, __popc(peers));
  }
  return __shfl_sync(peers, base, leader) + __popc(peers & ((1U << lane()) - 1));
}

__device__ inline void warp_sync() {
  __syncwarp();
}

__device__ inline bool warp_any(bool vote) {
  return __any_sync(kAllLanes, vote) != 0;
}

__device__ inline std::uint32_t warp_ballot(bool vote) {
  return __ballot_sync(kAllLanes, vote);
}

template <class T>
__device__ T warp_broadcast(T value, int from_lane) {
  return __shfl_sync(kAllLanes, value, from_lane);
}

template <class T>
__device__ T warp_sum(T value) {
  for (int distance = kWarp / 2; distance > 0; distance /= 2) {
    value += __shfl_xor_sync(kAllLanes, value, distance);
  }
  return value;
}

template <class T>
__device__ T warp_min(T value) {
  for (int distance = kWarp / 2; distance > 0; distance /= 2) {
    const T other = __shfl_xor_sync(kAllLanes, value, distance);
    value = other < value ? other : value;
  }
  return value;
}

template <class T>
__device__ T warp_max(T value) {
  for (int distance = kWarp / 2; distance > 0; distance /= 2) {
    const T other = __shfl_xor_sync(kAllLanes, value, distance);
    value = value < other ? other : value;
  }
  return value;
}

template <class T>
__device__ T warp_exclusive_sum(T value) {
  for (int distance = 1; distance < kWarp; distance *= 2) {
    const T other = __shfl_up_sync(kAllLanes, value, distance);
    value += lane() >= distance ? other : T{};
  }
  const T before = __shfl_up_sync(kAllLanes, value, 1);
  return lane() == 0 ? T{} : before;
}

__device__ inline int popcount(std::uint64_t bits) {
  return __popcll(bits);
}

__device__ inline int lowest_bit(std::uint64_t bits) {
  return __ffsll(static_cast<long long>(bits)) - 1;
}

__device__ inline int highest_bit(std::uint64_t bits) {
  return 63 - __clzll(static_cast<long long>(bits));
}

}  // namespace on_gpu
}  // namespace dexel
