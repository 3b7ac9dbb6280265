#include "tests/emulator/machine/ordering.h"

#include <algorithm>

#include "tests/emulator/machine/program.h"

namespace dexel::emulator {

void Ordering::begin_work(std::size_t stream, const StreamTimes& complete) {
  stream_ = stream;
  complete_ = complete;
  complete_[0] = std::max<std::uint64_t>(complete_[0], 1);  // Covers the stamp 0.
  complete_[stream] = ++time_;
  fences_.clear();
  begin_block();
}

void Ordering::begin_block() {
  block_ = barrier_ = ++time_;
  has_acquired_ = false;
}

void Ordering::warp_barrier(unsigned first_thread, std::uint32_t lanes) {
  ++time_;
  for_each_lane(lanes, [&](unsigned lane) { warp_barrier_[first_thread + lane] = time_; });
}

void Ordering::fence(unsigned first_thread) {
  fences_.push_back({++time_, block_, barrier_, first_thread});
}

bool Ordering::is_published(Stamp earlier) const {
  if (!has_acquired_) {
    return false;
  }
  const std::uint64_t time = earlier >> kTimeShift;
  auto fence = std::partition_point(fences_.begin(), fences_.end(),
                                    [&](const Fence& other) { return other.time <= time; });
  for (; fence != fences_.end() && fence->block <= time; ++fence) {
    if (time < fence->barrier || (earlier & kWarpBits) == fence->first_thread) {
      return true;
    }
  }
  return false;
}

std::string Ordering::describe(Stamp earlier) const {
  if (stream_of(earlier) != stream_) {
    return "work on another stream, with no event or wait between";
  }
  if (earlier >> kTimeShift < block_) {
    return "a thread of another block, without atomics";
  }
  const bool is_many = (earlier & (kManyLanes | kManyWarps)) != 0;
  return (is_many ? "other threads" : "thread " + std::to_string(earlier & kThreadBits)) +
         " of this block, with no barrier between";
}

}  // namespace dexel::emulator
