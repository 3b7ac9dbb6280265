// A launch over items that belong to owners in very unequal numbers, such as the rows of
// triangles. For .cu files, like launch.h.
#pragma once

#include "cuda/runtime/launch.h"

namespace dexel {

/// The last index whose start is at most `item`. The starts ascend from 0.
DEXEL_DEVICE inline Index owner_of(Span<const std::uint32_t> starts, Index item) {
  Index owner = 0;
  for (Index left = starts.size(); left > 1; left -= left / 2) {
    owner += starts[owner + left / 2] <= item ? left / 2 : 0;
  }
  return owner;
}

/// The same within a warp, whose lanes each hold one start. All lanes must call it.
DEXEL_DEVICE inline int lane_of(std::uint32_t start, std::uint32_t item) {
  int owner = 0;
  for (int step = kWarp / 2; step > 0; step /= 2) {
    owner += warp_broadcast(start, owner + step) <= item ? step : 0;
  }
  return owner;
}

/// How many k from 0 up pass `holds`, which passes a first part of those below `size`.
template <class Holds>
DEXEL_DEVICE std::uint32_t count_while(std::uint32_t size, Holds holds) {
  std::uint32_t count = 0;
  for (std::uint32_t left = size + 1; left > 1; left -= left / 2) {
    count += holds(count + left / 2 - 1) ? left / 2 : 0;
  }
  return count;
}

/// Owner k has the items from starts[k] to the next start, and the last one those up to `total`.
/// Runs body(prepare(owner), item - starts[owner], item) for each item.
///
/// A GPU gives every warp the same number of items. Its lanes prepare 32 owners at a time into
/// shared memory, and then share out their items. The CPU prepares an owner once for a whole run of
/// them.
#ifdef __CUDACC__
inline namespace on_gpu {

/// The bits of the first `count` lanes, or of all.
__device__ inline std::uint32_t lanes_below(std::uint32_t count) {
  return count < kWarp ? (1U << count) - 1 : kAllLanes;
}

/// The highest lane in `lanes`, or any if there is none.
__device__ inline int last_lane(std::uint32_t lanes) {
  return 31 - __clz(static_cast<int>(lanes | 1));
}

template <class Prepare, class Body>
struct RangePart {
  static constexpr Index kItems = 1024;

  Span<const std::uint32_t> starts;
  Index total;
  Prepare prepare;
  Body body;

  __device__ void operator()(Index part) const {
    __shared__ decltype(prepare(0)) all_prepared[kBlock];
    auto* prepared = all_prepared + (threadIdx.x - lane());
    auto done = static_cast<std::uint32_t>(part * kItems);
    const auto end = static_cast<std::uint32_t>(dexel::min(total, done + kItems));
    const auto start_of = [&](Index owner) {
      return owner < starts.size() ? dexel::min(starts[owner], end) : end;
    };
    for (Index first = owner_of(starts, done); done < end; first += kWarp) {
      const std::uint32_t start = start_of(first + lane());
      const std::uint32_t stop = start_of(first + kWarp);
      if (start < stop) {
        prepared[lane()] = prepare(first + lane());
      }
      warp_sync();
      for (; done < stop; done += kWarp) {
        const std::uint32_t item = done + lane();
        const int owner = lane_of(start, item);
        const std::uint32_t k = item - warp_broadcast(start, owner);
        if (item < stop) {
          body(prepared[owner], static_cast<int>(k), Index{item});
        }
      }
      done = stop;
      warp_sync();
    }
  }
};

template <class Prepare, class Body>
void for_each_in_ranges(Device& device, const char* name, Span<const std::uint32_t> starts,
                        Index total, Prepare prepare, Body body, Index /*grain*/ = 0) {
  using Part = RangePart<Prepare, Body>;
  for_each_warp(device, name, divide_up(total, Part::kItems), Part{starts, total, prepare, body});
}

}  // namespace on_gpu
#else
inline namespace on_cpu {

template <class Prepare, class Body>
DEXEL_VECTOR_CLONES void run_ranges(Span<const std::uint32_t> starts, Prepare prepare, Body body,
                                    Index begin, Index end) noexcept {
  const Prepare local_prepare = prepare;
  const Body local_body = body;
  for (Index owner = owner_of(starts, begin), item = begin; item < end; ++owner) {
    const Index stop = owner + 1 < starts.size() ? dexel::min(end, starts[owner + 1]) : end;
    if (item < stop) {
      const auto prepared = local_prepare(owner);
      for (int k = static_cast<int>(item - starts[owner]); item < stop; ++item, ++k) {
        local_body(prepared, k, item);
      }
    }
  }
}

template <class Prepare, class Body>
void for_each_in_ranges(Device& device, const char* name, Span<const std::uint32_t> starts,
                        Index total, Prepare prepare, Body body, Index grain = kDefaultGrain) {
  device.launch(name, total, [&] {
    device.parallel_for(total, grain, [&](Index begin, Index end) {
      run_ranges(starts, prepare, body, begin, end);
    });
  });
}

}  // namespace on_cpu
#endif

}  // namespace dexel
