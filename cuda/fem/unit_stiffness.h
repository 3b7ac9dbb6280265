// The stiffness of an element with unit modulus, small enough to be a kernel's argument. For kernel
// files only.
#pragma once

#include "cuda/fem/pack.h"
#include "cuda/fem/stiffness.h"

namespace dexel::fem::DEXEL_BACKEND {

/// The sign that entry (r, c) of a block takes when the first corner is mirrored into `corner`.
DEXEL_HOST_DEVICE inline float mirror_sign(int corner, int r, int c) {
  return ((corner >> r ^ corner >> c) & 1) != 0 ? -1.0F : 1.0F;
}

/// The moduli of the elements around a pack of nodes, by the corner that the node is of each.
template <int D, class T>
DEXEL_DEVICE void load_moduli(const Grid& grid, const float* modulus,
                              Pack<T> (&moduli)[kCorners<D>]) {
  DEXEL_UNROLL
  for (int own = 0; own < kCorners<D>; ++own) {
    moduli[own] = load_as<T>(modulus - grid.corner(own));
  }
}

/// The factor on entry (r, c) of the block from corner 0 to corner `apart`, for the neighbour that
/// is off the node along the axes in `apart`, and behind it along those in `behind`.
template <int D, class Values>
DEXEL_DEVICE Values shared_modulus(const Values (&moduli)[kCorners<D>], int apart, int behind,
                                   int r, int c) {
  const float sign = mirror_sign(behind, r, c);
  Values total = moduli[behind];
  DEXEL_UNROLL
  for (int own = behind + 1; own < kCorners<D>; ++own) {
    if ((own & apart) == behind) {
      total = mirror_sign(own, r, c) == sign ? total + moduli[own] : total - moduli[own];
    }
  }
  return sign < 0 ? -total : total;
}

/// A box is its own mirror image, so the first corner's blocks give the others', up to signs. With
/// constant indices a GPU takes an entry as an operand, and loads nothing.
template <int D, class T>
class UnitStiffness {
 public:
  explicit UnitStiffness(const ElementOperator& matrix) {
    for (int i = 0; i < kCorners<D> * D * D; ++i) {
      entries_[i] = static_cast<T>(matrix.host_stiffness[i]);
    }
  }

  DEXEL_HOST_DEVICE T operator()(int corner, int other, int r, int c) const {
    const T entry = entries_[((corner ^ other) * D + r) * D + c];
    return mirror_sign(corner, r, c) < 0 ? -entry : entry;
  }

 private:
  T entries_[kCorners<D> * D * D];
};

}  // namespace dexel::fem::DEXEL_BACKEND
