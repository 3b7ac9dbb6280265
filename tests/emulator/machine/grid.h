// Runs one launch: its blocks one after another, and each block's warps from barrier to barrier.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "tests/emulator/machine/warp.h"

namespace dexel::emulator {

using Extent = std::array<std::uint64_t, 3>;

inline std::uint64_t volume(const Extent& extent) {
  return extent[0] * extent[1] * extent[2];
}

struct Shape {
  Extent grid;
  Extent block;
  std::size_t dynamic_shared_bytes;
};

struct Executable {
  Program program;
  /// From Thrust or CUB. Their scans wait for earlier blocks, so their blocks run in order.
  bool is_library = false;
  /// Warps that have ended. Using one again keeps its constants, and its registers in the cache.
  std::vector<std::unique_ptr<Warp>> spare_warps;
};

void run_grid(Machine& machine, Executable& executable, const Shape& shape,
              std::span<std::byte> parameters, KernelCounts& counts);

}  // namespace dexel::emulator
