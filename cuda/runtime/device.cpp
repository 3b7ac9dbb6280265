#include "cuda/runtime/device.h"

#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <mutex>

#include "cuda/runtime/sanitizers.h"
#include "cuda/runtime/stopwatch.h"

namespace dexel {

struct Device::State {
  DeviceSettings settings;
  tbb::task_arena arena;
  std::mutex profile_mutex;
  std::map<std::string, LaunchTotal> profile;
};

Device::Device(bool is_cuda, const DeviceSettings& settings)
    : is_cuda_(is_cuda), state_(std::make_unique<State>()) {
  state_->settings = settings;
  const int cores = tbb::this_task_arena::max_concurrency();
  state_->settings.threads = settings.threads > 0 ? std::min(settings.threads, cores) : cores;
  state_->arena.initialize(state_->settings.threads);
}

Device::~Device() = default;

int Device::threads() const {
  return state_->settings.threads;
}

void Device::parallel_for(Index count, Index grain, FunctionRef<void(Index, Index)> body) const {
  if (count <= 0) {
    return;
  }
  if (count <= grain || threads() == 1) {
    body(0, count);
    return;
  }
  Handover handover;
  state_->arena.execute([&] {
    // Without isolation, a thread that waits for a nested loop could take on an outer item, and
    // hold the memory of two at once.
    tbb::this_task_arena::isolate([&] {
      tbb::parallel_for(tbb::blocked_range<Index>(0, count, std::max<Index>(grain, 1)),
                        [&](const auto& range) {
                          const Handover::Piece piece(handover);
                          body(range.begin(), range.end());
                        });
    });
  });
}

void Device::launch(const char* name, Index items, FunctionRef<void()> work) {
  throw_if_interrupted();
  if (!state_->settings.profile) {
    run(name, work);
    return;
  }
  wait();
  const auto start = std::chrono::steady_clock::now();
  run(name, work);
  wait();
  const double elapsed = seconds_since(start);
  const std::lock_guard lock(state_->profile_mutex);
  LaunchTotal& total = state_->profile[name];
  total.name = name;
  total.launches += 1;
  total.items += items;
  total.seconds += elapsed;
}

std::vector<LaunchTotal> Device::profile() const {
  const std::lock_guard lock(state_->profile_mutex);
  std::vector<LaunchTotal> totals;
  for (const auto& [name, total] : state_->profile) {
    totals.push_back(total);
  }
  std::sort(totals.begin(), totals.end(),
            [](const auto& a, const auto& b) { return a.seconds > b.seconds; });
  return totals;
}

void Device::throw_if_interrupted() const {
  const std::atomic<bool>* interrupt = state_->settings.interrupt;
  if (interrupt != nullptr && interrupt->load(std::memory_order_relaxed)) {
    throw Interrupted();
  }
}

}  // namespace dexel
