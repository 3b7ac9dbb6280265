// Small kernels with known faults, their sound twins, and kernels with known counts.
#pragma once

#include <cuda_runtime_api.h>

namespace dexel::planted {

using Kernel = void (*)(int* data, int n);

/// data[i] = i + n, for thread i
__global__ void number(int* data, int n);
/// data[i] += n
__global__ void increase(int* data, int n);
/// data[i * n] = 1
__global__ void stride(int* data, int n);
/// Stores a word at byte n.
__global__ void store_at_byte(int* data, int n);
__global__ void overrun_shared(int* data, int n);
__global__ void read_fresh_shared(int* data, int n);
__global__ void overrun_local(int* data, int n);
/// Copies n structures with padding, after writing only their members.
__global__ void copy_padded(int* data, int n);
__global__ void write_own_byte(int* data, int n);

/// The first n threads of each block add one to data[0].
__global__ void count_plainly(int* data, int n);
__global__ void count_atomically(int* data, int n);
__global__ void count_then_peek(int* data, int n);
/// Reverses a block's numbers through shared memory; n is 0 for no barrier, 1 for __syncwarp and
/// 2 for __syncthreads.
__global__ void reverse(int* data, int n);
/// Every thread reads data[0], and the last one then overwrites it, after a barrier if n is 1.
__global__ void overwrite_after_reads(int* data, int n);
/// The last block to arrive adds up the others' numbers in data[1], after fences if n is 1.
__global__ void last_block_adds(int* data, int n);
/// Every thread takes a lock, and adds one to data[1].
__global__ void count_under_lock(int* data, int n);
/// Records the threads in their order of arrival, from data[1] on.
__global__ void take_tickets(int* data, int n);
__global__ void wait_for_other_block(int* data, int n);
__global__ void split_barrier(int* data, int n);
__global__ void shuffle_with_absent_lanes(int* data, int n);

__global__ void use_dynamic_shared(int* data, int n);
__global__ void fail_assertion(int* data, int n);
__global__ void use_unknown_instruction(int* data, int n);
/// The first n lanes of each warp do long work.
__global__ void work_in_some_lanes(int* data, int n);
/// Lanes loop for different times and then record the active mask.
__global__ void diverge_and_rejoin(int* data, int n);
/// Writes kCollectiveResults words for each thread.
__global__ void use_collectives(int* data, int n);
constexpr int kCollectiveResults = 10;

}  // namespace dexel::planted
