// The CPU's non-dominated sorting, after Zhang, Tian, Cheng and Jin's ENS-BS. In lexicographic
// order, only earlier members can dominate one, and the first objective need not be compared. Only
// layers.cu includes this.
#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <limits>
#include <numeric>
#include <vector>

#include "cuda/evolve/selection.h"
#include "cuda/runtime/algorithms.h"
#include "cuda/runtime/launch.h"

namespace dexel::evolve::cpu {

inline constexpr int kTailRows = kMaxObjectives - 1;
/// A member's objectives after the first.
using Tail = std::array<float, kTailRows>;

/// The tails of a layer's members, less some that later ones have made redundant.
class SweptLayer {
 public:
  int members() const { return members_; }

  bool dominates(const Tail& tail) const {
    for (auto block = blocks_.rbegin(); block != blocks_.rend(); ++block) {
      if (block->first_where(tail, std::less_equal{}) < kWidth) {
        return true;
      }
    }
    return false;
  }

  /// A tail takes the place of one that it covers, so a layer of thousands keeps a few hundred.
  void add(const Tail& tail) {
    ++members_;
    for (Block& block : blocks_) {
      if (const int place = block.first_where(tail, std::greater_equal{}); place < kWidth) {
        block.store(place, tail);
        return;
      }
    }
    blocks_.emplace_back().store(0, tail);
  }

 private:
  static constexpr int kWidth = 32;

  /// Free places are infinite, so they dominate nothing and every tail covers them.
  struct Block {
    float rows[kTailRows][kWidth];

    Block() {
      for (auto& row : rows) {
        std::ranges::fill(row, std::numeric_limits<float>::infinity());
      }
    }

    template <class Compare>
    int first_where(const Tail& tail, Compare compare) const {
      int first = kWidth;
#pragma GCC unroll 1
      for (int place = 0; place < kWidth; ++place) {
        int holds = 1;
        for (int k = 0; k < kTailRows; ++k) {
          holds &= compare(rows[k][place], tail[k]) ? 1 : 0;
        }
        first = dexel::min(first, place | (holds ^ 1) * kWidth);
      }
      return first;
    }

    void store(int place, const Tail& tail) {
      for (int k = 0; k < kTailRows; ++k) {
        rows[k][place] = tail[k];
      }
    }
  };

  std::vector<Block> blocks_;
  int members_ = 0;
};

inline float objective_or_zero(const Selection& in, int k, Index member) {
  // Adding zero turns -0 into 0.
  return k < in.objective_count ? in.objectives[Index{k} * in.members + member] + 0.0F : 0;
}

/// Whole numbers that sort as the floats do.
inline std::uint64_t sortable(float value) {
  const auto bits = bit_cast<std::uint32_t>(value);
  return bits ^ (bits >> 31U != 0 ? UINT32_MAX : 1U << 31U);
}

/// The sort is stable, so it takes two objectives at a time from the last, and equal members keep
/// their order.
inline Buffer<std::uint32_t> lexicographic_order(Device& device, const Selection& in) {
  Buffer<std::uint32_t> order(device, in.members);
  Buffer<std::uint64_t> keys(device, in.members);
  std::iota(order.data(), order.data() + in.members, 0);
  for (int k = (in.objective_count - 1) / 2 * 2; k >= 0; k -= 2) {
    for_each(device, "select: keys", in.members,
             [in, k, members = order.span(), out = keys.span()](Index i) {
               out[i] = sortable(objective_or_zero(in, k, members[i])) << 32U |
                        sortable(objective_or_zero(in, k + 1, members[i]));
             });
    algorithms::sort_by_key(device, keys, order);
  }
  return order;
}

/// Returns the last layer. A layer is dropped as soon as those before it hold enough survivors.
inline int sweep(const Selection& in, Span<const std::uint32_t> order) {
  std::vector<SweptLayer> layers;
  Index ranked = 0;
  for (Index at = 0; at < order.size(); ++at) {
    Tail tail;
    for (int k = 0; k < kTailRows; ++k) {
      tail[k] = objective_or_zero(in, k + 1, order[at]);
    }
    const auto layer = std::ranges::partition_point(
                           layers, [&](const SweptLayer& other) { return other.dominates(tail); }) -
                       layers.begin();
    if (layer == std::ssize(layers) && ranked >= in.survivors.size()) {
      in.layers[order[at]] = kUnranked;
      continue;
    }
    (layer < std::ssize(layers) ? layers[layer] : layers.emplace_back()).add(tail);
    in.layers[order[at]] = static_cast<int>(layer);
    for (++ranked; ranked - layers.back().members() >= in.survivors.size(); layers.pop_back()) {
      ranked -= layers.back().members();
    }
  }
  const auto count = static_cast<int>(layers.size());
  for (int member = 0; member < in.members; ++member) {
    in.layers[member] = in.layers[member] < count ? in.layers[member] : kUnranked;
  }
  return count - 1;
}

inline void sweep_layers(Device& device, const Selection& in, Span<int> last_layer) {
  const Buffer<std::uint32_t> order = lexicographic_order(device, in);
  // Its blocks take at most 13 MB.
  for_each(device, "select: layers", 1, [&](Index /*only*/) { last_layer[0] = sweep(in, order); });
}

}  // namespace dexel::evolve::cpu
