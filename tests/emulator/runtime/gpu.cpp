#include "tests/emulator/runtime/gpu.h"

#include <fmt/ranges.h>
#include <unistd.h>

#include <charconv>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <utility>

#include "tests/emulator/fault.h"

namespace dexel::emulator {
namespace {

template <class T>
void read_setting(const char* variable, T& value) {
  const char* text = std::getenv(variable);
  if (text == nullptr) {
    return;
  }
  const std::string_view digits(text);
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
  if (error == std::errc{} && end == digits.end()) {
    return;
  }
  fmt::print(stderr, "emulator: {} must be a whole number, not '{}'\n", variable, digits);
  std::_Exit(2);
}

struct sigaction& earlier_handler() {
  static struct sigaction handler;
  return handler;
}

// Returning repeats the access, which now meets the earlier handler.
void explain_segmentation_fault(int signal, siginfo_t* info, void* /*context*/) {
  constexpr std::string_view kMessage = "emulator: the host touched device memory\n";
  if (is_global_address(address_of(info->si_addr))) {
    std::ignore = write(STDERR_FILENO, kMessage.data(), kMessage.size());
  }
  sigaction(signal, &earlier_handler(), nullptr);
}

void print_counts(const Counts& counts) {
  fmt::print(stderr, "{:<40} {:>8} {:>11} {:>12} {:>6} {:>9} {:>10}\n", "kernel", "launches",
             "threads", "warp instr.", "active", "coalesced", "atomics");
  for (const auto& [name, kernel] : counts.kernels) {
    fmt::print(stderr, "{:<40.40} {:>8} {:>11} {:>12} {:>6.2f} {:>9.2f} {:>10}\n", name,
               kernel.launches, kernel.threads, kernel.warp_instructions,
               kernel.warp_instructions > 0 ? kernel.active_share() : 0,
               kernel.sectors > 0 ? kernel.coalescing() : 0, kernel.atomics);
  }
  fmt::print(stderr,
             "{} launches, {} waits, {} bytes to the device, {} to the host, {} allocations, peak "
             "{} bytes\n",
             counts.launches, counts.waits, counts.bytes_to_device, counts.bytes_to_host,
             counts.allocations, counts.peak_bytes);
}

// Names and symbols are plain ASCII, which fmt quotes as JSON does.
void save_counts(Gpu& device, const char* path) {
  std::vector<std::string> kernels;
  for (const auto& [name, kernel] : device.counts.kernels) {
    kernels.push_back(
        fmt::format(R"({{"name": {:?}, "launches": {}, "threads": {}, "warp_instructions": {}, )"
                    R"("lane_instructions": {}, "sectors": {}, "bytes_used": {}, "atomics": {}, )"
                    R"("symbols": [{}]}})",
                    name, kernel.launches, kernel.threads, kernel.warp_instructions,
                    kernel.lane_instructions, kernel.sectors, kernel.bytes_used, kernel.atomics,
                    device.symbols[name].empty()
                        ? ""
                        : fmt::format(R"("{}")", fmt::join(device.symbols[name], R"(", ")"))));
  }
  std::ofstream file(path);
  file << fmt::format(R"({{"version": 1, "launches": {}, "waits": {}, "kernels": [{}]}})",
                      device.counts.launches, device.counts.waits, fmt::join(kernels, ",\n"));
  if (!file.flush()) {
    device.fail(fmt::format("cannot write {}", path));
  }
}

// A destructor may have swallowed the error, and the run must fail all the same.
void end_run() {
  if (std::getenv("DEXEL_EMULATOR_COUNTS") != nullptr) {
    print_counts(gpu().counts);
  }
  if (const char* path = std::getenv("DEXEL_EMULATOR_COUNTS_FILE")) {
    save_counts(gpu(), path);
  }
  if (gpu().fault.empty()) {
    return;
  }
  std::ignore = std::fflush(nullptr);
  std::_Exit(1);
}

}  // namespace

Gpu::Gpu() : streams(machine.ordering) {
  read_setting("DEXEL_EMULATOR_MEMORY", settings.memory_bytes);
  read_setting("DEXEL_EMULATOR_CAPABILITY", settings.compute_capability);
  read_setting("DEXEL_EMULATOR_DRIVER", settings.driver_version);
  read_setting("DEXEL_EMULATOR_SEED", settings.seed);
  read_setting("DEXEL_EMULATOR_DISPLAY", settings.drives_display);
  machine.random.seed(settings.seed);

  struct sigaction handler = {};
  handler.sa_sigaction = explain_segmentation_fault;
  handler.sa_flags = SA_SIGINFO;
  sigaction(SIGSEGV, &handler, &earlier_handler());
  std::ignore = std::atexit(end_run);
}

void Gpu::fail(const std::string& message, cudaError_t error) {
  if (!fault.empty()) {
    return;
  }
  fault = message;
  fault_code = error;
  fmt::print(stderr, "emulator: {}\n", message);
}

std::size_t Gpu::stream_index(cudaStream_t stream) const {
  if (stream == nullptr || stream == cudaStreamLegacy) {
    return Streams::kDefault;
  }
  const std::size_t index = address_of(stream) - kMaxStreams;
  if (!streams.exists(index)) {
    throw Fault("the stream was destroyed or never created");
  }
  return index;
}

void Gpu::enqueue(cudaStream_t stream, std::string name, std::function<void()> work) {
  streams.enqueue(stream_index(stream), [this, name = std::move(name), work = std::move(work)] {
    if (!fault.empty()) {
      return;
    }
    is_working = true;
    try {
      work();
    } catch (const std::exception& error) {
      fail(name + ": " + error.what());
    }
    is_working = false;
  });
}

void Gpu::wait(cudaStream_t stream) {
  ++counts.waits;
  streams.finish(stream_index(stream));
}

void Gpu::wait_for_all() {
  ++counts.waits;
  streams.finish_all();
}

Gpu& gpu() {
  // Never destroyed: the destructors of other statics still call the runtime.
  static Gpu* const instance = new Gpu;
  return *instance;
}

cudaError_t& last_error() {
  thread_local cudaError_t error = cudaSuccess;
  return error;
}

cudaError_t runtime_call(const char* name, const std::function<cudaError_t(Gpu&)>& body) {
  Gpu& device = gpu();
  const std::lock_guard lock(device.mutex);
  cudaError_t result = cudaErrorInsufficientDriver;
  try {
    // Any driver of the runtime's major version will do.
    if (device.settings.driver_version / 1000 >= CUDART_VERSION / 1000) {
      result = body(device);
    }
  } catch (const std::exception& error) {
    device.fail(std::string(name) + ": " + error.what(), cudaErrorInvalidValue);
  }
  if (!device.fault.empty()) {
    result = device.fault_code;
  }
  if (result != cudaSuccess) {
    last_error() = result;
  }
  return result;
}

Settings settings() {
  const std::lock_guard lock(gpu().mutex);
  return gpu().settings;
}

void configure(const Settings& settings) {
  const std::lock_guard lock(gpu().mutex);
  gpu().streams.finish_all();
  gpu().settings = settings;
  gpu().machine.random.seed(settings.seed);
}

Counts counts() {
  const std::lock_guard lock(gpu().mutex);
  gpu().streams.finish_all();
  return gpu().counts;
}

void reset_counts() {
  const std::lock_guard lock(gpu().mutex);
  configure(gpu().settings);
  gpu().counts = {};
  gpu().counts.peak_bytes = gpu().used_bytes;
}

std::string take_fault() {
  const std::lock_guard lock(gpu().mutex);
  gpu().streams.finish_all();
  last_error() = gpu().fault_code = cudaSuccess;
  return std::exchange(gpu().fault, {});
}

}  // namespace dexel::emulator
