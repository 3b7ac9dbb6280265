// The GPU's side of the launches listed in launch.h, which includes this.
#pragma once

#include "cuda/runtime/gpu/check.h"

namespace dexel {
inline namespace on_gpu {

inline constexpr int kBlock = 128;

__device__ inline Index thread_index() {
  return Index{blockIdx.x} * kBlock + threadIdx.x;
}

inline unsigned blocks_for(Index threads) {
  return static_cast<unsigned>(divide_up(threads, kBlock));
}

template <class Body>
__global__ void __launch_bounds__(kBlock) item_kernel(Index count, Body body) {
  if (thread_index() < count) {
    body(thread_index());
  }
}

template <class Body>
__global__ void __launch_bounds__(kBlock) grid_kernel(GridSize size, Index count, Body body) {
  if (thread_index() < count) {
    const auto row = static_cast<unsigned>(thread_index() / size.x);
    body(static_cast<int>(thread_index() - Index{row} * size.x), static_cast<int>(row % size.y),
         static_cast<int>(row / size.y));
  }
}

template <class Body>
__global__ void __launch_bounds__(kBlock) warp_kernel(Index count, Body body) {
  if (thread_index() / kWarp < count) {
    body(thread_index() / kWarp);
  }
}

/// Each block adds up its share of the terms.
template <class Term>
__global__ void __launch_bounds__(kBlock) sum_kernel(Index count, Term term, double* totals) {
  __shared__ double warp_totals[kBlock / kWarp];
  double total = 0;
  for (Index i = thread_index(); i < count; i += Index{gridDim.x} * kBlock) {
    total += term(i);
  }
  total = warp_sum(total);
  if (lane() == 0) {
    warp_totals[threadIdx.x / kWarp] = total;
  }
  __syncthreads();
  if (threadIdx.x == 0) {
    for (int warp = 1; warp < kBlock / kWarp; ++warp) {
      total += warp_totals[warp];
    }
    totals[blockIdx.x] = total;
  }
}

struct StoredTerm {
  const double* terms;
  __device__ double operator()(Index i) const { return terms[i]; }
};

template <class Body>
void for_each(Device& device, const char* name, Index count, Body body, Index /*grain*/ = 0) {
  if (count > 0) {
    device.launch(name, count, [&] {
      item_kernel<<<blocks_for(count), kBlock, 0, stream_of(device)>>>(count, body);
    });
  }
}

template <class Body>
void for_each_grid(Device& device, const char* name, GridSize size, Body body,
                   Index /*grain*/ = 0) {
  const Index count = Index{size.x} * size.y * size.z;
  if (count > 0) {
    device.launch(name, count, [&] {
      grid_kernel<<<blocks_for(count), kBlock, 0, stream_of(device)>>>(size, count, body);
    });
  }
}

template <class Body>
void for_each_warp(Device& device, const char* name, Index count, Body body, Index /*grain*/ = 0) {
  if (count > 0) {
    device.launch(name, count, [&] {
      warp_kernel<<<blocks_for(count * kWarp), kBlock, 0, stream_of(device)>>>(count, body);
    });
  }
}

template <class Term>
void sum(Device& device, const char* name, Index count, Term term, Span<double> total) {
  constexpr Index kMostBlocks = 1024;
  const Index wanted = divide_up(count, 4 * kBlock);
  const Index blocks = wanted < kMostBlocks ? wanted : kMostBlocks;
  const cudaStream_t stream = stream_of(device);
  device.launch(name, count, [&] {
    if (blocks <= 1) {
      sum_kernel<<<1, kBlock, 0, stream>>>(count, term, total.data());
      return;
    }
    Buffer<double> partial(device, blocks);
    sum_kernel<<<static_cast<unsigned>(blocks), kBlock, 0, stream>>>(count, term, partial.data());
    sum_kernel<<<1, kBlock, 0, stream>>>(blocks, StoredTerm{partial.data()}, total.data());
  });
}

}  // namespace on_gpu
}  // namespace dexel
