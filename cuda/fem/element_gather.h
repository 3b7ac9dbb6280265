// The product with the finest level, in which each node gathers its forces from its elements. For
// kernel files only.
#pragma once

#include "cuda/fem/passes.h"
#include "cuda/fem/unit_stiffness.h"

namespace dexel::fem::DEXEL_BACKEND {

template <int D, class T, class Finish>
struct ElementGather {
  Grid grid;
  UnitStiffness<D, T> stiffness;
  const float* modulus;
  const T* x;
  Finish finish;

  /// Adds the forces from the neighbours that are off the node along the axes in `apart`. Their
  /// blocks are one block up to signs, times the sum of the moduli of the elements in between.
  DEXEL_DEVICE void add_neighbours(Index node, int apart, const Pack<T> (&moduli)[kCorners<D>],
                                   Pack<T> (&force)[D]) const {
    Pack<T> sums[D * D] = {};
    DEXEL_UNROLL
    for (int behind = 0; behind <= apart; ++behind) {
      if ((behind & ~apart) != 0) {
        continue;
      }
      const Index step = grid.corner(apart ^ behind) - grid.corner(behind);
      DEXEL_UNROLL
      for (int entry = 0; entry < D * D; ++entry) {
        const T* component = x + node + entry % D * grid.stride();
        const Pack<T> term = shared_modulus<D>(moduli, apart, behind, entry / D, entry % D) *
                             (load(component + step) - load(component));
        sums[entry] = behind == 0 ? term : sums[entry] + term;
      }
    }
    DEXEL_UNROLL
    for (int entry = 0; entry < D * D; ++entry) {
      force[entry / D] += stiffness(0, apart, entry / D, entry % D) * sums[entry];
    }
  }

  DEXEL_DEVICE void operator()(Index pack) const {
    const Index node = pack * kPack<T>;
    Pack<T> moduli[kCorners<D>];
    load_moduli<D, T>(grid, modulus + node, moduli);
    Pack<T> force[D] = {};
    DEXEL_UNROLL
    for (int apart = 1; apart < kCorners<D>; ++apart) {
      add_neighbours(node, apart, moduli, force);
    }
    finish(node, force);
  }
};

template <int D, class T>
class ElementProduct {
 public:
  ElementProduct(Device& /*device*/, const ElementOperator& matrix, const Passes& /*passes*/)
      : matrix_(matrix), stiffness_(matrix) {}

  /// Calls finish(node, forces) for each pack of nodes.
  template <class Finish>
  void apply(const Pass& pass, Span<const T> x, Finish finish) {
    pass.for_each(ElementGather<D, T, Finish>{matrix_.grid, stiffness_, matrix_.modulus.data(),
                                              x.data(), finish});
  }

 private:
  ElementOperator matrix_;
  UnitStiffness<D, T> stiffness_;
};

}  // namespace dexel::fem::DEXEL_BACKEND
