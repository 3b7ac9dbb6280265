// Schedules the lanes of one warp. Lanes that diverge become separate paths; the path with the
// lowest rank runs, and paths that reach the same rank become one again.
#include "tests/emulator/machine/warp.h"

#include <fmt/core.h>

#include <algorithm>

#include "tests/emulator/fault.h"

namespace dexel::emulator {
namespace {

using State = Path::State;

constexpr std::uint64_t kPollsBeforeYielding = 1U << 10;
constexpr std::uint64_t kPollsBeforeGivingUp = 1U << 20;

void set_aside(Warp& warp, const Path& path) {
  if (path.lanes == 0) {
    return;
  }
  for (Path& other : warp.paths) {
    if (other.position.rank != path.position.rank) {
      continue;
    }
    other.lanes |= path.lanes;
    other.state = State::kReady;  // Together they may now pass what held one of them.
    return;
  }
  warp.paths.push_back(path);
}

void wake(Warp& warp, State state) {
  for (Path& path : warp.paths) {
    if (path.state == state) {
      path.state = State::kReady;
    }
  }
}

/// The lanes that a collective names, of those that have not ended.
Mask members_of(const Warp& warp, const Instruction& instruction, Mask lanes) {
  Mask members = 0;
  for_each_lane(lanes, [&](unsigned lane) {
    const auto named = static_cast<Mask>(warp.rows[instruction.members][lane]);
    if ((named >> lane & 1) == 0) {
      throw Fault(fmt::format("lane {} is not in its own member mask {:#x}", lane, named));
    }
    members |= named;
  });
  return members & warp.alive;
}

/// Lanes may meet at different __syncwarp calls, such as one on each side of a branch.
bool release_warp_barriers(Warp& warp) {
  const auto& code = warp.block->program.code;
  const auto is_waiting = [&](const Path& path) {
    return path.state == State::kAtCollective &&
           code[path.position.index].control == Control::kWarpBarrier;
  };
  Mask waiting = 0;
  Mask needed = 0;
  for (const Path& path : warp.paths) {
    if (!is_waiting(path)) {
      continue;
    }
    waiting |= path.lanes;
    needed |= members_of(warp, code[path.position.index], path.lanes);
  }
  if (waiting == 0 || (needed & ~waiting) != 0) {
    return false;
  }
  warp.block->machine.ordering.warp_barrier(warp.first_thread, waiting);
  for (Path& path : warp.paths) {
    if (!is_waiting(path)) {
      continue;
    }
    const std::uint32_t next = path.position.index + 1;
    path = {{next, code[next].rank}, path.lanes, State::kReady};
  }
  return true;
}

/// Whether a loop has read memory for so long that it must be waiting for another thread.
bool should_yield(Block& block) {
  if (block.idle_polls < kPollsBeforeYielding) {
    return false;
  }
  if (block.idle_polls > kPollsBeforeGivingUp) {
    throw Fault("deadlock: it waits for a block that may not run until this one has ended");
  }
  return true;
}

/// Returns whether the path goes on alone from `path.position`; otherwise it has been set aside.
bool branch(Warp& warp, const Instruction& instruction, Path& path, Mask taken) {
  const bool yields = should_yield(*warp.block);
  if (!yields && warp.paths.empty() && (taken == 0 || taken == path.lanes)) {
    path.position = taken == 0 ? instruction.not_taken : instruction.taken;
    return true;
  }
  const auto go = [&](Position to, Mask lanes) {
    const bool is_loop = warp.block->program.code[to.index].rank != to.rank;
    set_aside(warp, {to, lanes, yields && is_loop ? State::kPolling : State::kReady});
  };
  go(instruction.taken, taken);
  go(instruction.not_taken, path.lanes & ~taken);
  return false;
}

/// Returns whether the path goes on from `path.position`.
bool control(Warp& warp, const Instruction& instruction, Path& path, Mask active) {
  if (instruction.control == Control::kBranch) {
    return branch(warp, instruction, path, active);
  }
  path.position.rank = instruction.rank;
  if (instruction.control == Control::kExit) {
    warp.alive &= ~path.lanes;
    wake(warp, State::kAtCollective);
    return false;
  }
  if (instruction.control == Control::kBarrier) {
    set_aside(warp, {path.position, path.lanes, State::kAtBarrier});
    return false;
  }
  if ((members_of(warp, instruction, active) & ~active) != 0) {
    set_aside(warp, {path.position, path.lanes, State::kAtCollective});
    return false;
  }
  instruction.run(warp, instruction, active);
  ++path.position.index;
  return true;
}

void run_path(Warp& warp, Path path) {
  const Instruction* const code = warp.block->program.code.data();
  const Instruction* at = nullptr;
  std::uint64_t executed = 0;
  warp.lane = static_cast<unsigned>(std::countr_zero(path.lanes));
  try {
    do {
      const Instruction* const first = code + path.position.index;
      for (at = first; at->control == Control::kNone; ++at) {
        const Mask active = path.lanes & warp.predicate(at->guard);
        if (active != 0) {
          at->run(warp, *at, active);
        }
      }
      executed += static_cast<std::uint64_t>(at - first) + 1;
      path.position.index = static_cast<std::uint32_t>(at - code);
    } while (control(warp, *at, path, path.lanes & warp.predicate(at->guard)));
  } catch (const Fault& fault) {
    throw Fault(
        fmt::format("thread {}, {}: {}", warp.first_thread + warp.lane, at->opcode, fault.what()));
  }
  warp.block->counts.warp_instructions += executed;
  warp.block->counts.lane_instructions +=
      executed * static_cast<unsigned>(std::popcount(path.lanes));
}

}  // namespace

void run_warp(Warp& warp) {
  wake(warp, State::kPolling);
  while (!warp.paths.empty()) {
    const auto next = std::min_element(warp.paths.begin(), warp.paths.end(), [](auto& a, auto& b) {
      return std::pair(a.state, a.position.rank) < std::pair(b.state, b.position.rank);
    });
    if (next->state == State::kReady) {
      const Path path = *next;
      warp.paths.erase(next);
      run_path(warp, path);
    } else if (!release_warp_barriers(warp)) {
      return;
    }
  }
}

}  // namespace dexel::emulator
