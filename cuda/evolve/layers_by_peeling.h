// The GPU's non-dominated sorting, as Deb's: each member counts its dominators, and each layer that
// is peeled off is taken from the counts. Only layers.cu includes this, under nvcc.
#pragma once

#include "cuda/evolve/selection.h"
#include "cuda/runtime/launch.h"

namespace dexel::evolve::gpu {

inline constexpr int kPeelingThreads = 1024;

struct alignas(16) ObjectivePoint {
  float values[kMaxObjectives];
};

/// Members are padded to whole words, with points that dominate nothing.
struct Dominance {
  int words;
  ObjectivePoint* points;
  std::uint32_t* bits;
  int* counts;

  __host__ __device__ int padded() const { return words * kWarp; }
  /// Bit b says that member 32 * word + b dominates `member`.
  __device__ std::uint32_t& at(int word, int member) const {
    return bits[Index{word} * padded() + member];
  }
};

/// An equal member dominates only those after it.
inline void find_dominators(Device& device, const Selection in, const Dominance matrix) {
  for_each(device, "select: pad", matrix.padded(), [=] __device__(Index i) {
    ObjectivePoint point{};
#pragma unroll
    for (int k = 0; k < kMaxObjectives; ++k) {
      const bool given = k < in.objective_count && i < in.members;
      point.values[k] = given ? in.objectives[k * in.members + i] : (i < in.members ? 0 : INFINITY);
    }
    matrix.points[i] = point;
    matrix.counts[i] = i < in.members ? 0 : -1;
  });
  const auto compare_with_word = [=] __device__(int member, int word, int /*z*/) {
    const ObjectivePoint mine = matrix.points[member];
    std::uint32_t no_worse = 0;
    std::uint32_t no_better = 0;
#pragma unroll
    for (int bit = 0; bit < kWarp; ++bit) {
      const ObjectivePoint theirs = matrix.points[word * kWarp + bit];
      bool below = true;
      bool above = true;
#pragma unroll
      for (int k = 0; k < kMaxObjectives; ++k) {
        below &= theirs.values[k] <= mine.values[k];
        above &= theirs.values[k] >= mine.values[k];
      }
      no_worse |= below ? 1U << bit : 0;
      no_better |= above ? 1U << bit : 0;
    }
    const int earlier = dexel::clamp(member - word * kWarp, 0, kWarp);
    const auto later = static_cast<std::uint32_t>(UINT64_MAX << earlier);
    const std::uint32_t bits = member < in.members ? no_worse & ~(no_better & later) : 0;
    matrix.at(word, member) = bits;
    if (bits != 0) {
      atomic_add(&matrix.counts[member], __popc(bits));
    }
  };
  for_each_grid(device, "select: dominance", {matrix.padded(), matrix.words, 1}, compare_with_word);
}

/// One block. A member is always with the same thread, and its count is -1 once it has a layer.
static __global__ void __launch_bounds__(kPeelingThreads)
    peel_kernel(const Selection in, const Dominance matrix, int* last_layer) {
  // The layers so far are a list of pieces, each the members that a layer has in one word. Those of
  // the newest layer are in a ring.
  constexpr int kRing = kMaxMembers / kWarp;
  __shared__ uint2 ring[kRing];
  __shared__ unsigned pieces;
  __shared__ int ranked;
  if (threadIdx.x == 0) {
    pieces = 0;
    ranked = 0;
  }
  for (int i = threadIdx.x; i < in.members; i += blockDim.x) {
    in.layers[i] = kUnranked;
  }
  unsigned first = 0;
  for (int layer = 0;; ++layer) {
    __syncthreads();
    for (int i = threadIdx.x; i < matrix.padded(); i += blockDim.x) {
      const bool joins = matrix.counts[i] == 0;
      const std::uint32_t bits = warp_ballot(joins);
      if (joins) {
        in.layers[i] = layer;
      }
      if (bits != 0 && lane() == 0) {
        ring[atomicAdd(&pieces, 1) % kRing] = {static_cast<unsigned>(i / kWarp), bits};
        atomicAdd(&ranked, __popc(bits));
      }
    }
    __syncthreads();
    if (ranked >= in.survivors.size()) {
      if (threadIdx.x == 0) {
        *last_layer = layer;
      }
      return;
    }
    const unsigned end = pieces;
    for (int i = threadIdx.x; i < matrix.padded(); i += blockDim.x) {
      int count = matrix.counts[i];
      const bool stays = count > 0;
      for (unsigned piece = warp_any(stays) ? first : end; piece < end; ++piece) {
        const uint2 peeled = ring[piece % kRing];
        count -= __popc(matrix.at(static_cast<int>(peeled.x), i) & peeled.y);
      }
      matrix.counts[i] = stays ? count : -1;
    }
    first = end;
  }
}

inline void peel_layers(Device& device, const Selection& in, Span<int> last_layer) {
  const int words = divide_up(in.members, kWarp);
  const int padded = words * kWarp;
  Buffer<ObjectivePoint> points(device, padded);
  Buffer<std::uint32_t> bits(device, Index{padded} * words);
  Buffer<int> counts(device, padded);
  const Dominance matrix{words, points.data(), bits.data(), counts.data()};
  find_dominators(device, in, matrix);
  device.launch("select: layers", in.members, [&] {
    const int threads = dexel::min(padded, kPeelingThreads);
    peel_kernel<<<1, threads, 0, stream_of(device)>>>(in, matrix, last_layer.data());
  });
}

}  // namespace dexel::evolve::gpu
