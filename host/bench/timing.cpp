#include "host/bench/timing.h"

#include <algorithm>
#include <chrono>

#include "cuda/bench/limits.h"
#include "cuda/runtime/stopwatch.h"

namespace dexel::bench {
namespace {

double measure_bandwidth(Device& device, bool small) {
  const std::size_t bytes =
      std::min<std::size_t>(small ? 1 << 20 : 1 << 28, device.free_bytes() / 8);
  const auto count = static_cast<Index>(bytes / sizeof(float));
  const Buffer<float> first = zeros<float>(device, count);
  const Buffer<float> second = zeros<float>(device, count);
  Buffer<float> sum = zeros<float>(device, count);
  return 3 * static_cast<double>(bytes) / best_of(small ? 0 : 0.5, [&] {
           return time_once(device, [&] { triad(device, first, second, sum); });
         });
}

template <class T, class Chains>
double measure_arithmetic(Device& device, bool small, const Chains& chains) {
  Buffer<T> results(device, device.is_cuda() ? 1 << 20 : 64 * device.threads());
  const int steps = small ? 256 : (device.is_cuda() ? 1024 : 16384);
  double rate = 0;
  for (int shape = 0; shape < kChainShapes; ++shape) {
    double operations = 0;
    const double seconds = best_of(small ? 0 : 0.15, [&] {
      return time_once(device, [&] { operations = chains(device, shape, steps, results); });
    });
    rate = std::max(rate, operations / seconds);
  }
  return rate;
}

}  // namespace

Limits measure_limits(Device& device, bool small) {
  return {measure_bandwidth(device, small), measure_arithmetic<float>(device, small, single_chains),
          measure_arithmetic<double>(device, small, double_chains)};
}

double time_once(Device& device, FunctionRef<void()> work) {
  device.wait();
  const auto start = std::chrono::steady_clock::now();
  work();
  device.wait();
  return seconds_since(start);
}

double best_of(double seconds, FunctionRef<double()> measure) {
  const auto start = std::chrono::steady_clock::now();
  double best = measure();
  for (int calls = 1; calls < 3 || seconds_since(start) < seconds; ++calls) {
    best = std::min(best, measure());
  }
  return best;
}

}  // namespace dexel::bench
