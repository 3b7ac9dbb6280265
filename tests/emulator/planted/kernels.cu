#undef NDEBUG
#include <cassert>

#include "tests/emulator/planted/kernels.h"

namespace dexel::planted {
namespace {

constexpr unsigned kAll = 0xFFFFFFFF;

__device__ int thread() {
  return blockIdx.x * blockDim.x + threadIdx.x;
}

struct Padded {
  char tag;
  double value;
};

__device__ __noinline__ void copy_one(Padded* to, const Padded* from) {
  *to = *from;
}

}  // namespace

__global__ void number(int* data, int n) {
  data[thread()] = thread() + n;
}

__global__ void increase(int* data, int n) {
  data[thread()] += n;
}

__global__ void stride(int* data, int n) {
  data[thread() * n] = 1;
}

__global__ void store_at_byte(int* data, int n) {
  *reinterpret_cast<int*>(reinterpret_cast<char*>(data) + n) = 1;
}

__global__ void overrun_shared(int* data, int n) {
  __shared__ int first[32];
  __shared__ int second[32];
  first[threadIdx.x + n] = second[threadIdx.x] = n;
  __syncthreads();
  data[thread()] = first[n] + second[n];
}

__global__ void read_fresh_shared(int* data, int n) {
  __shared__ int values[64];
  values[threadIdx.x] = n;
  __syncthreads();
  data[thread()] = values[n] + 1;
}

__global__ void overrun_local(int* data, int n) {
  int values[8];
  for (int i = 0; i < 8; ++i) {
    values[i] = data[i];
  }
  data[0] = values[n];
}

__global__ void copy_padded(int* data, int n) {
  auto* items = reinterpret_cast<Padded*>(data);
  items[thread()].tag = 'a';
  items[thread()].value = thread();
  copy_one(items + n + thread(), items + thread());
}

__global__ void write_own_byte(int* data, int n) {
  reinterpret_cast<char*>(data)[thread()] = n;
}

__global__ void count_plainly(int* data, int n) {
  if (threadIdx.x < n) {
    data[0] += 1;
  }
}

__global__ void count_atomically(int* data, int n) {
  if (threadIdx.x < n) {
    atomicAdd(data, 1);
  }
}

__global__ void count_then_peek(int* data, int /*n*/) {
  atomicAdd(data, 1);
  data[1 + thread()] = data[0];
}

__global__ void reverse(int* data, int n) {
  __shared__ int values[64];
  values[threadIdx.x] = 0;
  __syncthreads();
  values[threadIdx.x] = thread();
  if (n == 1) {
    __syncwarp();
  }
  if (n == 2) {
    __syncthreads();
  }
  data[thread()] = values[blockDim.x - 1 - threadIdx.x];
}

__global__ void overwrite_after_reads(int* data, int n) {
  data[1 + thread()] = data[0];
  if (n == 1) {
    __syncthreads();
  }
  if (thread() == gridDim.x * blockDim.x - 1) {
    data[0] = 7;
  }
}

__global__ void last_block_adds(int* data, int n) {
  data[2 + blockIdx.x] = blockIdx.x;
  if (n == 1) {
    __threadfence();
  }
  if (atomicAdd(data, 1) + 1 != gridDim.x) {
    return;
  }
  if (n == 1) {
    __threadfence();
  }
  for (unsigned block = 0; block < gridDim.x; ++block) {
    data[1] += data[2 + block];
  }
}

__global__ void count_under_lock(int* data, int /*n*/) {
  while (atomicCAS(data, 0, 1) != 0) {
  }
  __threadfence();
  data[1] += 1;
  __threadfence();
  atomicExch(data, 0);
}

__global__ void take_tickets(int* data, int /*n*/) {
  data[1 + atomicAdd(data, 1)] = thread();
}

__global__ void wait_for_other_block(int* data, int /*n*/) {
  atomicAdd(data, 1);
  while (*static_cast<volatile int*>(data) < gridDim.x) {
  }
}

__global__ void split_barrier(int* data, int n) {
  if (threadIdx.x < n) {
    data[thread()] = 1;
    __syncthreads();
  } else {
    __syncthreads();
    atomicAdd(data + thread(), 2);
  }
}

__global__ void shuffle_with_absent_lanes(int* data, int n) {
  if (threadIdx.x < n) {
    data[thread()] = __shfl_sync(kAll, thread(), 0);
  }
  __syncthreads();
}

__global__ void use_dynamic_shared(int* data, int n) {
  extern __shared__ int dynamic[];
  dynamic[n] = n;
  __syncthreads();
  data[0] = dynamic[data[0]];
}

__global__ void fail_assertion(int* /*data*/, int n) {
  assert(n > 0);
}

__global__ void use_unknown_instruction(int* /*data*/, int /*n*/) {
  asm volatile("pmevent 1;");
}

__global__ void work_in_some_lanes(int* data, int n) {
  if (threadIdx.x % 32 >= n) {
    return;
  }
  unsigned state = thread();
  for (int i = 0; i < 1000; ++i) {
    state = (state ^ state >> 7) * 2654435761U;
  }
  data[thread()] = state;
}

__global__ void diverge_and_rejoin(int* data, int n) {
  int* own = data + 3 * thread();
  for (int round = 0; round < n; ++round) {
    own[0] &= __activemask();
    if ((thread() + round) % 3 == 0) {
      continue;
    }
    for (int i = 0; i < thread(); ++i) {
      if (atomicAdd(own + 2, 1) % 7 == 6) {
        break;
      }
    }
  }
  own[1] = __activemask();
}

__global__ void use_collectives(int* data, int n) {
  const int self = thread();
  int* out = data + kCollectiveResults * self;
  out[0] = __shfl_sync(kAll, self, n, 8);
  out[1] = __shfl_up_sync(kAll, self, n, 16);
  out[2] = __shfl_down_sync(kAll, self, n);
  out[3] = __shfl_xor_sync(kAll, self, n);
  out[4] = __ballot_sync(kAll, self % n == 0);
  out[5] = __any_sync(kAll, self == n) + 2 * __all_sync(kAll, self >= n);
  out[6] = __match_any_sync(kAll, static_cast<unsigned long long>(self % n) << 32);
  int same = 0;
  out[7] = __match_all_sync(kAll, self < 40, &same) + 2 * same;
  out[8] = __syncthreads_count(self % n == 0);
  out[9] = __syncthreads_or(self == n) + 2 * __syncthreads_and(self != n);
}

}  // namespace dexel::planted
