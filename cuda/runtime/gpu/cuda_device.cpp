#include <fmt/core.h>

#include <limits>

#include "cuda/runtime/backends.h"
#include "cuda/runtime/gpu/check.h"
#include "cuda/runtime/host_pool.h"
#include "cuda/runtime/named_range.h"

namespace dexel {
namespace {

constexpr int kOldestCapability = 75;  // Turing, the oldest that CUDA 13 compiles for.

template <class Handle, cudaError_t (*Destroy)(Handle)>
struct Destroyer {
  void operator()(Handle handle) const { Destroy(handle); }
};
using Stream = std::unique_ptr<CUstream_st, Destroyer<cudaStream_t, cudaStreamDestroy>>;
using Event = std::unique_ptr<CUevent_st, Destroyer<cudaEvent_t, cudaEventDestroy>>;

Stream make_stream() {
  cudaStream_t stream = nullptr;
  check_cuda(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "creating a stream");
  return Stream(stream);
}

Event record_event(cudaStream_t stream) {
  cudaEvent_t handle = nullptr;
  check_cuda(cudaEventCreateWithFlags(&handle, cudaEventDisableTiming), "creating an event");
  Event event(handle);
  check_cuda(cudaEventRecord(handle, stream), "recording an event");
  return event;
}

void* allocate_pinned(std::size_t bytes) {
  void* memory = nullptr;
  if (cudaMallocHost(&memory, bytes) != cudaSuccess) {
    cudaGetLastError();
    return nullptr;
  }
  return memory;
}

void free_pinned(void* memory, std::size_t /*bytes*/) {
  cudaFreeHost(memory);
}

/// Copies into pinned memory on `copies`, once the launches now on `launches` have run.
class PinnedTransfer final : public Transfer {
 public:
  PinnedTransfer(HostPool& pool, const void* from, std::size_t bytes, cudaStream_t launches,
                 cudaStream_t copies)
      : memory_(pool.take(bytes), GiveBack{&pool}) {
    if (!memory_) {
      throw OutOfMemory(fmt::format("cannot pin {:.1f} MB of host memory", bytes / 1e6));
    }
    check_cuda(cudaStreamWaitEvent(copies, record_event(launches).get(), 0), "ordering a copy");
    check_cuda(cudaMemcpyAsync(memory_.get(), from, bytes, cudaMemcpyDeviceToHost, copies),
               "a copy to the host");
    pending_ = record_event(copies);
  }

  ~PinnedTransfer() override {
    if (pending_) {
      cudaEventSynchronize(pending_.get());
    }
  }

  const void* wait() override {
    if (pending_) {
      check_cuda(cudaEventSynchronize(pending_.get()), "a copy to the host");
      pending_.reset();
    }
    return memory_.get();
  }

 private:
  struct GiveBack {
    HostPool* pool;
    void operator()(void* memory) const { pool->give_back(memory); }
  };

  std::unique_ptr<void, GiveBack> memory_;
  Event pending_;
};

class CudaDevice final : public Device {
 public:
  CudaDevice(int ordinal, const DeviceSettings& settings) : Device(true, settings) {
    check_cuda(cudaSetDevice(ordinal), "selecting the GPU");
    launches_ = make_stream();
    copies_ = make_stream();
    // By default the pool returns its memory to the driver at every wait.
    std::uint64_t keep = std::numeric_limits<std::uint64_t>::max();
    check_cuda(cudaDeviceGetDefaultMemPool(&pool_, ordinal), "finding the memory pool");
    check_cuda(cudaMemPoolSetAttribute(pool_, cudaMemPoolAttrReleaseThreshold, &keep),
               "setting up the memory pool");
  }

  ~CudaDevice() override { cudaStreamSynchronize(launches_.get()); }

  void* allocate(std::size_t bytes) override {
    void* memory = nullptr;
    const cudaError_t status = cudaMallocAsync(&memory, bytes, launches_.get());
    if (status == cudaErrorMemoryAllocation) {
      cudaGetLastError();
      throw OutOfMemory(fmt::format(
          "out of GPU memory: {:.2f} MB more are needed, and {:.2f} MB are free. Close other "
          "programs that use the GPU, or pass --device cpu",
          bytes / 1e6, free_bytes() / 1e6));
    }
    check_cuda(status, "allocating memory");
    return memory;
  }

  void release(void* memory, std::size_t /*bytes*/) noexcept override {
    cudaFreeAsync(memory, launches_.get());
  }

