#include "tests/emulator/machine/access.h"

#include <fmt/core.h>

#include <algorithm>

#include "tests/emulator/fault.h"

namespace dexel::emulator {

std::byte* WarpAccess::parameter_bytes(std::uint64_t address, bool writes) const {
  const std::span<std::byte> parameters = warp_.block->parameters;
  const std::uint64_t offset = address - kParameterBase;
  if (writes || offset >= parameters.size() || bytes_ > parameters.size() - offset) {
    throw Fault("out of bounds of the thread's local memory or of the kernel's parameters");
  }
  return &parameters[offset];
}

void WarpAccess::find_region(std::uint64_t address) {
  Block& block = *warp_.block;
  if (instruction_.space == Space::kLocal) {
    throw Fault("out of bounds of the thread's local memory");
  }
  is_global_ = address - kSharedBase >= kWindowBytes || instruction_.space == Space::kGlobal;
  is_checked_ = is_global_ || block.checks_shared_memory;
  if (is_global_) {
    region_ = &block.machine.memory.require(address, bytes_);
    return;
  }
  const std::uint64_t nearest = (address - kSharedBase + kSharedStride / 2) / kSharedStride - 1;
  if (nearest >= block.shared.size()) {
    throw Fault("out of bounds of every shared array");
  }
  region_ = &block.shared[nearest];
  region_->require(address, bytes_);
}

// Copying a structure also reads its padding, which nobody writes. So an element that is never
// computed on may be unwritten, if it lies beside written bytes.
void WarpAccess::require_padding(std::uint64_t address) const {
  const std::size_t element_bytes = bytes_ / instruction_.width;
  const std::size_t neighbourhood = std::max<std::size_t>(bytes_, 8);
  const bool is_beside_data =
      region_->is_any_written(address - address % neighbourhood, neighbourhood);
  for (std::size_t i = 0; i < instruction_.width; ++i) {
    const std::uint64_t element = address + i * element_bytes;
    if (region_->is_any_written(element, element_bytes)) {
      continue;
    }
    const bool is_copied =
        !instruction_.is_atomic && !warp_.block->program.is_computed_on[instruction_.out[i]];
    if (!is_copied || !is_beside_data) {
      throw Fault("read of never written memory at " + region_->describe(element));
    }
  }
}

void WarpAccess::fail_misaligned(std::uint64_t address) const {
  throw Fault(fmt::format("misaligned access of {} bytes at {:#x}", bytes_, address));
}

}  // namespace dexel::emulator
