#include "cuda/runtime/launch.h"
#include "tests/runtime/probes.h"

namespace dexel::probes::DEXEL_BACKEND {

void square_indices(Device& device, Span<std::int64_t> values) {
  for_each(device, "square", values.size(), [=] DEXEL_DEVICE(Index i) { values[i] = i * i; });
}

void label_cells(Device& device, int nx, int ny, int nz, Span<int> cells) {
  for_each_grid(device, "label", {nx, ny, nz}, [=] DEXEL_DEVICE(int x, int y, int z) {
    cells[(z * ny + y) * nx + x] = x + 100 * y + 10000 * z;
  });
}

void add_up(Device& device, Span<const double> terms, Span<double> total) {
  sum(device, "add up", terms.size(), [=] DEXEL_DEVICE(Index i) { return terms[i]; }, total);
}

void scan_rows(Device& device, Span<int> values, int width, Span<int> extremes) {
  for_each_warp(device, "scan rows", values.size() / width, [=] DEXEL_DEVICE(Index row) {
    const Span<int> cells = values.subspan(row * width, width);
    int before = 0;
    int least = INT32_MAX;
    int greatest = INT32_MIN;
    for (int start = 0; start < width; start += kWarp) {
      const int x = start + lane();
      const int value = x < width ? cells[x] : 0;
      const int running = before + warp_exclusive_sum(value);
      if (x < width) {
        least = dexel::min(least, value);
        greatest = dexel::max(greatest, value);
        cells[x] = running;
      }
      before += warp_sum(value);
    }
    least = warp_min(least);
    greatest = warp_max(greatest);
    if (lane() == 0) {
      extremes[2 * row] = least;
      extremes[2 * row + 1] = greatest;
    }
  });
}

void take_places(Device& device, Span<const int> buckets, Span<std::uint32_t> counts,
                 Span<std::uint32_t> places) {
  for_each(device, "take places", buckets.size(),
           [=] DEXEL_DEVICE(Index i) { places[i] = reserve(&counts[buckets[i]]); });
}

void fold(Device& device, Span<const std::int64_t> values, Span<std::int64_t> results) {
  for_each(device, "fold", values.size(), [=] DEXEL_DEVICE(Index i) {
    atomic_add(&results[0], values[i]);
    atomic_min(&results[1], values[i]);
    atomic_max(&results[2], values[i]);
    atomic_or(&results[3], values[i] & 0xf0f0);
  });
}

}  // namespace dexel::probes::DEXEL_BACKEND
