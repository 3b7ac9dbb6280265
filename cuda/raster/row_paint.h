// The CPU's way from boundaries to runs: one row at a time, from left to right.
#pragma once

#include "cuda/raster/coverage.h"

namespace dexel::raster::cpu {

/// A boundary as a word that sorts by depth.
inline Run step_of(Fragment boundary, int turn) {
  return {static_cast<std::uint32_t>(boundary.depth() * 2 + turn % 2)};
}

/// Adds up the coverage of each pixel that has a step, and returns the end of the runs. Where a
/// pixel ends and whether its grey is new follow no pattern, so they are not branched on.
inline Run* paint_steps(const Run* steps, int count, const PixelShade& shade, Run* out) {
  int solid_rows = 0;
  int missing = 0;
  std::uint32_t value = 0;
  PixelShade::Place place = shade.place_of(static_cast<int>(steps[0].bits / 2));
  for (int i = 0; i < count; ++i) {
    const int change = 1 - 2 * static_cast<int>(steps[i].bits % 2);
    const PixelShade::Place next = i + 1 < count
                                       ? shade.place_of(static_cast<int>(steps[i + 1].bits / 2))
                                       : PixelShade::Place{INT32_MAX, 0};
    solid_rows += change;
    missing += change * place.before;
    const int goes_on = -static_cast<int>(next.x == place.x);
    const std::uint32_t own = (shade.grey(solid_rows, missing) & ~goes_on) | (value & goes_on);
    const int has_gap = -static_cast<int>(next.x - place.x > 1);
    const std::uint32_t after = (shade.grey(solid_rows, 0) & has_gap) | (own & ~has_gap);
    *out = Run::make(place.x, own);
    out += own != value ? 1 : 0;
    *out = Run::make(place.x + 1, after);
    out += after != own ? 1 : 0;
    missing &= goes_on;
    value = after;
    place = next;
  }
  return out;
}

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

/// The usual row: four sub-rows side by side in a bundle, with `turns` boundaries each.
inline void list_four_alike(RayList<const Fragment> first, int turns, Run* steps) {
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
  }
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
  if (are_alike && sub_rows == 4) {
    list_four_alike(surfaces.on_ray(first_ray), longest, steps);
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
  return static_cast<std::uint32_t>(paint_steps(steps, total, shade, out) - out);
}

}  // namespace dexel::raster::cpu
