// The runtime's functions that register and launch kernels. nvcc generates the calls whose names
// start with two underscores.
#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <numeric>
#include <utility>

#include "tests/emulator/fault.h"
#include "tests/emulator/runtime/kernels.h"

using namespace dexel::emulator;

namespace {

/// By the address of the host's stub, which also serves as the kernel's handle.
std::unordered_map<const void*, Kernel>& kernels() {
  static auto* const all = new std::unordered_map<const void*, Kernel>;
  return *all;
}

Kernel& find_kernel(const void* stub) {
  const auto entry = kernels().find(stub);
  if (entry == kernels().end()) {
    throw Fault("the function is not a kernel");
  }
  return entry->second;
}

std::vector<cudaLaunchConfig_t>& pushed_configurations() {
  thread_local std::vector<cudaLaunchConfig_t> stack;
  return stack;
}

std::size_t static_shared_bytes(const Program& program) {
  return std::accumulate(program.shared_bytes.begin(), program.shared_bytes.end(), std::size_t{0});
}

void check_shape(const Shape& shape, const Kernel& kernel, const Program& program) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const char name = static_cast<char>('x' + axis);
    if (shape.grid[axis] == 0 || shape.block[axis] == 0) {
      throw Fault("an empty grid or block");
    }
    if (std::cmp_greater(shape.grid[axis], kMaxGridSize.at(axis))) {
      throw Fault(fmt::format("{} blocks in {}, over the limit of {}", shape.grid[axis], name,
                              kMaxGridSize.at(axis)));
    }
    if (std::cmp_greater(shape.block[axis], kMaxBlockSize.at(axis))) {
      throw Fault(fmt::format("{} threads in {}, over the limit of {}", shape.block[axis], name,
                              kMaxBlockSize.at(axis)));
    }
  }
  if (volume(shape.block) > program.max_threads) {
    throw Fault(fmt::format("{} threads in a block, over the limit of {}", volume(shape.block),
                            program.max_threads));
  }
  const std::size_t fixed = static_shared_bytes(program);
  const std::size_t limit = kernel.max_dynamic_shared_bytes
                                ? fixed + to_bits(*kernel.max_dynamic_shared_bytes)
                                : kMaxSharedBytes;
  if (fixed + shape.dynamic_shared_bytes > limit) {
    throw Fault(fmt::format("{} bytes of shared memory, over the limit of {}",
                            fixed + shape.dynamic_shared_bytes, limit));
  }
}

std::vector<std::byte> pack_parameters(const Program& program, void** arguments) {
  std::vector<std::byte> packed(program.parameter_bytes);
  for (std::size_t i = 0; i < program.parameters.size(); ++i) {
    std::memcpy(packed.data() + program.parameters[i].offset, arguments[i],
                program.parameters[i].bytes);
  }
  return packed;
}

cudaError_t launch(Gpu& device, Kernel& kernel, const Shape& shape, void** arguments,
                   cudaStream_t stream) {
  if (device.settings.compute_capability < kernel.target()) {
    return cudaErrorNoKernelImageForDevice;
  }
  const std::string range = current_range();
  const std::string name = range.empty() ? kernel.name() : range;
  const std::string title = fmt::format("kernel '{}'", name);
  try {
    Executable& executable = kernel.executable(device.machine.memory);
    check_shape(shape, kernel, executable.program);
    device.enqueue(stream, title,
                   [&device, &executable, shape, name,
                    parameters = pack_parameters(executable.program, arguments)]() mutable {
                     run_grid(device.machine, executable, shape, parameters,
                              device.counts.kernels[name]);
                   });
  } catch (const std::exception& error) {
    device.fail(title + ": launch refused: " + error.what(), cudaErrorInvalidConfiguration);
  }
  ++device.counts.launches;
  ++device.counts.kernels[name].launches;
  device.symbols[name].emplace(kernel.symbol());
  return cudaSuccess;
}

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)
#pragma GCC visibility push(default)
extern "C" {

void** __cudaRegisterFatBinary(void* wrapper) {
  return reinterpret_cast<void**>(new FatBinary(wrapper));
}

void __cudaRegisterFatBinaryEnd(void** /*binary*/) {}

// Queued launches may still refer to it.
void __cudaUnregisterFatBinary(void** /*binary*/) {}

char __cudaInitModule(void** /*binary*/) {
  return 1;
}

void __cudaRegisterFunction(void** binary, const char* stub, char* /*device_function*/,
                            const char* symbol, int /*thread_limit*/, uint3* /*thread*/,
                            uint3* /*block*/, dim3* /*block_size*/, dim3* /*grid_size*/,
                            int* /*warp_size*/) {
  const std::lock_guard lock(gpu().mutex);
  kernels().try_emplace(stub, *reinterpret_cast<FatBinary*>(binary), symbol);
}

// A variable is placed when a kernel first names it, and the host never does.
void __cudaRegisterVar(void** /*binary*/, char* /*host*/, char* /*device*/, const char* /*symbol*/,
                       int /*is_extern*/, std::size_t /*bytes*/, int /*is_constant*/,
                       int /*is_global*/) {}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, std::size_t shared_bytes,
                                     cudaStream_t stream) {
  pushed_configurations().push_back({grid, block, shared_bytes, stream, nullptr, 0});
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, std::size_t* shared_bytes,
                                       void* stream) {
  const cudaLaunchConfig_t configuration = pushed_configurations().back();
  pushed_configurations().pop_back();
  *grid = configuration.gridDim;
  *block = configuration.blockDim;
  *shared_bytes = configuration.dynamicSmemBytes;
  *static_cast<cudaStream_t*>(stream) = configuration.stream;
  return cudaSuccess;
}

