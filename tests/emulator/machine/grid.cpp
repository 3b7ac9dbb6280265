#include "tests/emulator/machine/grid.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "tests/emulator/fault.h"

namespace dexel::emulator {
namespace {

std::uint64_t coordinate(std::uint64_t index, const Extent& extent, unsigned axis) {
  for (unsigned i = 0; i < axis; ++i) {
    index /= extent[i];
  }
  return index < extent[axis] ? index : index % extent[axis];
}

std::vector<std::uint64_t> indices(std::uint64_t count) {
  std::vector<std::uint64_t> all(count);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

class BlockRunner {
 public:
  BlockRunner(Block& block, Executable& executable, const Shape& shape)
      : block_(block),
        spare_(executable.spare_warps),
        shape_(shape),
        order_(indices((volume(shape.block) + kWarpSize - 1) / kWarpSize)) {}

  void run(std::uint64_t index) {
    block_.machine.ordering.begin_block();
    block_.idle_polls = 0;
    for (Region& region : block_.shared) {
      region.forget();
    }
    shuffle(order_);
    for (const std::uint64_t warp : order_) {
      advance(start_warp(index, warp));
    }
    while (!waiting_.empty()) {
      if (!any_path_is(Path::State::kPolling)) {
        release_barrier();
      }
      auto warps = std::exchange(waiting_, {});
      shuffle(warps);
      for (auto& warp : warps) {
        advance(std::move(warp));
      }
    }
  }

 private:
  template <class T>
  void shuffle(std::vector<T>& items) {
    std::shuffle(items.begin(), items.end(), block_.machine.random);
  }

  void advance(std::unique_ptr<Warp> warp) {
    run_warp(*warp);
    (warp->paths.empty() ? spare_ : waiting_).push_back(std::move(warp));
  }

  std::unique_ptr<Warp> take_warp() {
    if (!spare_.empty()) {
      auto warp = std::move(spare_.back());
      spare_.pop_back();
      return warp;
    }
    auto warp = std::make_unique<Warp>();
    warp->rows = block_.program.rows;
    warp->predicates.assign(block_.program.predicates, kAllLanes);
    warp->local.resize(block_.program.local_bytes * kWarpSize);
    return warp;
  }

  std::unique_ptr<Warp> start_warp(std::uint64_t block_index, std::uint64_t warp_index) {
    auto warp = take_warp();
    warp->block = &block_;
    warp->first_thread = static_cast<unsigned>(warp_index * kWarpSize);
    const std::uint64_t threads = volume(shape_.block) - warp->first_thread;
    warp->alive = threads >= kWarpSize ? kAllLanes : (Mask{1} << threads) - 1;
    warp->paths = {Path{{}, warp->alive}};
    poison(warp->local.data(), warp->local.size());
    for (const auto& [slot, special] : block_.program.specials) {
      fill(warp->rows[slot], special, block_index, warp->first_thread);
    }
    return warp;
  }

  void fill(Row& row, Special special, std::uint64_t block_index, unsigned first_thread) const {
    const unsigned axis = static_cast<unsigned>(special) % 3;
    if (special < Special::kBlockSize) {
      for (unsigned lane = 0; lane < kWarpSize; ++lane) {
        row[lane] = coordinate(first_thread + lane, shape_.block, axis);
      }
    } else if (special < Special::kBlock) {
      row.fill(shape_.block[axis]);
    } else if (special < Special::kGridSize) {
      row.fill(coordinate(block_index, shape_.grid, axis));
    } else if (special < Special::kWarp) {
      row.fill(shape_.grid[axis]);
    } else {
      row.fill(special == Special::kWarp ? first_thread / kWarpSize : shape_.dynamic_shared_bytes);
    }
  }

  bool any_path_is(Path::State state) const {
    for (const auto& warp : waiting_) {
      for (const Path& path : warp->paths) {
        if (path.state == state) {
          return true;
        }
      }
    }
    return false;
  }

  void release_barrier() {
    if (any_path_is(Path::State::kAtCollective)) {
      throw Fault("deadlock: a shuffle, vote or __syncwarp names lanes that never reach it");
    }
    const std::uint32_t index = waiting_[0]->paths[0].position.index;
    const Instruction& barrier = block_.program.code[index];
    block_.arrived = block_.votes = 0;
    for (const auto& warp : waiting_) {
      if (warp->paths.size() > 1 || warp->paths[0].position.index != index) {
        throw Fault("divergent barrier: the threads wait at different __syncthreads calls");
      }
      block_.arrived += static_cast<unsigned>(std::popcount(warp->alive));
      block_.votes +=
          static_cast<unsigned>(std::popcount(warp->alive & warp->predicate(barrier.in[0])));
    }
    block_.machine.ordering.block_barrier();
    for (const auto& warp : waiting_) {
      barrier.run(*warp, barrier, warp->alive);
      warp->paths[0] = {{index + 1, block_.program.code[index + 1].rank}, warp->alive};
    }
  }

  Block& block_;
  std::vector<std::unique_ptr<Warp>>& spare_;
  const Shape& shape_;
  std::vector<std::uint64_t> order_;
  std::vector<std::unique_ptr<Warp>> waiting_;
};

}  // namespace

void run_grid(Machine& machine, Executable& executable, const Shape& shape,
              std::span<std::byte> parameters, KernelCounts& counts) {
  const Program& program = executable.program;
  Block block{machine, program, counts, parameters, !executable.is_library};
  for (std::size_t i = 0; i < program.shared_bytes.size(); ++i) {
    const std::size_t bytes = i == 0 ? shape.dynamic_shared_bytes : program.shared_bytes[i];
    block.shared.emplace_back(kSharedBase + (i + 1) * kSharedStride, bytes).open();
  }
  std::vector<std::uint64_t> order = indices(volume(shape.grid));
  if (!executable.is_library) {
    std::shuffle(order.begin(), order.end(), machine.random);
  }

  counts.threads += order.size() * volume(shape.block);
  BlockRunner runner(block, executable, shape);
  for (const std::uint64_t index : order) {
    try {
      runner.run(index);
    } catch (const Fault& fault) {
      throw Fault(fmt::format("block {}, {}", index, fault.what()));
    }
  }
}

}  // namespace dexel::emulator
