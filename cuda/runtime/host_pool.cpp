#include "cuda/runtime/host_pool.h"

#include <algorithm>
#include <bit>

namespace dexel {

HostPool::~HostPool() {
  shrink_idle_to(0);
}

void* HostPool::take(std::size_t bytes) {
  const std::lock_guard lock(mutex_);
  if (void* memory = take_idle(bytes)) {
    return memory;
  }
  // Eight sizes to an octave, so that a request that grows slowly still finds its old block.
  const std::size_t step = std::max<std::size_t>(std::bit_floor(bytes) / 8, 4096);
  const std::size_t rounded = (bytes + step - 1) / step * step;
  const std::size_t peak = std::max(peak_bytes_, busy_bytes_ + rounded);
  shrink_idle_to(peak + peak / 2 - busy_bytes_ - rounded);
  void* memory = allocate_(rounded);
  if (memory == nullptr) {
    shrink_idle_to(0);
    memory = allocate_(rounded);
  }
  if (memory != nullptr) {
    busy_.emplace(memory, rounded);
    busy_bytes_ += rounded;
    peak_bytes_ = peak;
  }
  return memory;
}

void HostPool::give_back(void* memory) noexcept {
  const std::lock_guard lock(mutex_);
  const auto found = busy_.find(memory);
  idle_.push_back({memory, found->second});
  idle_bytes_ += found->second;
  busy_bytes_ -= found->second;
  busy_.erase(found);
}

std::size_t HostPool::idle_bytes() const {
  const std::lock_guard lock(mutex_);
  return idle_bytes_;
}

void* HostPool::take_idle(std::size_t bytes) {
  auto best = idle_.end();
  for (auto block = idle_.begin(); block != idle_.end(); ++block) {
    const bool fits = block->bytes >= bytes && block->bytes <= 2 * bytes + 4096;
    if (fits && (best == idle_.end() || block->bytes <= best->bytes)) {
      best = block;
    }
  }
  if (best == idle_.end()) {
    return nullptr;
  }
  const Block block = *best;
  idle_.erase(best);
  busy_.emplace(block.memory, block.bytes);
  idle_bytes_ -= block.bytes;
  busy_bytes_ += block.bytes;
  peak_bytes_ = std::max(peak_bytes_, busy_bytes_);
  return block.memory;
}

void HostPool::shrink_idle_to(std::size_t bytes) {
  auto block = idle_.begin();
  for (; idle_bytes_ > bytes; ++block) {
    free_(block->memory, block->bytes);
    idle_bytes_ -= block->bytes;
  }
  idle_.erase(idle_.begin(), block);
}

}  // namespace dexel
