// The CPU's way from boundaries to runs: one row at a time, from left to right.
#pragma once

#include "cuda/raster/coverage.h"

namespace dexel::raster::cpu {

/// A boundary as a word that sorts by depth.
inline Run step_of(Fragment boundary, int turn) {
  return {static_cast<std::uint32_t>(boundary.depth() * 2 + turn % 2)};
}

/// Adds up the coverage of one row's pixels, from steps in order of depth.
class RowPainter {
 public:
  RowPainter(const PixelShade& shade, Run* out) : shade_(shade), out_(out) {}

  void take(Run step) {
    const PixelShade::Place place = place_of(step);
    add(place.x, change_of(step), change_of(step) * place.before);
  }

  /// Four steps that all enter or all leave. On a steep edge they share a pixel.
  void take_four(const Run* steps) {
    const PixelShade::Place first = place_of(steps[0]);
    if (first.x != place_of(steps[3]).x || first.before == 0) {
      for (int k = 0; k < 4; ++k) {
        take(steps[k]);
      }
      return;
    }
    const auto beyond_first =
        static_cast<int>(steps[1].bits + steps[2].bits + steps[3].bits - 3 * steps[0].bits) / 2;
    add(first.x, 4 * change_of(steps[0]), change_of(steps[0]) * (4 * first.before + beyond_first));
  }

  std::uint32_t finish() {
    finish_pixel(INT32_MAX);
    return count_;
  }

 private:
  static int change_of(Run step) { return 1 - 2 * static_cast<int>(step.bits % 2); }
  PixelShade::Place place_of(Run step) const {
    return shade_.place_of(static_cast<int>(step.bits / 2));
  }

  void add(int x, int solid_rows, int missing) {
    if (x != x_) {
      finish_pixel(x);
    }
    solid_rows_ += solid_rows;
    missing_ += missing;
  }

  void finish_pixel(int next_x) {
    paint(x_, shade_.grey(solid_rows_, missing_));
    if (next_x > x_ + 1) {
      paint(x_ + 1, shade_.grey(solid_rows_, 0));
    }
    missing_ = 0;
    x_ = next_x;
  }

  void paint(int x, std::uint32_t value) {
    if (value != value_) {
      out_[count_++] = Run::make(x, value);
      value_ = value;
    }
  }

  PixelShade shade_;
  Run* out_;
  std::uint32_t count_ = 0;
  std::uint32_t value_ = 0;
  int x_ = 0;
  int missing_ = 0;
  int solid_rows_ = 0;
};

inline void insertion_sort(Run* list, int count, int gap) {
  for (int i = gap; i < count; ++i) {
    const Run moving = list[i];
    if (list[i - gap].bits <= moving.bits) {
      continue;
    }
    int j = i;
    do {
      list[j] = list[j - gap];
      j -= gap;
    } while (j >= gap && list[j - gap].bits > moving.bits);
    list[j] = moving;
  }
}

/// Shell sort, which is plain insertion on lists of up to `short_list`.
inline void sort_steps(Run* list, int count, int short_list) {
  for (int gap = count > short_list ? count / 4 : 0; gap > 3; gap = gap * 3 / 8) {
    insertion_sort(list, count, gap | 1);
  }
  insertion_sort(list, count, 1);
}

/// The usual row: four sub-rows side by side in a bundle, with `turns` boundaries each. Sorts the
/// steps of each turn, and returns whether that sorts them all.
inline bool list_four_alike(RayList<const Fragment> first, int turns, Run* steps) {
  bool is_sorted = true;
  std::uint32_t last = 0;
  const auto put_in_order = [](std::uint32_t& low, std::uint32_t& high) {
    const std::uint32_t least = dexel::min(low, high);
    high ^= low ^ least;
    low = least;
  };
  for (int turn = 0; turn < turns; ++turn) {
    std::uint32_t four[4];
    for (int k = 0; k < 4; ++k) {
      four[k] = step_of((&first[turn])[k], turn).bits;
    }
    put_in_order(four[0], four[2]);
    put_in_order(four[1], four[3]);
    put_in_order(four[0], four[1]);
    put_in_order(four[2], four[3]);
    put_in_order(four[1], four[2]);
    for (const std::uint32_t step : four) {
      *steps++ = {step};
    }
    is_sorted &= last <= four[0];
    last = four[3];
  }
  return is_sorted;
}

/// Merges the sub-rows' boundaries in order of depth. Returns the number of runs.
///
/// `out` has two places for each boundary. The merged list takes its second half, and the runs
/// never catch up with it.
inline std::uint32_t paint_row(const SurfaceView& surfaces, Index first_ray, int sub_rows,
                               const PixelShade& shade, Run* out) {
  int total = 0;
  int longest = 0;
  for (int k = 0; k < sub_rows; ++k) {
    total += static_cast<int>(surfaces.counts[first_ray + k]);
    longest = dexel::max(longest, static_cast<int>(surfaces.counts[first_ray + k]));
  }
  if (total == 0) {
    return 0;
  }
  // Neighbouring sub-rows are much alike, so taking from each in turn nearly sorts them.
  Run* steps = out + total;
  const bool are_alike = total == longest * sub_rows;
  RowPainter painter(shade, out);
  if (are_alike && sub_rows == 4) {
    if (list_four_alike(surfaces.on_ray(first_ray), longest, steps)) {
      for (int i = 0; i < total; i += 4) {
        painter.take_four(steps + i);
      }
      return painter.finish();
    }
  } else {
    for (int turn = 0, count = 0; turn < longest; ++turn) {
      for (int k = 0; k < sub_rows; ++k) {
        const RayList<const Fragment> list = surfaces.on_ray(first_ray + k);
        if (turn < list.size()) {
          steps[count++] = step_of(list[turn], turn);
        }
      }
    }
  }
  sort_steps(steps, total, are_alike ? 1024 : 64);
  for (int i = 0; i < total; ++i) {
    painter.take(steps[i]);
  }
  return painter.finish();
}

}  // namespace dexel::raster::cpu
