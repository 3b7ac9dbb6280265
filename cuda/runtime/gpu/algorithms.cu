// Launches carry our names, so Thrust's own ranges would only hide them.
#define CCCL_DISABLE_NVTX

#include <thrust/execution_policy.h>
#include <thrust/reduce.h>
#include <thrust/scan.h>
#include <thrust/sort.h>

#include "cuda/runtime/algorithms.h"
#include "cuda/runtime/gpu/check.h"

namespace dexel::algorithms::gpu {
namespace {

/// Gives Thrust its scratch memory from the device's pool, which spares it a wait.
struct PoolAllocator {
  using value_type = char;
  Device* device;

  char* allocate(std::ptrdiff_t bytes) const { return static_cast<char*>(device->allocate(bytes)); }
  void deallocate(char* memory, std::size_t bytes) const { device->release(memory, bytes); }
};

auto policy(Device& device) {
  return thrust::cuda::par_nosync(PoolAllocator{&device}).on(stream_of(device));
}

}  // namespace

void exclusive_scan(Device& device, Span<std::uint32_t> values) {
  device.launch("scan", values.size(), [&] {
    thrust::exclusive_scan(policy(device), values.data(), values.data() + values.size(),
                           values.data(), 0U);
  });
}

void sort_by_key(Device& device, Span<std::uint64_t> keys, Span<std::uint32_t> values) {
  device.launch("sort", keys.size(), [&] {
    thrust::stable_sort_by_key(policy(device), keys.data(), keys.data() + keys.size(),
                               values.data());
  });
}

std::uint64_t reduce(Device& device, Span<const std::uint32_t> values) {
  std::uint64_t total = 0;
  device.launch("reduce", values.size(), [&] {
    total = thrust::reduce(policy(device), values.data(), values.data() + values.size(), total);
  });
  return total;
}

}  // namespace dexel::algorithms::gpu
