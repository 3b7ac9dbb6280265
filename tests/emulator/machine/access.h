// One warp's access to memory: finds each lane's bytes, checks them and counts the traffic.
#pragma once

#include "tests/emulator/machine/warp.h"

namespace dexel::emulator {

class WarpAccess {
 public:
  /// The address is `instruction.in[0]` plus `instruction.literal`.
  WarpAccess(Warp& warp, const Instruction& instruction, std::size_t element_bytes)
      : warp_(warp),
        instruction_(instruction),
        ordering_(warp.block->machine.ordering),
        addresses_(warp.rows[instruction.in[0]]),
        bytes_(element_bytes * instruction.width),
        stamp_(ordering_.stamp(warp.first_thread) |
               (instruction.is_atomic ? Ordering::kAtomic : 0)) {}
  WarpAccess(const WarpAccess&) = delete;
  WarpAccess& operator=(const WarpAccess&) = delete;

  ~WarpAccess() {
    KernelCounts& counts = warp_.block->counts;
    counts.sectors += sector_count_;
    for (unsigned i = 0; i < sector_count_; ++i) {
      counts.bytes_used += static_cast<unsigned>(std::popcount(sector_bytes_[i]));
    }
  }

  template <bool kReads, bool kWrites>
  std::byte* touch(unsigned lane) {
    warp_.lane = lane;
    std::uint64_t address = addresses_[lane] + static_cast<std::uint64_t>(instruction_.literal);
    if (instruction_.space == Space::kShared) {
      address = kSharedBase + address % kWindowBytes;
    }
    if ((address & (bytes_ - 1)) != 0) {
      fail_misaligned(address);
    }
    if (region_ == nullptr || !region_->contains(address, bytes_)) {
      if (address - kLocalBase < 2 * kWindowBytes) {
        return private_bytes(address, lane, kWrites);
      }
      find_region(address);
    }
    if (is_global_) {
      count_sector(address);
    }
    if (is_checked_) {
      if (kReads && !region_->read(ordering_, stamp_ | lane, address, bytes_)) {
        require_padding(address);
      }
      if (kWrites) {
        region_->write(ordering_, stamp_ | lane, address, bytes_);
      }
    }
    if (kWrites && !kReads) {
      warp_.block->idle_polls = 0;
    }
    return region_->data(address);
  }

  /// Whether the last lane touched global memory.
  bool is_global() const { return is_global_; }

 private:
  static constexpr std::uint64_t kSectorBytes = 32;

  void count_sector(std::uint64_t address) {
    const std::uint64_t sector = address / kSectorBytes;
    const auto bytes =
        static_cast<Mask>(((std::uint64_t{1} << bytes_) - 1) << address % kSectorBytes);
    const std::uint64_t filter_bit = std::uint64_t{1} << (sector * 0x9E3779B97F4A7C15 >> 58);
    for (unsigned i = (sector_filter_ & filter_bit) != 0 ? sector_count_ : 0; i-- > 0;) {
      if (sectors_[i] != sector) {
        continue;
      }
      sector_bytes_[i] |= bytes;
      return;
    }
    sector_filter_ |= filter_bit;
    sectors_[sector_count_] = sector;
    sector_bytes_[sector_count_++] = bytes;
  }

  std::byte* private_bytes(std::uint64_t address, unsigned lane, bool writes) {
    const std::size_t frame_bytes = warp_.block->program.local_bytes;
    if (address - kLocalBase + bytes_ > frame_bytes || instruction_.space == Space::kGlobal) {
      return parameter_bytes(address, writes);
    }
    return &warp_.local[lane * frame_bytes + (address - kLocalBase)];
  }

  std::byte* parameter_bytes(std::uint64_t address, bool writes) const;
  void find_region(std::uint64_t address);
  void require_padding(std::uint64_t address) const;
  [[noreturn]] void fail_misaligned(std::uint64_t address) const;

  Warp& warp_;
  const Instruction& instruction_;
  const Ordering& ordering_;
  const Row& addresses_;
  const std::size_t bytes_;
  const Stamp stamp_;
  Region* region_ = nullptr;  ///< The last lane's, which is nearly always the next one's too
  bool is_global_ = false;
  bool is_checked_ = false;
  unsigned sector_count_ = 0;
  std::uint64_t sector_filter_ = 0;  ///< A clear bit proves that a sector is not yet listed
  std::array<std::uint64_t, kWarpSize> sectors_;
  std::array<Mask, kWarpSize> sector_bytes_;
};

}  // namespace dexel::emulator
