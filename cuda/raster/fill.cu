// Lays out the rays' lists in bundles, and fills them from the strips.

#include "cuda/raster/counters.h"
#include "cuda/raster/depth_line.h"
#include "cuda/raster/in_step.h"
#include "cuda/raster/interleaved.h"
#include "cuda/runtime/algorithms.h"
#include "cuda/runtime/ranges.h"

namespace dexel::raster::DEXEL_BACKEND {
namespace {

constexpr Index kBundlesPerWarp = 256;

/// A count for each ray of a bundle, which a GPU moves in two wide words.
struct alignas(16) BundleCounts {
  std::uint32_t of[kBundle];
};

DEXEL_DEVICE BundleCounts& counts_of(std::uint32_t* counts, Index bundle) {
  return reinterpret_cast<BundleCounts*>(counts)[bundle];
}

struct StripStart {
  DepthLine line;
  Fragment fragment;
  std::uint32_t first_ray;
  int x0;
};

struct Filler {
  Frame frame;
  Window window;
  Span<const std::uint8_t> skipped;
  bool alone;
  const ScreenTriangle* triangles;
  const Strip* strips;
  std::uint32_t* cursors;
  Fragment* fragments;

  DEXEL_DEVICE StripStart start_of(Index s) const {
    const Strip strip = load_interleaved(strips, s);
    const ScreenTriangle triangle = load_interleaved(triangles, strip.triangle);
    return {depth_line(triangle, row_position(frame, strip.y)), triangle.fragment,
            static_cast<std::uint32_t>(window.ray(strip.x0, strip.y)), strip.x0};
  }

  DEXEL_DEVICE Fragment fragment_at(const StripStart& start, int k) const {
    return start.fragment.at_depth(start.line.at(frame, start.x0 + k));
  }

  DEXEL_DEVICE void put(const StripStart& start, int k) const {
    const std::uint32_t ray = start.first_ray + k;
    if (skipped.empty() || skipped[ray] == 0) {
      fragments[step_back(&cursors[ray], alone)] = fragment_at(start, k);
    }
  }

#ifndef __CUDACC__
  /// Where the strip covers a whole bundle it takes a whole row, from the front of the lists.
  void put_all(const StripStart& start, int length, std::uint32_t* next_rows) const {
    int k = 0;
    if (length >= kBundle && skipped.empty()) {
      for (; (start.first_ray + k) % kBundle != 0; ++k) {
        put(start, k);
      }
      for (; k + kBundle <= length; k += kBundle) {
        const Index row = add_to(&next_rows[(start.first_ray + k) / kBundle], 1, alone);
        Fragment* to = fragments + row * kBundle;
        for_each_in_bundle([&](int j) { to[j].bits = fragment_at(start, k + j).bits; });
      }
    }
    for (; k < length; ++k) {
      put(start, k);
    }
  }
#endif
};

}  // namespace

void size_bundles(Device& device, const RasterJob& job, Span<std::uint32_t> counts,
                  Span<std::uint32_t> lengths, Span<std::uint32_t> heights,
                  Span<ListTotals> totals) {
  const Span<const std::uint8_t> skipped = job.skipped;
  const bool alone = job.alone;
  const Index bundles = lengths.size() / kBundle;
  const auto size = [=] DEXEL_DEVICE(Index part) {
    ListTotals found{};
    const Index end = dexel::min(bundles, (part + 1) * kBundlesPerWarp);
    for (Index bundle = part * kBundlesPerWarp + lane(); bundle < end; bundle += kWarp) {
      BundleCounts rays = counts_of(counts.data(), bundle);
      std::uint64_t sum = 0;
      for_each_in_bundle([&](int j) { sum += rays.of[j]; });
      found.drawn += sum;
      for (int j = 0; !skipped.empty() && j < kBundle; ++j) {
        if (rays.of[j] != 0 && skipped[bundle * kBundle + j] != 0) {
          sum -= rays.of[j];
          rays.of[j] = 0;
        }
      }
      std::uint32_t height = 0;
      for_each_in_bundle([&](int j) { height = dexel::max(height, rays.of[j]); });
      counts_of(lengths.data(), bundle) = rays;
      heights[bundle] = height;
      found.kept += sum;
      found.rows += height;
    }
    found = {warp_sum(found.drawn), warp_sum(found.kept), warp_sum(found.rows)};
    if (lane() == 0) {
      add_to(&totals[0].drawn, found.drawn, alone);
      add_to(&totals[0].kept, found.kept, alone);
      add_to(&totals[0].rows, found.rows, alone);
    }
  };
  for_each_warp(device, "size bundles", divide_up(bundles, kBundlesPerWarp), size, job.grain(16));
}

void fill_strips(Device& device, const RasterJob& job, const StripList& strips, FragmentLists lists,
                 Span<std::uint32_t> cursors) {
  const Index bundles = cursors.size() / kBundle;
  const auto start_at_ends = [=] DEXEL_DEVICE(Index bundle) {
    BundleCounts ends = reinterpret_cast<const BundleCounts*>(lists.lengths)[bundle];
    const std::uint32_t first_row = lists.starts[bundle];
    for_each_in_bundle([&](int j) { ends.of[j] = (first_row + ends.of[j]) * kBundle + j; });
    counts_of(cursors.data(), bundle) = ends;
  };
  for_each(device, "set cursors", bundles, start_at_ends, job.grain(kDefaultGrain));

  const Filler filler{job.frame,        job.window,    job.skipped,    job.alone,
                      strips.triangles, strips.strips, cursors.data(), lists.fragments};
  const Span<std::uint32_t> lengths = strips.lengths;
#ifdef __CUDACC__
  algorithms::exclusive_scan(device, lengths);
  for_each_in_ranges(
      device, "fill strips", lengths, strips.fragments,
      [=] __device__(Index s) { return filler.start_of(s); },
      [=] __device__(const StripStart& start, int k, Index /*item*/) { filler.put(start, k); });
#else
  Buffer<std::uint32_t> row_buffer(device, bundles);
  copy(device, {lists.starts, bundles}, row_buffer.span());
  std::uint32_t* next_rows = row_buffer.data();
  const auto fill = [=](Index s) {
    if (lengths[s] > 0) {
      filler.put_all(filler.start_of(s), static_cast<int>(lengths[s]), next_rows);
    }
  };
  for_each(device, "fill strips", lengths.size(), fill, job.grain(1024));
#endif
}

}  // namespace dexel::raster::DEXEL_BACKEND
