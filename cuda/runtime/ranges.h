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

/// Owner k has the items from starts[k] to the next start, and the last one those up to `total`.
/// Runs body(prepare(owner), item - starts[owner], item) for each item.
///
/// A GPU gives every item a thread that searches for its owner, so no thread does more than its
/// neighbours. The CPU prepares an owner once for a whole run of its items.
#ifdef __CUDACC__
inline namespace on_gpu {

template <class Prepare, class Body>
struct RangeItem {
  Span<const std::uint32_t> starts;
  Prepare prepare;
  Body body;

  __device__ void operator()(Index item) const {
    const Index owner = owner_of(starts, item);
    body(prepare(owner), static_cast<int>(item - starts[owner]), item);
  }
};

template <class Prepare, class Body>
void for_each_in_ranges(Device& device, const char* name, Span<const std::uint32_t> starts,
                        Index total, Prepare prepare, Body body, Index /*grain*/ = 0) {
  for_each(device, name, total, RangeItem<Prepare, Body>{starts, prepare, body});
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
