// Sorts every ray's fragments with Batcher's odd-even merge sort. Its comparisons do not depend on
// the data, so all rays of a warp or of a vector take the same steps.

#include <array>

#include "cuda/raster/in_step.h"
#include "cuda/raster/stages.h"

namespace dexel::raster::DEXEL_BACKEND {
namespace {

/// Lists are first sorted in pieces of this many, which a GPU holds in registers.
constexpr int kPiece = 32;
/// Stands for what lies past a list's end.
constexpr std::uint64_t kPastTheEnd = ~std::uint64_t{0};

/// Calls order(low, high) for each pair of places that must be put in order to sort `count` items,
/// whose pieces of `sorted` (a power of two) are sorted already.
template <class Order>
DEXEL_HOST_DEVICE constexpr void merge_pieces(int count, int sorted, Order&& order) {
  for (int piece = sorted; piece < count; piece *= 2) {
    for (int gap = piece; gap > 0; gap /= 2) {
      for (int first = gap & (piece - 1); first + gap < count; first += 2 * gap) {
        const bool in_one_merge = (first ^ (first + gap)) < 2 * piece;
        const int end = in_one_merge ? dexel::min(first + gap, count - gap) : first;
        for (int low = first; low < end; ++low) {
          order(low, low + gap);
        }
      }
    }
  }
}

/// The pairs that sort up to kPiece items.
struct Network {
  static constexpr int kMostPairs = 191;

  std::uint8_t low[kMostPairs] = {};
  std::uint8_t high[kMostPairs] = {};
  int pairs = 0;

  DEXEL_HOST_DEVICE constexpr void operator()(int first, int second) {
    low[pairs] = static_cast<std::uint8_t>(first);
    high[pairs++] = static_cast<std::uint8_t>(second);
  }
};

DEXEL_HOST_DEVICE constexpr Network network_for(int count) {
  Network network;
  merge_pieces(count, 1, network);
  return network;
}

DEXEL_HOST_DEVICE void put_in_order(std::uint64_t& low, std::uint64_t& high) {
  const std::uint64_t a = low;
  const std::uint64_t b = high;
  low = dexel::min(a, b);
  high = dexel::max(a, b);
}

#ifdef __CUDACC__

template <int kCount, int... kPairs>
__device__ void sort_in_registers(RayList<Fragment> list, int first,
                                  std::integer_sequence<int, kPairs...> /*pairs*/) {
  constexpr Network kNetwork = network_for(kCount);
  std::uint64_t words[kCount];
#pragma unroll
  for (int k = 0; k < kCount; ++k) {
    words[k] = first + k < list.size() ? list[first + k].bits : kPastTheEnd;
  }
  (put_in_order(words[std::integral_constant<int, kNetwork.low[kPairs]>::value],
                words[std::integral_constant<int, kNetwork.high[kPairs]>::value]),
   ...);
#pragma unroll
  for (int k = 0; k < kCount; ++k) {
    if (first + k < list.size()) {
      list[first + k].bits = words[k];
    }
  }
}

/// Takes the smallest of the networks that holds the `left` items from `first` on.
template <int kCount, int... kLarger>
__device__ void sort_piece(RayList<Fragment> list, int first, int left) {
  if (sizeof...(kLarger) == 0 || left <= kCount) {
    sort_in_registers<kCount>(list, first,
                              std::make_integer_sequence<int, network_for(kCount).pairs>());
  } else if constexpr (sizeof...(kLarger) > 0) {
    sort_piece<kLarger...>(list, first, left);
  }
}

struct OrderInMemory {
  RayList<Fragment> list;

  DEXEL_HOST_DEVICE void operator()(int low, int high) const {
    if (high < list.size()) {
      put_in_order(list[low].bits, list[high].bits);
    }
  }
};

/// Each lane sorts one ray, by the network that the warp's longest list needs.
__device__ void sort_rays(const FragmentLists& lists, Index first_ray, Index rays) {
  const Index ray = first_ray + lane();
  const RayList<Fragment> list = ray < rays ? lists.on_ray(ray) : RayList<Fragment>(nullptr, 0);
  const int longest = warp_max(list.size());
  for (int first = 0; first + 1 < longest; first += kPiece) {
    sort_piece<2, 4, 8, 12, 16, 24, kPiece>(list, first, longest - first);
  }
  merge_pieces(longest, kPiece, OrderInMemory{list});
}

constexpr int kRaysInStep = kWarp;

#else

constexpr auto kNetworks = [] {
  std::array<Network, kPiece + 1> networks;
  for (int count = 0; count <= kPiece; ++count) {
    networks[count] = network_for(count);
  }
  return networks;
}();

/// Sorts one bundle, with a vector lane for each ray.
void sort_rays(const FragmentLists& lists, Index first_ray, Index /*rays*/) {
  const std::uint32_t* start = lists.starts + first_ray / kBundle;
  const auto longest = static_cast<int>(start[1] - start[0]);
  if (longest < 2) {
    return;
  }
  Fragment* rows = lists.fragments + Index{start[0]} * kBundle;
  const std::uint32_t* lengths = lists.lengths + first_ray;
  std::uint32_t shortest = longest;
  for_each_in_bundle([&](int j) { shortest = dexel::min(shortest, lengths[j]); });
  for (std::uint32_t k = shortest; k < static_cast<std::uint32_t>(longest); ++k) {
    Fragment* row = rows + Index{k} * kBundle;
    for_each_in_bundle([&](int j) { row[j].bits |= k < lengths[j] ? 0 : kPastTheEnd; });
  }
  const auto order_rows = [&](Index low, Index high) {
    for_each_in_bundle(
        [&](int j) { put_in_order(rows[low * kBundle + j].bits, rows[high * kBundle + j].bits); });
  };
  for (int first = 0; first < longest; first += kPiece) {
    const Network& network = kNetworks[dexel::min(kPiece, longest - first)];
    for (int pair = 0; pair < network.pairs; ++pair) {
      order_rows(first + network.low[pair], first + network.high[pair]);
    }
  }
  merge_pieces(longest, kPiece, order_rows);
}

constexpr int kRaysInStep = kBundle;

#endif

}  // namespace

void sort_fragments(Device& device, const RasterJob& job, FragmentLists lists) {
  const Index rays = job.window.rays();
  const auto sort = [=] DEXEL_DEVICE(Index part) { sort_rays(lists, part * kRaysInStep, rays); };
  for_each_warp(device, "sort fragments", divide_up(rays, kRaysInStep), sort, job.grain(256));
}

}  // namespace dexel::raster::DEXEL_BACKEND
