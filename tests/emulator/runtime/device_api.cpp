// The runtime's functions for devices, errors, streams and events.
#include <cstring>
#include <string_view>
#include <utility>

#include "tests/emulator/fault.h"
#include "tests/emulator/runtime/gpu.h"

using namespace dexel::emulator;

struct CUevent_st {
  std::shared_ptr<Marker> marker;
  bool has_timing = true;
};

namespace {

/// A Turing card with few multiprocessors, so that small inputs already fill several waves.
cudaDeviceProp properties(const Settings& settings) {
  cudaDeviceProp device{};
  std::string_view("Emulated GPU").copy(device.name, sizeof(device.name) - 1);
  device.totalGlobalMem = settings.memory_bytes;
  device.major = settings.compute_capability / 10;
  device.minor = settings.compute_capability % 10;
  device.multiProcessorCount = 4;
  device.warpSize = kWarpSize;
  device.maxThreadsPerBlock = device.maxThreadsPerMultiProcessor = kMaxThreadsPerBlock;
  std::memcpy(device.maxThreadsDim, kMaxBlockSize.data(), sizeof(kMaxBlockSize));
  std::memcpy(device.maxGridSize, kMaxGridSize.data(), sizeof(kMaxGridSize));
  device.sharedMemPerBlock = kMaxSharedBytes;
  device.sharedMemPerBlockOptin = device.sharedMemPerMultiprocessor = kMaxOptInSharedBytes;
  device.memoryBusWidth = 256;
  device.l2CacheSize = 4 << 20;
  device.memoryPoolsSupported = device.unifiedAddressing = 1;
  return device;
}

int attribute(const cudaDeviceProp& device, cudaDeviceAttr which) {
  switch (which) {
    case cudaDevAttrComputeCapabilityMajor:
      return device.major;
    case cudaDevAttrComputeCapabilityMinor:
      return device.minor;
    case cudaDevAttrMultiProcessorCount:
      return device.multiProcessorCount;
    case cudaDevAttrWarpSize:
      return device.warpSize;
    case cudaDevAttrMaxThreadsPerBlock:
    case cudaDevAttrMaxThreadsPerMultiProcessor:
      return kMaxThreadsPerBlock;
    case cudaDevAttrMaxGridDimX:
      return kMaxGridSize[0];
    case cudaDevAttrMaxGridDimY:
      return kMaxGridSize[1];
    case cudaDevAttrMaxGridDimZ:
      return kMaxGridSize[2];
    case cudaDevAttrMaxSharedMemoryPerBlock:
      return kMaxSharedBytes;
    case cudaDevAttrMaxSharedMemoryPerBlockOptin:
    case cudaDevAttrMaxSharedMemoryPerMultiprocessor:
      return kMaxOptInSharedBytes;
    case cudaDevAttrGlobalMemoryBusWidth:
      return device.memoryBusWidth;
    case cudaDevAttrL2CacheSize:
      return device.l2CacheSize;
    case cudaDevAttrClockRate:
    case cudaDevAttrMemoryClockRate:
      return 1'000'000;
    case cudaDevAttrMemoryPoolsSupported:
    case cudaDevAttrUnifiedAddressing:
      return 1;
    default:
      throw Fault("the emulator does not know attribute " + std::to_string(which));
  }
}

struct ErrorText {
  cudaError_t error;
  const char* name;
  const char* meaning;
};

ErrorText describe(cudaError_t error) {
  constexpr std::array<ErrorText, 10> kErrors = {{
      {cudaSuccess, "cudaSuccess", "no error"},
      {cudaErrorInvalidValue, "cudaErrorInvalidValue", "an argument is invalid"},
      {cudaErrorMemoryAllocation, "cudaErrorMemoryAllocation", "out of memory"},
      {cudaErrorInvalidConfiguration, "cudaErrorInvalidConfiguration", "the launch is refused"},
      {cudaErrorInsufficientDriver, "cudaErrorInsufficientDriver", "the driver is too old"},
      {cudaErrorInvalidDevice, "cudaErrorInvalidDevice", "there is no such device"},
      {cudaErrorNoKernelImageForDevice, "cudaErrorNoKernelImageForDevice", "no code for this GPU"},
      {cudaErrorInvalidGraphicsContext, "cudaErrorInvalidGraphicsContext", "no OpenGL context"},
      {cudaErrorNotReady, "cudaErrorNotReady", "the work has not finished"},
      {cudaErrorLaunchFailure, "cudaErrorLaunchFailure", "a kernel failed"},
  }};
  for (const ErrorText& text : kErrors) {
    if (text.error == error) {
      return text;
    }
  }
  return {error, "cudaErrorUnknown", "unknown error"};
}

void wait_for_event(Gpu& device, cudaEvent_t event) {
  ++device.counts.waits;
  if (event->marker) {
    device.streams.wait_on_host(*event->marker);
  }
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

cudaError_t cudaDriverGetVersion(int* version) {
  *version = settings().driver_version;
  return cudaSuccess;
}

cudaError_t cudaRuntimeGetVersion(int* version) {
  *version = CUDART_VERSION;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int* count) {
  *count = 0;
  return runtime_action(__func__, [&](Gpu&) { *count = 1; });
}

cudaError_t cudaGetDevice(int* device) {
  return runtime_action(__func__, [&](Gpu&) { *device = 0; });
}

cudaError_t cudaSetDevice(int device) {
  return runtime_call(__func__,
                      [&](Gpu&) { return device == 0 ? cudaSuccess : cudaErrorInvalidDevice; });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* result, int device) {
  *result = properties(settings());
  return cudaSetDevice(device);
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr which, int device) {
  runtime_action(__func__, [&](Gpu& own) { *value = attribute(properties(own.settings), which); });
  return cudaSetDevice(device);
}

cudaError_t cudaDeviceSynchronize() {
  return runtime_action(__func__, [](Gpu& device) { device.wait_for_all(); });
}

cudaError_t cudaPeekAtLastError() {
  const std::lock_guard lock(gpu().mutex);
  return gpu().fault.empty() ? last_error() : gpu().fault_code;
}

cudaError_t cudaGetLastError() {
  const cudaError_t error = cudaPeekAtLastError();
  last_error() = cudaSuccess;
  return error;
}

const char* cudaGetErrorName(cudaError_t error) {
  return describe(error).name;
}

/// A fault's text is its report, which thereby reaches the product's own exception.
const char* cudaGetErrorString(cudaError_t error) {
  const std::lock_guard lock(gpu().mutex);
  return !gpu().fault.empty() && error == gpu().fault_code ? gpu().fault.c_str()
                                                           : describe(error).meaning;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags) {
  return runtime_action(__func__, [&](Gpu& device) {
    const auto index = device.streams.create((flags & cudaStreamNonBlocking) == 0);
    if (!index) {
      throw Fault("too many streams at once; is one never destroyed?");
    }
    *stream = static_cast<cudaStream_t>(pointer_to(*index + kMaxStreams));
  });
}

cudaError_t cudaStreamCreate(cudaStream_t* stream) {
  return cudaStreamCreateWithFlags(stream, 0);
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return runtime_action(__func__, [&](Gpu& device) {
    if (device.stream_index(stream) == Streams::kDefault) {
      throw Fault("that is the default stream");
    }
    device.streams.destroy(device.stream_index(stream));
  });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return runtime_action(__func__, [&](Gpu& device) { device.wait(stream); });
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned /*flags*/) {
  return runtime_action(__func__, [&](Gpu& device) {
    if (event->marker) {
      device.streams.wait_on_device(device.stream_index(stream), event->marker);
    }
  });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags) {
  return runtime_action(
      __func__, [&](Gpu&) { *event = new CUevent_st{{}, (flags & cudaEventDisableTiming) == 0}; });
}

cudaError_t cudaEventCreate(cudaEvent_t* event) {
  return cudaEventCreateWithFlags(event, 0);
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  return runtime_action(__func__, [&](Gpu&) { delete event; });
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  return runtime_action(__func__, [&](Gpu& device) {
    event->marker = device.streams.mark(device.stream_index(stream));
  });
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  return runtime_action(__func__, [&](Gpu& device) { wait_for_event(device, event); });
}

/// The time that the interpreter took, which says nothing about a GPU.
cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end) {
  return runtime_call(__func__, [&](Gpu&) {
    for (const CUevent_st* event : {start, end}) {
      if (!event->marker || !event->has_timing) {
        throw Fault("the event holds no time");
      }
      if (!event->marker->is_reached) {
        return cudaErrorNotReady;
      }
    }
    *milliseconds = static_cast<float>(1000 * (end->marker->seconds - start->marker->seconds));
    return cudaSuccess;
  });
}

}  // extern "C"
#pragma GCC visibility pop