  std::size_t free_bytes() const override {
    std::size_t free = 0;
    std::size_t total = 0;
    check_cuda(cudaMemGetInfo(&free, &total), "reading the free memory");
    return free + pool_bytes(cudaMemPoolAttrReservedMemCurrent) -
           pool_bytes(cudaMemPoolAttrUsedMemCurrent);
  }

  // The runtime stages pageable memory before it returns, so the caller may reuse it.
  void copy_to_device(void* to, const void* from, std::size_t bytes) override {
    copy(to, from, bytes, cudaMemcpyHostToDevice);
  }

  void copy_to_host(void* to, const void* from, std::size_t bytes) override {
    copy(to, from, bytes, cudaMemcpyDeviceToHost);
    wait();
  }

  void copy_on_device(void* to, const void* from, std::size_t bytes) override {
    copy(to, from, bytes, cudaMemcpyDeviceToDevice);
  }

  void set_bytes(void* to, int value, std::size_t bytes) override {
    if (bytes > 0) {
      check_cuda(cudaMemsetAsync(to, value, bytes, launches_.get()), "clearing memory");
    }
  }

  std::unique_ptr<Transfer> start_copy_to_host(const void* from, std::size_t bytes) override {
    return std::make_unique<PinnedTransfer>(pinned_, from, bytes, launches_.get(), copies_.get());
  }

  void wait() override { check_cuda(cudaStreamSynchronize(launches_.get()), "a kernel"); }
  void* stream() const override { return launches_.get(); }

 private:
  void run(const char* name, FunctionRef<void()> work) override {
    const NamedRange range(name);
    work();
    check_cuda(cudaGetLastError(), name);
  }

  void copy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) {
    if (bytes > 0) {
      check_cuda(cudaMemcpyAsync(to, from, bytes, kind, launches_.get()), "a copy");
    }
  }

  std::size_t pool_bytes(cudaMemPoolAttr attribute) const {
    std::uint64_t bytes = 0;
    check_cuda(cudaMemPoolGetAttribute(pool_, attribute, &bytes), "reading the pool's size");
    return bytes;
  }

  Stream launches_;
  Stream copies_;
  cudaMemPool_t pool_ = nullptr;
  HostPool pinned_{allocate_pinned, free_pinned};
};

std::string explain_missing_gpu(cudaError_t status) {
  int driver = 0;
  cudaDriverGetVersion(&driver);
  if (driver == 0) {
    return "no NVIDIA driver";
  }
  if (status == cudaErrorInsufficientDriver) {
    return fmt::format(
        "the NVIDIA driver is too old: it supports CUDA {}.{}, and Dexel needs CUDA {}. Update "
        "the driver",
        driver / 1000, driver % 1000 / 10, CUDART_VERSION / 1000);
  }
  if (status == cudaSuccess || status == cudaErrorNoDevice) {
    return "no NVIDIA GPU";
  }
  return fmt::format("{} ({})", cudaGetErrorString(status), cudaGetErrorName(status));
}

DeviceDescription describe_gpu(int ordinal) {
  cudaDeviceProp gpu{};
  check_cuda(cudaGetDeviceProperties(&gpu, ordinal), "describing the GPU");
  std::string text = fmt::format("{}, compute capability {}.{}", gpu.name, gpu.major, gpu.minor);
  const bool usable = 10 * gpu.major + gpu.minor >= kOldestCapability;
  if (!usable) {
    text += ", is too old: Dexel needs 7.5 (Turing) or later";
  }
  return {"cuda", usable, text, gpu.totalGlobalMem};
}

}  // namespace

std::vector<DeviceDescription> describe_gpus() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status != cudaSuccess || count == 0) {
    cudaGetLastError();
    return {{"cuda", false, explain_missing_gpu(status), 0}};
  }
  std::vector<DeviceDescription> gpus;
  for (int ordinal = 0; ordinal < count; ++ordinal) {
    gpus.push_back(describe_gpu(ordinal));
  }
  return gpus;
}

std::unique_ptr<Device> open_cuda_device(const DeviceSettings& settings) {
  const std::vector<DeviceDescription> gpus = describe_gpus();
  for (std::size_t ordinal = 0; ordinal < gpus.size(); ++ordinal) {
    if (gpus[ordinal].usable) {
      return std::make_unique<CudaDevice>(static_cast<int>(ordinal), settings);
    }
  }
  throw Error("cannot use CUDA: " + gpus.front().description);
}

}  // namespace dexel