cudaError_t __cudaGetKernel(cudaKernel_t* kernel, const void* stub) {
  *kernel = static_cast<cudaKernel_t>(pointer_to(address_of(stub)));
  return cudaSuccess;
}

cudaError_t cudaLaunchKernel(const void* stub, dim3 grid, dim3 block, void** arguments,
                             std::size_t shared_bytes, cudaStream_t stream) {
  const Shape shape{{grid.x, grid.y, grid.z}, {block.x, block.y, block.z}, shared_bytes};
  return runtime_call(__func__, [&](Gpu& device) {
    return launch(device, find_kernel(stub), shape, arguments, stream);
  });
}

cudaError_t __cudaLaunchKernel(cudaKernel_t kernel, dim3 grid, dim3 block, void** arguments,
                               std::size_t shared_bytes, cudaStream_t stream) {
  return cudaLaunchKernel(kernel, grid, block, arguments, shared_bytes, stream);
}

// CUB's one attribute lets a launch overlap the one before, which it never has to.
cudaError_t cudaLaunchKernelExC(const cudaLaunchConfig_t* launch, const void* stub,
                                void** arguments) {
  return cudaLaunchKernel(stub, launch->gridDim, launch->blockDim, arguments,
                          launch->dynamicSmemBytes, launch->stream);
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* stub) {
  return runtime_call(__func__, [&](Gpu& device) {
    Kernel& kernel = find_kernel(stub);
    if (device.settings.compute_capability < kernel.target()) {
      return cudaErrorNoKernelImageForDevice;
    }
    const Program& program = kernel.executable(device.machine.memory).program;
    *attributes = {};
    attributes->sharedSizeBytes = static_shared_bytes(program);
    attributes->localSizeBytes = program.local_bytes;
    attributes->maxThreadsPerBlock = static_cast<int>(program.max_threads);
    attributes->ptxVersion = kernel.target();
    attributes->binaryVersion = device.settings.compute_capability;
    return cudaSuccess;
  });
}

cudaError_t cudaFuncSetAttribute(const void* stub, cudaFuncAttribute which, int value) {
  return runtime_action(__func__, [&](Gpu& device) {
    if (which != cudaFuncAttributeMaxDynamicSharedMemorySize) {
      return;
    }
    Kernel& kernel = find_kernel(stub);
    const std::size_t fixed = static_shared_bytes(kernel.executable(device.machine.memory).program);
    if (value < 0 || fixed + to_bits(value) > kMaxOptInSharedBytes) {
      throw Fault("too much shared memory");
    }
    kernel.max_dynamic_shared_bytes = value;
  });
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* blocks,
                                                                   const void* /*stub*/,
                                                                   int threads,
                                                                   std::size_t /*shared_bytes*/,
                                                                   unsigned /*flags*/) {
  return runtime_action(
      __func__, [&](Gpu&) { *blocks = std::min(kMaxThreadsPerBlock / std::max(threads, 1), 16); });
}

}  // extern "C"
#pragma GCC visibility pop
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
