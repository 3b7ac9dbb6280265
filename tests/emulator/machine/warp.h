// The state that an instruction's handler sees.
#pragma once

#include <random>
#include <span>
#include <vector>

#include "tests/emulator/emulator.h"
#include "tests/emulator/machine/memory.h"
#include "tests/emulator/machine/program.h"

namespace dexel::emulator {

/// What lasts from one launch to the next.
struct Machine {
  GlobalMemory memory;
  Ordering ordering;
  std::minstd_rand random;
};

/// What the warps of the running block have in common.
struct Block {
  Machine& machine;
  const Program& program;
  KernelCounts& counts;
  std::span<std::byte> parameters;
  /// CUB reads and writes shared memory that it then ignores, so its kernels are not held to it.
  bool checks_shared_memory;
  std::vector<Region> shared{};
  /// Atomic reads since memory last changed. Many in a row are a wait for another thread.
  std::uint64_t idle_polls = 0;
  /// For a barrier that reduces: how many threads arrived, and how many with a true predicate.
  unsigned arrived = 0;
  unsigned votes = 0;
};

/// Lanes of one warp that are at the same instruction.
struct Path {
  enum class State : std::uint8_t { kReady, kAtBarrier, kAtCollective, kPolling };

  Position position;
  Mask lanes = 0;
  State state = State::kReady;
};

struct Warp {
  std::vector<Row> rows;
  std::vector<Mask> predicates;
  std::vector<std::byte> local;  ///< One lane's frame after another
  std::vector<Path> paths;       ///< Those that are not running; none once the warp has ended
  Block* block = nullptr;
  unsigned first_thread = 0;
  Mask alive = 0;
  unsigned lane = 0;  ///< The lane that is touching memory, for a report

  Mask predicate(Slot slot) const { return predicates[slot / 2] ^ -(slot % 2); }

  void set_predicate(Slot slot, Mask value, Mask lanes) {
    Mask& predicate = predicates[slot / 2];
    predicate = (predicate & ~lanes) | (value & lanes);
  }
};

/// Runs until every lane has ended, is at a block barrier, or is polling memory.
void run_warp(Warp& warp);

}  // namespace dexel::emulator
