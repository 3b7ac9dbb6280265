// Decides whether an earlier access to memory is ordered before the current one.
//
// Work runs one piece at a time and blocks one after another, so a single clock, which ticks at
// every launch, block and barrier, tells from an access's time alone what has come since.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace dexel::emulator {

constexpr std::size_t kMaxStreams = 64;

/// For each stream, the time before which its work is known to be complete.
using StreamTimes = std::array<std::uint64_t, kMaxStreams>;

/// Who touched a word, and when. 0 means that nobody has.
using Stamp = std::uint64_t;

class Ordering {
 public:
  static constexpr Stamp kThreadBits = 0x3FF;
  static constexpr Stamp kWarpBits = 0x3E0;
  static constexpr Stamp kManyLanes = 1U << 10;
  static constexpr Stamp kManyWarps = 1U << 11;
  static constexpr Stamp kAtomic = 1U << 12;
  static constexpr int kStreamShift = 13;
  static constexpr int kTimeShift = 20;

  void begin_work(std::size_t stream, const StreamTimes& complete);
  /// Returns the time before which the work is complete.
  std::uint64_t end_work() { return ++time_; }
  void begin_block();
  void block_barrier() { barrier_ = ++time_; }
  void warp_barrier(unsigned first_thread, std::uint32_t lanes);
  /// A fence publishes what its warp, or its block before a barrier, has done so far…
  void fence(unsigned first_thread);
  /// …to any block that has since read something atomically.
  void atomic_read() { has_acquired_ = true; }

  Stamp stamp(unsigned thread) const {
    return time_ << kTimeShift | stream_ << kStreamShift | thread;
  }

  bool is_before(Stamp earlier, unsigned thread) const {
    const std::uint64_t time = earlier >> kTimeShift;
    if (time < complete_[stream_of(earlier)]) {
      return true;
    }
    if (time < block_) {
      return false;
    }
    if (time < barrier_ || (earlier & (kThreadBits | kManyLanes | kManyWarps)) == thread) {
      return true;
    }
    return is_same_warp(earlier, thread) && time < warp_barrier_[thread] &&
           time < warp_barrier_[earlier & kThreadBits];
  }

  /// One stamp for two accesses that may overlap: what is ordered after it is ordered after both.
  Stamp merge(Stamp earlier, Stamp now) const {
    const auto thread = static_cast<unsigned>(now & kThreadBits);
    if (is_before(earlier, thread)) {
      return now;
    }
    if (earlier >> kTimeShift < block_) {
      return earlier;
    }
    return now | (is_same_warp(earlier, thread) ? kManyLanes : kManyWarps);
  }

  bool is_published(Stamp earlier) const;

  /// Says who made an access that is not ordered before this one.
  std::string describe(Stamp earlier) const;

 private:
  struct Fence {
    std::uint64_t time;
    std::uint64_t block;
    std::uint64_t barrier;
    unsigned first_thread;
  };

  static std::size_t stream_of(Stamp stamp) { return (stamp >> kStreamShift) % kMaxStreams; }
  static bool is_same_warp(Stamp stamp, unsigned thread) {
    return (stamp & (kWarpBits | kManyWarps)) == (thread & kWarpBits);
  }

  std::uint64_t time_ = 1;
  std::uint64_t stream_ = 0;
  std::uint64_t block_ = 0;
  std::uint64_t barrier_ = 0;
  bool has_acquired_ = false;
  StreamTimes complete_{};
  std::array<std::uint64_t, kThreadBits + 1> warp_barrier_{};
  std::vector<Fence> fences_;
};

}  // namespace dexel::emulator
