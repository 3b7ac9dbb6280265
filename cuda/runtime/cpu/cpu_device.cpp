#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <tbb/task_arena.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <fstream>

#include "cuda/runtime/backends.h"
#include "cuda/runtime/host_pool.h"
#include "cuda/runtime/sanitizers.h"

namespace dexel {
namespace {

constexpr std::size_t kAlignment = 64;
// The pool would hide overruns and stale pointers from AddressSanitizer.
constexpr std::size_t kPooledBytes = kAddressSanitizer ? SIZE_MAX : 32 << 10;
constexpr std::size_t kHugePageBytes = 2 << 20;
constexpr Index kBytesPerTask = 1 << 20;

void* allocate_aligned(std::size_t bytes) {
  void* memory = nullptr;
  return posix_memalign(&memory, kAlignment, bytes) == 0 ? memory : nullptr;
}

void* map_pages(std::size_t bytes) {
  void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) {
    return nullptr;
  }
  if (bytes >= kHugePageBytes) {
    madvise(memory, bytes, MADV_HUGEPAGE);
  }
  return memory;
}

void unmap_pages(void* memory, std::size_t bytes) {
  munmap(memory, bytes);
}

/// The number that follows `label` in a file of the kernel's, or `fallback`.
std::size_t read_figure(const char* path, const std::string& label, std::size_t fallback) {
  std::ifstream file(path);
  std::string word;
  while (word != label && file >> word) {
  }
  std::size_t figure = 0;
  return file >> figure ? figure : fallback;
}

/// What the machine has free, within this process's control group and address-space limit.
std::size_t available_memory() {
  constexpr std::size_t kUnlimited = std::size_t{1} << 52;
  std::size_t bytes = 1024 * read_figure("/proc/meminfo", "MemAvailable:", kUnlimited);
  const auto limit_to = [&](std::size_t limit, std::size_t used) {
    bytes = std::min(bytes, limit - std::min(limit, used));
  };
  limit_to(read_figure("/sys/fs/cgroup/memory.max", "", kUnlimited),
           read_figure("/sys/fs/cgroup/memory.stat", "anon", 0));
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    limit_to(limit.rlim_cur, 1024 * read_figure("/proc/self/status", "VmSize:", 0));
  }
  return bytes;
}

/// The CPU's memory is the host's, so there is nothing to copy.
class Alias final : public Transfer {
 public:
  explicit Alias(const void* memory) : memory_(memory) {}
  const void* wait() override { return memory_; }

 private:
  const void* memory_;
};

class CpuDevice final : public Device {
 public:
  explicit CpuDevice(const DeviceSettings& settings) : Device(false, settings) {}

  void* allocate(std::size_t bytes) override {
    void* memory = bytes < kPooledBytes ? allocate_aligned(bytes) : pool_.take(bytes);
    if (memory == nullptr) {
      throw OutOfMemory(
          fmt::format("out of memory: {:.1f} MB more are needed, and {:.1f} MB are free",
                      bytes / 1e6, free_bytes() / 1e6));
    }
    return memory;
  }

  void release(void* memory, std::size_t bytes) noexcept override {
    if (bytes < kPooledBytes) {
      std::free(memory);
    } else {
      pool_.give_back(memory);
    }
  }

  std::size_t free_bytes() const override { return available_memory() + pool_.idle_bytes(); }

  void copy_to_device(void* to, const void* from, std::size_t bytes) override {
    copy_on_device(to, from, bytes);
  }

  void copy_to_host(void* to, const void* from, std::size_t bytes) override {
    copy_on_device(to, from, bytes);
  }

  void copy_on_device(void* to, const void* from, std::size_t bytes) override {
    parallel_for(static_cast<Index>(bytes), kBytesPerTask, [&](Index begin, Index end) {
      std::memcpy(static_cast<char*>(to) + begin, static_cast<const char*>(from) + begin,
                  end - begin);
    });
  }

  void set_bytes(void* to, int value, std::size_t bytes) override {
    parallel_for(static_cast<Index>(bytes), kBytesPerTask, [&](Index begin, Index end) {
      std::memset(static_cast<char*>(to) + begin, value, end - begin);
    });
  }

  std::unique_ptr<Transfer> start_copy_to_host(const void* from, std::size_t /*bytes*/) override {
    return std::make_unique<Alias>(from);
  }

  void wait() override {}
  void* stream() const override { return nullptr; }

 private:
  void run(const char* /*name*/, FunctionRef<void()> work) override { work(); }

  HostPool pool_{map_pages, unmap_pages};
};

const char* vector_instructions() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw")) {
    return "AVX-512";
  }
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? "AVX2" : "SSE2";
#else
  return "baseline vector instructions";
#endif
}

}  // namespace

std::unique_ptr<Device> open_cpu_device(const DeviceSettings& settings) {
  return std::make_unique<CpuDevice>(settings);
}

DeviceDescription describe_cpu() {
  const int threads = tbb::this_task_arena::max_concurrency();
  return {"cpu", true, fmt::format("{} threads, {}", threads, vector_instructions()),
          static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE)};
}

}  // namespace dexel
