// The CPU's product with hexahedra. For kernel files only.
//
// A mode is the sum or the difference of an element's corners along each axis, with a bit for each
// difference. Between modes, a hexahedron's stiffness has 45 entries instead of 576. The sweep
// takes the elements in order, turns their modes' forces back into corners' an axis at a time, and
// holds each share back until it reaches the node that it belongs to. That is under half the
// arithmetic of a gather. Mode 0 is never used, so a translation still costs exactly nothing.
// In the plane the gather is as fast, and on a GPU a sweep would leave too few threads.
#pragma once

#include <utility>

#include "cuda/fem/element_gather.h"

namespace dexel::fem::DEXEL_BACKEND {

/// Gives back each of kValues streams of packs `distance` items later.
template <class T, int kValues>
class Delay {
 public:
  static Index size(Index distance) { return kValues * pitch_for(distance); }

  Delay(T* memory, Index distance)
      : memory_(memory), pitch_(pitch_for(distance)), distance_(distance) {
    advance();
  }

  Pack<T> exchange(int value, Pack<T> incoming) {
    T* ring = memory_ + value * pitch_;
    store(ring + write_, incoming);
    return load(ring + read_);
  }

  void advance() {
    // The first pack of a ring repeats its last, so that no read has to wrap around.
    const Index last = pitch_ - kPack<T>;
    if (write_ == last) {
      for (int value = 0; value < kValues; ++value) {
        store(memory_ + value * pitch_, load(memory_ + value * pitch_ + last));
      }
      write_ = 0;
    }
    write_ += kPack<T>;
    read_ = write_ - distance_ + (write_ < distance_ ? last : 0);
  }

 private:
  static Index pitch_for(Index distance) { return (divide_up(distance, kPack<T>) + 2) * kPack<T>; }

  T* memory_;
  Index pitch_;
  Index distance_;
  Index write_ = 0;
  Index read_ = 0;
};

/// The pack that starts one item before `next`.
template <class Vector>
Vector one_back(Vector previous, Vector next) {
  if constexpr (sizeof(next[0]) == sizeof(float)) {
    return __builtin_shufflevector(previous, next, 7, 8, 9, 10, 11, 12, 13, 14);
  } else {
    return __builtin_shufflevector(previous, next, 3, 4, 5, 6);
  }
}

template <class T>
class ElementProduct<3, T> {
 public:
  ElementProduct(Device& device, const ElementOperator& matrix, const Passes& passes)
      : grid_(matrix.grid),
        modulus_(matrix.modulus.data()),
        reach_(passes.reach),
        per_part_(RowDelay::size(grid_.corner(2)) + PlaneDelay::size(grid_.corner(4)) + kCacheLine),
        rings_(device, count_parts(device, passes) * per_part_) {
    const UnitStiffness<kAxes, double> unit(matrix);
    for (int i = 0; i < kModes * kAxes * kAxes; ++i) {
      const int mode = i / (kAxes * kAxes);
      const int r = i / kAxes % kAxes;
      const int c = i % kAxes;
      double total = 0;
      for (int corner = 0; corner < kModes; ++corner) {
        total += (popcount(corner & partner(mode, r, c)) % 2 == 0 ? 1 : -1) * unit(0, corner, r, c);
      }
      stiffness_[mode][r][c] = static_cast<T>(total / kModes);
    }
  }

  /// Calls finish(node, forces) for each pack of nodes.
  template <class Finish>
  void apply(const Pass& pass, Span<const T> x, Finish finish) {
    // The elements before the stretch fill the rings.
    T* rings = rings_.data() + pass.stretch.part * per_part_;
    std::fill_n(rings, per_part_, T{});
    const Stretch stretch = pass.stretch;
    const auto body = [&](Index /*only*/) { sweep(stretch, x.data(), rings, finish); };
    run_items(body, 0, 1);
  }

