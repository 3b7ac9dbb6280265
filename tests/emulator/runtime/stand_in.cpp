#include "tests/emulator/stand_in.h"

#include "tests/emulator/fault.h"
#include "tests/emulator/runtime/gpu.h"

namespace dexel::emulator {

void enqueue(cudaStream_t stream, const std::string& name, std::function<void()> work) {
  runtime_action(name.c_str(), [&](Gpu& device) {
    device.enqueue(stream, name, std::move(work));
    ++device.counts.launches;
    ++device.counts.kernels[name].launches;
  });
}

void report_fault(const std::string& message) {
  const std::lock_guard lock(gpu().mutex);
  gpu().fail(message, cudaErrorInvalidValue);
}

std::size_t device_bytes_at(const void* pointer) {
  const std::lock_guard lock(gpu().mutex);
  const Region* region = gpu().machine.memory.find(address_of(pointer));
  if (region == nullptr || !region->contains(address_of(pointer), 1)) {
    return 0;
  }
  // Queued work may use memory whose release is queued behind it.
  if (gpu().is_working ? !region->is_open() : region->is_free_requested) {
    return 0;
  }
  return region->base() + region->size() - address_of(pointer);
}

void* access(const void* device, std::size_t bytes, std::size_t alignment, Use use) {
  if (!gpu().is_working) {
    throw Fault("only queued work may touch device memory");
  }
  if (bytes == 0) {
    return nullptr;
  }
  const std::uint64_t address = address_of(device);
  const Ordering& ordering = gpu().machine.ordering;
  Region& region = gpu().machine.memory.require(address, bytes);
  if (address % alignment != 0) {
    throw Fault("misaligned access at " + region.describe(address));
  }
  if (use != Use::kWrite && !region.read(ordering, ordering.stamp(0), address, bytes)) {
    std::uint64_t first = address;
    while (region.is_written(first)) {
      ++first;
    }
    throw Fault("read of never written memory at " + region.describe(first));
  }
  if (use != Use::kRead) {
    region.write(ordering, ordering.stamp(0), address, bytes);
  }
  return region.data(address);
}

}  // namespace dexel::emulator
