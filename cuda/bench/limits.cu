#include "cuda/bench/limits.h"
#include "cuda/runtime/launch.h"

namespace dexel::bench::DEXEL_BACKEND {
namespace {

/// Twelve registers leave room for the constants, and hide the latency of two pipelines.
template <class T, int kRegisterBytes>
constexpr int kChains = kWarp > 1 ? 12 : 12 * kRegisterBytes / static_cast<int>(sizeof(T));

template <class T, int kCount>
double run_chains(Device& device, int steps, Span<T> results) {
  const auto body = [=] DEXEL_DEVICE(Index i) {
    T chains[kCount];
    for (int j = 0; j < kCount; ++j) {
      chains[j] = static_cast<T>(j);
    }
    for (int step = 0; step < steps; ++step) {
      for (int j = 0; j < kCount; ++j) {
        chains[j] = chains[j] * T{0.5} + 1;
      }
    }
    T total = 0;
    for (int j = 0; j < kCount; ++j) {
      total += chains[j];
    }
    results[i] = total / kCount;
  };
  for_each(device, "multiply and add", results.size(), body, 1);
  return 2.0 * kCount * steps * static_cast<double>(results.size());
}

template <class T>
double run_shape(Device& device, int shape, int steps, Span<T> results) {
  switch (shape) {
    case 0:
      return run_chains<T, kChains<T, 16>>(device, steps, results);
    case 1:
      return run_chains<T, kChains<T, 32>>(device, steps, results);
    default:
      return run_chains<T, kChains<T, 64>>(device, steps, results);
  }
}

}  // namespace

void triad(Device& device, Span<const float> first, Span<const float> second, Span<float> sum) {
  const auto body = [=] DEXEL_DEVICE(Index i) { sum[i] = first[i] + 3 * second[i]; };
  for_each(device, "triad", sum.size(), body, 1 << 18);
}

double single_chains(Device& device, int shape, int steps, Span<float> results) {
  return run_shape(device, shape, steps, results);
}

double double_chains(Device& device, int shape, int steps, Span<double> results) {
  return run_shape(device, shape, steps, results);
}

}  // namespace dexel::bench::DEXEL_BACKEND
