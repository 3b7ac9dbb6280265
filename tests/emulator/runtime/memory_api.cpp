// The runtime's functions that allocate, copy and fill memory.
#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "tests/emulator/fault.h"
#include "tests/emulator/runtime/gpu.h"
#include "tests/emulator/stand_in.h"

using namespace dexel::emulator;

namespace {

/// Memory counts against the limit from the call on, and exists once its stream gets there.
cudaError_t allocate(Gpu& device, void** pointer, std::size_t bytes,
                     std::optional<cudaStream_t> stream) {
  *pointer = nullptr;
  if (bytes == 0) {
    return cudaSuccess;
  }
  if (bytes >
      device.settings.memory_bytes - std::min(device.used_bytes, device.settings.memory_bytes)) {
    return cudaErrorMemoryAllocation;
  }
  Region& region = device.machine.memory.reserve(bytes);
  if (stream) {
    device.streams.enqueue(device.stream_index(*stream), [&region] { region.open(); });
  } else {
    region.open();
  }
  device.used_bytes += bytes;
  device.counts.peak_bytes = std::max<std::uint64_t>(device.counts.peak_bytes, device.used_bytes);
  ++device.counts.allocations;
  *pointer = pointer_to(region.base());
  return cudaSuccess;
}

Region& release(Gpu& device, void* pointer) {
  Region* region = device.machine.memory.find(address_of(pointer));
  if (region == nullptr || region->base() != address_of(pointer)) {
    throw Fault("the pointer is not the start of a device allocation");
  }
  if (std::exchange(region->is_free_requested, true)) {
    throw Fault("the memory is freed twice");
  }
  device.used_bytes -= region->size();
  return *region;
}

/// The pinned block that holds the range, or null for pageable memory.
PinnedMemory* find_pinned(Gpu& device, const std::byte* host, std::size_t bytes) {
  auto block = device.pinned.upper_bound(host);
  if (block == device.pinned.begin()) {
    return nullptr;
  }
  --block;
  const std::size_t offset = address_of(host) - address_of(block->first);
  if (offset >= block->second.bytes) {
    return nullptr;
  }
  if (bytes > block->second.bytes - offset) {
    throw Fault("out of bounds of the pinned memory");
  }
  return &block->second;
}

/// Copies out of device memory. Bytes that were never written arrive as poison, and are passed to
/// `on_gap` by offset and count.
void copy_out(Gpu& device, std::byte* to, std::uint64_t from, std::size_t bytes,
              const std::function<void(std::size_t, std::size_t)>& on_gap) {
  const Ordering& ordering = device.machine.ordering;
  Region& region = device.machine.memory.require(from, bytes);
  const bool is_written = region.read(ordering, ordering.stamp(0), from, bytes);
  std::memcpy(to, region.data(from), bytes);
  for (std::size_t begin = 0; !is_written && begin < bytes; ++begin) {
    std::size_t end = begin;
    while (end < bytes && !region.is_written(from + end)) {
      ++end;
    }
    if (end == begin) {
      continue;
    }
    poison(to + begin, end - begin);
    on_gap(begin, end - begin);
    begin = end;
  }
}

std::function<void()> upload(Gpu& device, void* to, const std::byte* from, std::size_t bytes) {
  device.counts.bytes_to_device += bytes;
  const PinnedMemory* pinned = find_pinned(device, from, bytes);
  const std::uint64_t downloads = pinned != nullptr ? pinned->downloads : 0;
  // Pageable memory is staged before the call returns. Pinned memory is read when the copy runs.
  return [=, staged = std::vector(from, from + bytes)] {
    if (pinned != nullptr && pinned->downloads == downloads &&
        std::memcmp(from, staged.data(), bytes) != 0) {
      throw Fault("missing synchronisation: the host changed pinned memory before it was copied");
    }
    std::memcpy(access(to, bytes, 1, Use::kWrite), pinned != nullptr ? from : staged.data(), bytes);
  };
}

std::function<void()> download(Gpu& device, std::byte* to, std::uint64_t from, std::size_t bytes) {
  device.counts.bytes_to_host += bytes;
  PinnedMemory* pinned = find_pinned(device, to, bytes);
  return [=, &device] {
    copy_out(device, to, from, bytes, [](std::size_t, std::size_t) {});
    if (pinned != nullptr) {
      ++pinned->downloads;
    }
  };
}

std::function<void()> copy_on_device(Gpu& device, std::uint64_t to, std::uint64_t from,
                                     std::size_t bytes) {
  if (to < from + bytes && from < to + bytes) {
    throw Fault("the source and the destination overlap");
  }
  return [=, &device] {
    auto* target = static_cast<std::byte*>(access(pointer_to(to), bytes, 1, Use::kWrite));
    copy_out(device, target, from, bytes, [&](std::size_t offset, std::size_t count) {
      device.machine.memory.require(to, bytes).mark_never_written(to + offset, count);
    });
  };
}

std::string named(const char* operation) {
  const std::string range = current_range();
  return range.empty() ? operation : fmt::format("{} in '{}'", operation, range);
}

void copy(Gpu& device, void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
          cudaStream_t stream) {
  if (bytes == 0) {
    return;
  }
  if (to == nullptr || from == nullptr) {
    throw Fault("a pointer is null");
  }
  const bool is_to_device = is_global_address(address_of(to));
  const bool is_from_device = is_global_address(address_of(from));
  const cudaMemcpyKind actual =
      is_from_device ? (is_to_device ? cudaMemcpyDeviceToDevice : cudaMemcpyDeviceToHost)
                     : (is_to_device ? cudaMemcpyHostToDevice : cudaMemcpyHostToHost);
  if (kind != cudaMemcpyDefault && kind != actual) {
    throw Fault("the direction does not match the pointers");
  }
  std::function<void()> work = [=] { std::memcpy(to, from, bytes); };
  if (actual == cudaMemcpyHostToDevice) {
    work = upload(device, to, static_cast<const std::byte*>(from), bytes);
  }
  if (actual == cudaMemcpyDeviceToHost) {
    work = download(device, static_cast<std::byte*>(to), address_of(from), bytes);
  }
  if (actual == cudaMemcpyDeviceToDevice) {
    work = copy_on_device(device, address_of(to), address_of(from), bytes);
  }
  device.enqueue(stream, named("a copy"), std::move(work));
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

cudaError_t cudaMalloc(void** pointer, std::size_t bytes) {
  return runtime_call(__func__, [&](Gpu& device) { return allocate(device, pointer, bytes, {}); });
}

cudaError_t cudaMallocAsync(void** pointer, std::size_t bytes, cudaStream_t stream) {
  return runtime_call(__func__,
                      [&](Gpu& device) { return allocate(device, pointer, bytes, stream); });
}

cudaError_t cudaFree(void* pointer) {
  return runtime_action(__func__, [&](Gpu& device) {
    if (pointer == nullptr) {
      return;
    }
    device.wait_for_all();
    release(device, pointer).close();
  });
}

cudaError_t cudaFreeAsync(void* pointer, cudaStream_t stream) {
  return runtime_action(__func__, [&](Gpu& device) {
    if (pointer == nullptr) {
      return;
    }
    Region& region = release(device, pointer);
    device.streams.enqueue(device.stream_index(stream), [&region] { region.close(); });
  });
}

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  return runtime_action(__func__, [&](Gpu& device) {
    *total = device.settings.memory_bytes;
    *free = *total - std::min(*total, device.used_bytes);
  });
}

// The emulated pool keeps nothing: what is freed is free at once.
cudaError_t cudaDeviceGetDefaultMemPool(cudaMemPool_t* pool, int device) {
  *pool = reinterpret_cast<cudaMemPool_t>(&gpu());
  return cudaSetDevice(device);
}

cudaError_t cudaMemPoolSetAttribute(cudaMemPool_t /*pool*/, cudaMemPoolAttr /*which*/,
                                    void* /*value*/) {
  return runtime_action(__func__, [](Gpu&) {});
}

cudaError_t cudaMemPoolGetAttribute(cudaMemPool_t /*pool*/, cudaMemPoolAttr which, void* value) {
  return runtime_action(__func__, [&](Gpu& device) {
    const bool is_peak =
        which == cudaMemPoolAttrReservedMemHigh || which == cudaMemPoolAttrUsedMemHigh;
    if (!is_peak && which != cudaMemPoolAttrReservedMemCurrent &&
        which != cudaMemPoolAttrUsedMemCurrent) {
      throw Fault("the emulator does not know this attribute");
    }
    *static_cast<std::uint64_t*>(value) = is_peak ? device.counts.peak_bytes : device.used_bytes;
  });
}

cudaError_t cudaMemPoolTrimTo(cudaMemPool_t /*pool*/, std::size_t /*keep*/) {
  return runtime_action(__func__, [](Gpu&) {});
}

cudaError_t cudaHostAlloc(void** pointer, std::size_t bytes, unsigned /*flags*/) {
  *pointer = nullptr;
  return runtime_call(__func__, [&](Gpu& device) {
    if (bytes == 0) {
      return cudaSuccess;
    }
    if (posix_memalign(pointer, 256, bytes) != 0) {
      return cudaErrorMemoryAllocation;
    }
    poison(static_cast<std::byte*>(*pointer), bytes);
    device.pinned[static_cast<std::byte*>(*pointer)].bytes = bytes;
    return cudaSuccess;
  });
}

cudaError_t cudaMallocHost(void** pointer, std::size_t bytes) {
  return cudaHostAlloc(pointer, bytes, 0);
}

cudaError_t cudaFreeHost(void* pointer) {
  return runtime_action(__func__, [&](Gpu& device) {
    if (pointer == nullptr) {
      return;
    }
    device.wait_for_all();
    if (device.pinned.erase(static_cast<std::byte*>(pointer)) == 0) {
      throw Fault("the memory is not pinned");
    }
    std::free(pointer);
  });
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  return runtime_action(__func__,
                        [&](Gpu& device) { copy(device, to, from, bytes, kind, stream); });
}

cudaError_t cudaMemcpy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) {
  return runtime_action(__func__, [&](Gpu& device) {
    copy(device, to, from, bytes, kind, nullptr);
    device.wait(nullptr);
  });
}

cudaError_t cudaMemsetAsync(void* pointer, int value, std::size_t bytes, cudaStream_t stream) {
  return runtime_action(__func__, [&](Gpu& device) {
    if (bytes == 0) {
      return;
    }
    device.enqueue(stream, named("a fill"),
                   [=] { std::memset(access(pointer, bytes, 1, Use::kWrite), value, bytes); });
  });
}

cudaError_t cudaMemset(void* pointer, int value, std::size_t bytes) {
  return cudaMemsetAsync(pointer, value, bytes, nullptr);
}

cudaError_t cudaPointerGetAttributes(cudaPointerAttributes* attributes, const void* pointer) {
  return runtime_action(__func__, [&](Gpu& device) {
    *attributes = {};
    if (is_device_memory(pointer)) {
      attributes->type = cudaMemoryTypeDevice;
      attributes->devicePointer = pointer_to(address_of(pointer));
    } else if (find_pinned(device, static_cast<const std::byte*>(pointer), 1) != nullptr) {
      attributes->type = cudaMemoryTypeHost;
      attributes->hostPointer = pointer_to(address_of(pointer));
    }
  });
}

}  // extern "C"
#pragma GCC visibility pop
