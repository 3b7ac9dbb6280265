// The CPU's side of the operations listed in launch.h. A warp is one thread.
#pragma once

#include <atomic>
#include <bit>
#include <cstdint>
#include <type_traits>

namespace dexel {
inline namespace on_cpu {

inline constexpr int kWarp = 1;
inline constexpr int kLanes = 64;

template <class T>
T atomic_add(T* at, std::type_identity_t<T> value) {
  return std::atomic_ref<T>(*at).fetch_add(value, std::memory_order_relaxed);
}

template <class T>
T atomic_or(T* at, std::type_identity_t<T> value) {
  return std::atomic_ref<T>(*at).fetch_or(value, std::memory_order_relaxed);
}

template <class T>
T atomic_exchange(T* at, std::type_identity_t<T> value) {
  return std::atomic_ref<T>(*at).exchange(value, std::memory_order_relaxed);
}

template <class T>
T atomic_cas(T* at, std::type_identity_t<T> expected, std::type_identity_t<T> value) {
  std::atomic_ref<T>(*at).compare_exchange_strong(expected, value, std::memory_order_relaxed);
  return expected;
}

template <class T>
T atomic_load(T* at) {
  return std::atomic_ref<T>(*at).load(std::memory_order_relaxed);
}

template <class T>
T atomic_min(T* at, std::type_identity_t<T> value) {
  T old = atomic_load(at);
  while (value < old &&
         !std::atomic_ref<T>(*at).compare_exchange_weak(old, value, std::memory_order_relaxed)) {
  }
  return old;
}

template <class T>
T atomic_max(T* at, std::type_identity_t<T> value) {
  T old = atomic_load(at);
  while (old < value &&
         !std::atomic_ref<T>(*at).compare_exchange_weak(old, value, std::memory_order_relaxed)) {
  }
  return old;
}

inline std::uint32_t reserve(std::uint32_t* counter) {
  return atomic_add(counter, 1U);
}

constexpr int lane() {
  return 0;
}

inline void warp_sync() {}

inline bool warp_any(bool vote) {
  return vote;
}

inline std::uint32_t warp_ballot(bool vote) {
  return vote ? 1 : 0;
}

template <class T>
T warp_broadcast(T value, int /*from_lane*/) {
  return value;
}

template <class T>
T warp_sum(T value) {
  return value;
}

template <class T>
T warp_min(T value) {
  return value;
}

template <class T>
T warp_max(T value) {
  return value;
}

template <class T>
T warp_exclusive_sum(T /*value*/) {
  return T{};
}

inline int popcount(std::uint64_t bits) {
  return std::popcount(bits);
}

/// `bits` must not be zero.
inline int lowest_bit(std::uint64_t bits) {
  return __builtin_ctzll(bits);
}

/// `bits` must not be zero.
inline int highest_bit(std::uint64_t bits) {
  return 63 - __builtin_clzll(bits);
}

}  // namespace on_cpu
}  // namespace dexel