 private:
  static constexpr int kAxes = 3;
  static constexpr int kModes = kCorners<kAxes>;
  static constexpr Index kCacheLine = 64 / sizeof(T);
  using RowDelay = Delay<T, kAxes * kModes / 2>;
  using PlaneDelay = Delay<T, 2 * kAxes>;
  using Modes = Pack<T>[kAxes][kModes];

  /// The only mode of component c that a force in `mode` of component r can come from.
  static constexpr int partner(int mode, int r, int c) { return mode ^ 1 << r ^ 1 << c; }

  static void load_modes(const Grid& grid, const T* x, Modes& modes) {
    DEXEL_UNROLL
    for (int c = 0; c < kAxes; ++c) {
      DEXEL_UNROLL
      for (int corner = 0; corner < kModes; ++corner) {
        modes[c][corner] = load(x + c * grid.stride() + grid.corner(corner));
      }
      DEXEL_UNROLL
      for (int i = 0; i < kAxes * kModes; ++i) {
        const int high = i % kModes;
        const int low = high & ~(1 << i / kModes);
        if (low != high) {
          const Pack<T> sum = modes[c][low] + modes[c][high];
          modes[c][high] = modes[c][low] - modes[c][high];
          modes[c][low] = sum;
        }
      }
    }
  }

  /// `mode` must not be 0.
  Pack<T> modal_force(const Modes& modes, int mode, int r) const {
    Pack<T> force = stiffness_[mode][r][r] * modes[r][mode];
    DEXEL_UNROLL
    for (int c = 0; c < kAxes; ++c) {
      const int from = partner(mode, r, c);
      // The twist along all three axes is coupled to nothing.
      if (c != r && from != 0 && mode != 7 && from != 7) {
        force += stiffness_[mode][r][c] * modes[c][from];
      }
    }
    return force;
  }

  template <class Finish>
  void sweep(Stretch stretch, const T* x, T* rings, Finish finish) const {
    const Grid grid = grid_;
    const float* modulus = modulus_;
    RowDelay rows(rings, grid.corner(2));
    PlaneDelay planes(rings + RowDelay::size(grid.corner(2)), grid_.corner(4));
    Pack<T> previous[kAxes] = {};
    for (Index pack = stretch.begin - reach_; pack < stretch.end; ++pack) {
      const Index node = pack * kPack<T>;
      Modes modes;
      load_modes(grid, x + node, modes);
      const Pack<T> scale = load_as<T>(modulus + node);
      Pack<T> force[kAxes];
      DEXEL_UNROLL
      for (int r = 0; r < kAxes; ++r) {
        // Each of these holds forces that are at nodes along y, then along z too.
        Pack<T> along[kModes / 2];
        DEXEL_UNROLL
        for (int i = 0; i < kModes / 2; ++i) {
          const int mode = (i & 1) + 2 * (i & 2);
          const Pack<T> odd = modal_force(modes, mode + 2, r);
          const Pack<T> even = mode == 0 ? odd : modal_force(modes, mode, r);
          along[i] = scale * (mode == 0 ? odd : even + odd) +
                     rows.exchange(r * kModes / 2 + i, scale * (mode == 0 ? -odd : even - odd));
        }
        DEXEL_UNROLL
        for (int i = 0; i < 2; ++i) {
          along[i] += along[i + 2] + planes.exchange(2 * r + i, along[i] - along[i + 2]);
        }
        const Pack<T> onward = along[0] - along[1];
        force[r] = along[0] + along[1] + one_back(std::exchange(previous[r], onward), onward);
      }
      rows.advance();
      planes.advance();
      if (pack >= stretch.begin) {
        finish(node, force);
      }
    }
  }

  Grid grid_;
  const float* modulus_;
  Index reach_;
  Index per_part_;
  Buffer<T> rings_;
  T stiffness_[kModes][kAxes][kAxes];
};

}  // namespace dexel::fem::DEXEL_BACKEND
