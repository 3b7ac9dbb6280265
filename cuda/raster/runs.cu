#include "cuda/raster/list_sort.h"
#include "cuda/raster/runs.h"
#include "cuda/runtime/algorithms.h"
#include "cuda/runtime/launch.h"

namespace dexel::raster::DEXEL_BACKEND {
namespace {

/// Adds up the coverage of one row's pixels, from left to right.
class RowPainter {
 public:
  DEXEL_DEVICE RowPainter(const RunSettings& settings, Run* out)
      : settings_(settings),
        pixel_(1 << settings.depth_shift),
        grey_per_depth_(255.0F / static_cast<float>(settings.sub_rows << settings.depth_shift)),
        out_(out) {}

  /// One sub-row enters (+1) or leaves (-1) the solid.
  DEXEL_DEVICE void step(int depth, int change) {
    if (settings_.sub_rows == 1) {
      depth = (depth + pixel_ / 2) & -pixel_;
    }
    int x = (depth >> settings_.depth_shift) + settings_.first_column;
    int left = pixel_ - (depth & (pixel_ - 1));
    if (x < 0 || x >= settings_.width) {
      x = dexel::clamp(x, 0, settings_.width);
      left = pixel_;
    }
    if (x != x_) {
      finish_pixel(x);
    }
    covered_ += change * left;
    solid_rows_ += change;
  }

  DEXEL_DEVICE std::uint32_t finish() {
    finish_pixel(settings_.width + 2);
    return count_;
  }

 private:
  DEXEL_DEVICE void finish_pixel(int next_x) {
    paint(x_, covered_);
    covered_ = solid_rows_ * pixel_;
    if (next_x > x_ + 1) {
      paint(x_ + 1, covered_);
    }
    x_ = next_x;
  }

  DEXEL_DEVICE void paint(int x, int covered) {
    const auto value = static_cast<std::uint32_t>(
        rintf(static_cast<float>(covered) * grey_per_depth_ * (1 + 1e-6F)));
    if (value != value_) {
      out_[count_++] = {static_cast<std::uint32_t>(x) << 8 | value};
      value_ = value;
    }
  }

  RunSettings settings_;
  int pixel_;
  float grey_per_depth_;
  Run* out_;
  std::uint32_t count_ = 0;
  std::uint32_t value_ = 0;
  int x_ = 0;
  int covered_ = 0;
  int solid_rows_ = 0;
};

/// Merges the sub-rows' boundaries in order of depth. Returns the number of runs.
///
/// `out` has two places for each boundary. The merged list takes its second half, and the runs
/// never catch up with it.
DEXEL_DEVICE std::uint32_t paint_row(const SurfaceView& surfaces, Index first_ray,
                                     const RunSettings& settings, Run* out) {
  std::uint32_t total = 0;
  std::uint32_t longest = 0;
  for (int k = 0; k < settings.sub_rows; ++k) {
    total += surfaces.counts[first_ray + k];
    longest = dexel::max(longest, surfaces.counts[first_ray + k]);
  }
  // Neighbouring sub-rows are much alike, so taking from each in turn nearly sorts them.
  Run* steps = out + total;
  int count = 0;
  for (std::uint32_t turn = 0; turn < longest; ++turn) {
    for (int k = 0; k < settings.sub_rows; ++k) {
      const Span<const Fragment> list = surfaces.on_ray(first_ray + k);
      if (turn < list.size()) {
        steps[count++] = {static_cast<std::uint32_t>(list[turn].depth()) * 2 + turn % 2};
      }
    }
  }
  sort_list(steps, count, total == longest * settings.sub_rows ? 1024 : 64);
  RowPainter painter(settings, out);
  for (int i = 0; i < count; ++i) {
    painter.step(static_cast<int>(steps[i].bits / 2), steps[i].bits % 2 == 0 ? 1 : -1);
  }
  return painter.finish();
}

}  // namespace

Runs make_runs(Device& device, SurfaceView surfaces, Index boundaries, RunSettings settings) {
  const Index rows = surfaces.window.rays() / settings.sub_rows;
  const Index grain = settings.alone ? INT64_MAX : 256;
  // A boundary starts at most two runs: its own pixel, and those after it.
  Buffer<Run> loose_buffer(device, 2 * boundaries);
  Runs result{zeros<std::uint32_t>(device, rows + 1), {}};
  Run* loose = loose_buffer.data();
  const Span<std::uint32_t> starts = result.starts;
  const auto paint = [=] DEXEL_DEVICE(Index row) {
    const Index ray = row * settings.sub_rows;
    starts[row] = paint_row(surfaces, ray, settings, loose + 2 * surfaces.offset(ray));
  };
  for_each(device, "paint runs", rows, paint, grain);

  algorithms::exclusive_scan(device, starts);
  result.runs = Buffer<Run>(device, download_one(device, starts, rows));
  const Span<Run> runs = result.runs;
  const auto pack = [=] DEXEL_DEVICE(Index row) {
    const Run* from = loose + 2 * surfaces.offset(row * settings.sub_rows);
    const Span<Run> to = runs.subspan(starts[row], starts[row + 1] - starts[row]);
    for (Index k = lane(); k < to.size(); k += kWarp) {
      to[k] = from[k];
    }
  };
  for_each_warp(device, "pack runs", rows, pack, grain);
  return result;
}

}  // namespace dexel::raster::DEXEL_BACKEND
