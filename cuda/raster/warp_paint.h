// A GPU's way from boundaries to runs. A warp takes as many rows as have 32 rays, and every step
// gives a lane to each of their boundaries, so rows of unequal length leave no lane idle.
#pragma once

#include "cuda/raster/coverage.h"
#include "cuda/runtime/ranges.h"

namespace dexel::raster::gpu {

class WarpPainter {
 public:
  /// A row with more boundaries than this is merged in global memory.
  static constexpr std::uint32_t kSharedSteps = 512;

  /// Each lane brings the list of one ray, or an empty one.
  __device__ WarpPainter(const RunSettings& settings, RayList<const Fragment> list)
      : shade_(settings),
        list_(list),
        sub_rows_(settings.sub_rows),
        row_(lane() / sub_rows_),
        start_(warp_exclusive_sum<std::uint32_t>(list.size())),
        total_(warp_broadcast(start_ + list.size(), kWarp - 1)) {}

  /// Returns the steps in order of row and depth, in `from` or `to`. Each has room for all.
  __device__ const std::uint32_t* merge(std::uint32_t* from, std::uint32_t* to) const {
    for (int k = 0; k < list_.size(); ++k) {
      from[start_ + k] = (list_[k].depth() * 2 + k % 2) * kWarp + lane();
    }
    warp_sync();
    for (int rays = 1; rays < sub_rows_; rays *= 2) {
      merge_pairs(from, to, rays);
      warp_sync();
      std::uint32_t* const merged = to;
      to = from;
      from = merged;
    }
    return from;
  }

  /// Writes the rows' runs end to end, and advances `out`. Returns the number of runs in the row of
  /// this lane's ray.
  __device__ std::uint32_t paint(const std::uint32_t* steps, Run*& out) const {
    const std::uint32_t row_begin = start_of(row_ * sub_rows_);
    const std::uint32_t row_end = start_of((row_ + 1) * sub_rows_);
    Carry carry;
    std::uint32_t in_row = 0;
    for (std::uint32_t first = 0; first < total_; first += kWarp) {
      const Painted found = paint_steps(steps, first + lane(), carry);
      const std::uint32_t own = warp_ballot(found.has_own);
      const std::uint32_t after = warp_ballot(found.has_after);
      Run* at = out + __popc(own & lanes_below(lane())) + __popc(after & lanes_below(lane()));
      if (found.has_own) {
        *at++ = found.own;
      }
      if (found.has_after) {
        *at = found.after;
      }
      out += __popc(own) + __popc(after);
      const std::uint32_t mine = lanes_below(row_end - dexel::min(row_end, first)) &
                                 ~lanes_below(row_begin - dexel::min(row_begin, first));
      in_row += __popc(own & mine) + __popc(after & mine);
    }
    return in_row;
  }

 private:
  /// What the steps before the warp's present 32 leave to them.
  struct Carry {
    int solid_rows = 0;
    int missing = 0;  ///< Of the pixel that is not finished yet.
    std::uint32_t value = 0;
  };

  /// A pixel's last step may start a run at that pixel, and another after it.
  struct Painted {
    Run own;
    Run after;
    bool has_own;
    bool has_after;
  };

  /// A step is depth (24 bits), leaving (1) and the lane of its ray (5).
  __device__ static int lane_of_step(std::uint32_t step) { return step % kWarp; }
  __device__ static bool leaves(std::uint32_t step) { return (step & kWarp) != 0; }
  __device__ static int depth_of_step(std::uint32_t step) { return step / (2 * kWarp); }

  __device__ std::uint32_t start_of(int ray) const {
    const std::uint32_t start = warp_broadcast(start_, ray % kWarp);
    return ray < kWarp ? start : total_;
  }

  /// Within each row, merges the sorted steps of `rays` rays with those of the next `rays`. A
  /// step's new place is its old one, plus its rank among the other half.
  __device__ void merge_pairs(const std::uint32_t* from, std::uint32_t* to, int rays) const {
    const int sub_row = lane() - row_ * sub_rows_;
    const auto start_in_row = [&](int k) {
      return start_of(lane() - sub_row + dexel::min(k, sub_rows_));
    };
    const int half = sub_row & -rays;
    const std::uint32_t other_begin = start_in_row(half ^ rays);
    const std::uint32_t other_size = start_in_row((half ^ rays) + rays) - other_begin;
    const std::uint32_t shift = start_in_row(half & ~rays) - start_in_row(half) - other_begin;
    for (std::uint32_t first = 0; first < total_; first += kWarp) {
      const std::uint32_t i = dexel::min(first + lane(), total_ - 1);
      const std::uint32_t step = from[i];
      const std::uint32_t begin = warp_broadcast(other_begin, lane_of_step(step));
      const std::uint32_t size = warp_broadcast(other_size, lane_of_step(step));
      const std::uint32_t place =
          i + warp_broadcast(shift, lane_of_step(step)) + begin +
          count_while(size, [&](std::uint32_t k) { return from[begin + k] < step; });
      if (first + lane() < total_) {
        to[place] = step;
      }
    }
  }

  __device__ Painted paint_steps(const std::uint32_t* steps, std::uint32_t i, Carry& carry) const {
    const std::uint32_t step = steps[dexel::min(i, total_ - 1)];
    const std::uint32_t next = steps[dexel::min(i + 1, total_ - 1)];
    const PixelShade::Place place = shade_.place_of(depth_of_step(step));
    const bool same_row =
        warp_broadcast(row_, lane_of_step(step)) == warp_broadcast(row_, lane_of_step(next));
    const int gap =
        same_row && i + 1 < total_ ? shade_.place_of(depth_of_step(next)).x - place.x : 2;
    const bool ends_pixel = gap > 0 && i < total_;

    const int leaving = __popc(warp_ballot(leaves(step)) & lanes_below(lane() + 1));
    const int solid_rows = carry.solid_rows + lane() + 1 - 2 * leaving;
    const int passed = leaves(step) ? -place.before : place.before;
    const int all_missing = carry.missing + warp_exclusive_sum(passed) + passed;

    const std::uint32_t ends = warp_ballot(ends_pixel);
    const std::uint32_t earlier = ends & lanes_below(lane());
    const int earlier_missing = warp_broadcast(all_missing, last_lane(earlier));
    const std::uint32_t own =
        shade_.grey(solid_rows, all_missing - (earlier != 0 ? earlier_missing : 0));
    const std::uint32_t after = gap > 1 ? shade_.grey(solid_rows, 0) : own;
    const std::uint32_t earlier_value = warp_broadcast(after, last_lane(earlier));
    const std::uint32_t before = earlier != 0 ? earlier_value : carry.value;

    carry.solid_rows = warp_broadcast(solid_rows, kWarp - 1);
    carry.missing = warp_broadcast(all_missing, kWarp - 1);
    if (ends != 0) {
      carry.missing -= warp_broadcast(all_missing, last_lane(ends));
      carry.value = warp_broadcast(after, last_lane(ends));
    }
    return {Run::make(place.x, own), Run::make(place.x + 1, after), ends_pixel && own != before,
            ends_pixel && after != own};
  }

  PixelShade shade_;
  RayList<const Fragment> list_;
  int sub_rows_;
  int row_;
  std::uint32_t start_;
  std::uint32_t total_;
};

}  // namespace dexel::raster::gpu
