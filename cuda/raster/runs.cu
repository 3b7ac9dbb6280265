#include "cuda/raster/coverage.h"
#include "cuda/runtime/algorithms.h"

#ifdef __CUDACC__
#include "cuda/raster/warp_paint.h"
#else
#include "cuda/raster/row_paint.h"
#endif

namespace dexel::raster::DEXEL_BACKEND {
namespace {

/// Rows are painted in groups. A group's runs go end to end into loose memory, and are packed once
/// the counts of all rows are known.
struct RowGroups {
  SurfaceView surfaces;
  RunSettings settings;
  Index rows;
  int rows_in_group;
  Run* loose;
  std::uint32_t* counts;

  DEXEL_DEVICE Index first_row(Index group) const {
    return dexel::min(group * rows_in_group, rows);
  }

  /// A boundary starts at most two runs: its own pixel, and those after it. Each ray brings the
  /// room for as many boundaries as its bundle has rows.
  DEXEL_DEVICE Run* room_of(Index group) const {
    const Index ray = first_row(group) * settings.sub_rows;
    const std::uint32_t* start = surfaces.starts + ray / kBundle;
    return loose + 2 * (Index{start[0]} * kBundle + ray % kBundle * (start[1] - start[0]));
  }
};

#ifdef __CUDACC__

int rows_in_group(const RunSettings& settings) {
  return kWarp / settings.sub_rows;
}

/// `spare` is as large as the loose memory.
__device__ void paint_group(const RowGroups& groups, Index group, std::uint32_t* spare) {
  __shared__ std::uint32_t shared[kBlock / kWarp][2][WarpPainter::kSharedSteps];
  const int sub_rows = groups.settings.sub_rows;
  const Index ray = groups.first_row(group) * sub_rows + lane();
  const bool has_ray = ray < groups.first_row(group + 1) * sub_rows;
  const RayList<const Fragment> none(nullptr, 0);
  RayList<const Fragment> list = has_ray ? groups.surfaces.on_ray(ray) : none;
  Run* out = groups.room_of(group);
  std::uint32_t count = 0;
  const int last_in_row = dexel::min(lane() / sub_rows * sub_rows + sub_rows, kWarp) - 1;
  // Each turn takes the rows that fit in shared memory, or else the first one alone.
  while (warp_any(!list.empty())) {
    const std::uint32_t to_row_end =
        warp_broadcast(warp_exclusive_sum(list.size()) + list.size(), last_in_row);
    const std::uint32_t first_row = warp_min(to_row_end > 0 ? to_row_end : UINT32_MAX);
    const bool is_taken = to_row_end <= dexel::max(first_row, WarpPainter::kSharedSteps);
    const WarpPainter painter(groups.settings, is_taken ? list : none);
    if (first_row <= WarpPainter::kSharedSteps) {
      auto& mine = shared[threadIdx.x / kWarp];
      count += painter.paint(painter.merge(mine[0], mine[1]), out);
    } else {
      std::uint32_t* mine = spare + (groups.room_of(group) - groups.loose);
      count += painter.paint(painter.merge(mine, mine + first_row), out);
    }
    list = is_taken ? none : list;
    warp_sync();
  }
  if (has_ray && lane() % sub_rows == 0) {
    groups.counts[groups.first_row(group) + lane() / sub_rows] = count;
  }
}

#else

int rows_in_group(const RunSettings& /*settings*/) {
  return 64;
}

void paint_group(const RowGroups& groups, Index group, std::uint32_t* /*spare*/) {
  const PixelShade shade(groups.settings);
  const int sub_rows = groups.settings.sub_rows;
  Run* out = groups.room_of(group);
  for (Index row = groups.first_row(group); row < groups.first_row(group + 1); ++row) {
    groups.counts[row] = paint_row(groups.surfaces, row * sub_rows, sub_rows, shade, out);
    out += groups.counts[row];
  }
}

#endif

}  // namespace

Runs make_runs(Device& device, SurfaceView surfaces, Index boundaries, RunSettings settings) {
  const Index rows = surfaces.window.rays() / settings.sub_rows;
  const Index grain = settings.alone ? INT64_MAX : 4;
  Buffer<Run> loose(device, 2 * boundaries);
  Buffer<std::uint32_t> spare_buffer(device, device.is_cuda() ? loose.size() : 0);
  std::uint32_t* spare = spare_buffer.data();
  Runs result{zeros<std::uint32_t>(device, rows + 1), {}};
  const Span<std::uint32_t> starts = result.starts;
  const RowGroups groups{surfaces,     settings,     rows, rows_in_group(settings),
                         loose.data(), starts.data()};
  const Index count = divide_up(rows, groups.rows_in_group);
  const auto paint = [=] DEXEL_DEVICE(Index group) { paint_group(groups, group, spare); };
  for_each_warp(device, "paint runs", count, paint, grain);

  algorithms::exclusive_scan(device, starts);
  result.runs = Buffer<Run>(device, download_one(device, starts, rows));
  Run* runs = result.runs.data();
  const auto pack = [=] DEXEL_DEVICE(Index group) {
    const std::uint32_t first = starts[groups.first_row(group)];
    const Index size = starts[groups.first_row(group + 1)] - first;
    const Run* from = groups.room_of(group);
    for (Index k = lane(); k < size; k += kWarp) {
      runs[first + k] = from[k];
    }
  };
  for_each_warp(device, "pack runs", count, pack, grain);
  return result;
}

}  // namespace dexel::raster::DEXEL_BACKEND
