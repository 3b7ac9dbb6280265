// What kernel files are written in. Only .cu files, and headers for them, include this.
//
// Launches. Each has a name for the profile. Bodies are `[=] DEXEL_DEVICE(...) {...}`, must not
// depend on the order of the items, and must not throw.
//
//   for_each(device, name, count, body(Index i), grain)
//       One GPU thread an item. The CPU vectorises the loop, and gives a thread at least about
//       `grain` items at a time: pass a small one when items are heavy.
//   for_each_grid(device, name, {nx, ny, nz}, body(int x, int y, int z), grain)
//       The same over a grid, with x as the fastest axis.
//   for_each_warp(device, name, count, body(Index i), grain)
//       A whole warp runs each item: kWarp threads, which is one on the CPU. They share its work
//       with `for (int j = lane(); j < n; j += kWarp)`, and all reach each warp_...() call.
//   sum(device, name, count, term(Index i) -> double, Span<double> total)
//       Leaves the sum in total[0], on the device. The order of the additions is fixed, so the
//       result does not depend on the thread count.
//
// Inside kernels:
//
//   atomic_add, atomic_min, atomic_max, atomic_or, atomic_exchange, atomic_cas, atomic_load
//       Relaxed; all return the old value.
//   reserve(counter)
//       atomic_add(counter, 1), with one atomic for all of a warp's threads that name one counter.
//   lane, warp_sync, warp_sum, warp_min, warp_max, warp_any, warp_ballot, warp_broadcast,
//   warp_exclusive_sum
//   popcount, lowest_bit, highest_bit, bit_cast, min, max, clamp
//   kLanes
//       How many items a kernel that interprets a program should take at once.
#pragma once

#include <cmath>
#include <cstring>

#include "cuda/runtime/kernel.h"

namespace dexel {

struct GridSize {
  int x = 1;
  int y = 1;
  int z = 1;
};

inline constexpr Index kDefaultGrain = 4096;

}  // namespace dexel

#ifdef __CUDACC__
#include "cuda/runtime/gpu/intrinsics.h"
#include "cuda/runtime/gpu/launchers.h"
#else
#include "cuda/runtime/cpu/intrinsics.h"
#include "cuda/runtime/cpu/launchers.h"
#endif

namespace dexel {

template <class T>
DEXEL_HOST_DEVICE constexpr T min(T a, std::type_identity_t<T> b) {
  return b < a ? b : a;
}

template <class T>
DEXEL_HOST_DEVICE constexpr T max(T a, std::type_identity_t<T> b) {
  return a < b ? b : a;
}

template <class T>
DEXEL_HOST_DEVICE constexpr T clamp(T value, std::type_identity_t<T> low,
                                    std::type_identity_t<T> high) {
  return dexel::min(dexel::max(value, low), high);
}

template <class To, class From>
DEXEL_HOST_DEVICE To bit_cast(From from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  memcpy(&to, &from, sizeof(To));
  return to;
}

}  // namespace dexel
