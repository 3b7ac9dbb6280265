// Device memory. Its addresses lie in a range that the host has not mapped and are never used
// twice; the bytes live elsewhere, beside a shadow that holds the last read and write of each word.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "tests/emulator/machine/ordering.h"

namespace dexel::emulator {

// The windows of the generic address space.
constexpr std::uint64_t kWindowBytes = std::uint64_t{1} << 32;
constexpr std::uint64_t kSharedBase = 0x1F00'0000'0000;
constexpr std::uint64_t kLocalBase = kSharedBase + kWindowBytes;
constexpr std::uint64_t kParameterBase = kLocalBase + kWindowBytes;
constexpr std::uint64_t kGlobalBase = 0x2000'0000'0000;
constexpr std::uint64_t kGlobalEnd = 0x4000'0000'0000;

/// Shared variables lie this far apart, so that running off one does not reach the next.
constexpr std::uint64_t kSharedStride = 1U << 20;

inline bool is_global_address(std::uint64_t address) {
  return address >= kGlobalBase && address < kGlobalEnd;
}

/// Fills with a pattern that is a NaN as a float and as a double, and huge as an integer.
void poison(std::byte* bytes, std::size_t count);

/// An allocation, or a block's shared variable.
class Region {
 public:
  Region(std::uint64_t base, std::size_t size) : base_(base), size_(size) {}

  std::uint64_t base() const { return base_; }
  std::size_t size() const { return size_; }
  std::byte* data(std::uint64_t address) { return data_.get() + (address - base_); }
  bool contains(std::uint64_t address, std::size_t bytes) const {
    return address - base_ < size_ && bytes <= size_ - (address - base_);
  }

  /// Memory exists from `open` to `close`, which happen in stream order.
  void open();
  void close();
  bool is_open() const { return data_ != nullptr; }
  /// Makes all of it never written again.
  void forget();

  /// Checks a read for races and records it. Returns whether every byte has been written.
  bool read(const Ordering& ordering, Stamp now, std::uint64_t address, std::size_t bytes) {
    bool is_written = true;
    for (auto [cell, end] = cells(address, bytes); cell != end; ++cell) {
      is_written &= cell->write != 0;
      check(ordering, cell->write, now, address, "read", "written");
      // A plain read races with more than an atomic one does, so it is the one to remember.
      if ((cell->read & Ordering::kAtomic) == (now & Ordering::kAtomic)) {
        cell->read = ordering.merge(cell->read, now);
      } else if ((now & Ordering::kAtomic) == 0 || is_before(ordering, cell->read, now)) {
        cell->read = now;
      }
    }
    return is_written;
  }

  void write(const Ordering& ordering, Stamp now, std::uint64_t address, std::size_t bytes) {
    for (auto [cell, end] = cells(address, bytes); cell != end; ++cell) {
      check(ordering, cell->write, now, address, "write", "written");
      check(ordering, cell->read, now, address, "write", "read");
      const bool are_atomic = (cell->write & now & Ordering::kAtomic) != 0;
      cell->write = are_atomic ? ordering.merge(cell->write, now) : now;
      // Whatever is ordered after a plain write is also ordered after the reads before it.
      cell->read = (now & Ordering::kAtomic) != 0 ? cell->read : 0;
    }
  }

  bool is_written(std::uint64_t address) const {
    return contains(address, 1) && cells_.get()[(address - base_) >> shift_].write != 0;
  }
  bool is_any_written(std::uint64_t address, std::size_t bytes) const;
  void mark_never_written(std::uint64_t address, std::size_t bytes);
  /// Marks all of it as written before any work began.
  void mark_initialized();

  /// "byte 12 of an allocation of 64 bytes"
  std::string describe(std::uint64_t address) const;
  /// Throws unless the range is inside the region and the region exists.
  void require(std::uint64_t address, std::size_t bytes) const;

  bool is_free_requested = false;

 private:
  struct Cell {
    Stamp write;
    Stamp read;
  };
  struct Free {
    void operator()(void* pointer) const { std::free(pointer); }
  };

  static bool is_before(const Ordering& ordering, Stamp earlier, Stamp now) {
    return ordering.is_before(earlier, static_cast<unsigned>(now & Ordering::kThreadBits));
  }

  void check(const Ordering& ordering, Stamp earlier, Stamp now, std::uint64_t address,
             const char* action, const char* earlier_action) const {
    if (is_before(ordering, earlier, now) || (earlier & now & Ordering::kAtomic) != 0) {
      return;
    }
    require_published(ordering, earlier, address, action, earlier_action);
  }

  std::pair<Cell*, Cell*> cells(std::uint64_t address, std::size_t bytes) {
    const std::size_t begin = address - base_;
    const std::size_t end = begin + bytes;
    if (shift_ != 0 && (begin % 4 != 0 || (end % 4 != 0 && end != size_))) {
      split_words();
    }
    return {cells_.get() + (begin >> shift_), cells_.get() + ((end - 1) >> shift_) + 1};
  }

  std::size_t cell_count() const { return (size_ >> shift_) + 1; }
  void split_words();
  void require_published(const Ordering& ordering, Stamp earlier, std::uint64_t address,
                         const char* action, const char* earlier_action) const;

  std::uint64_t base_;
  std::size_t size_;
  int shift_ = 2;  ///< A cell covers a word until something touches part of one; then a byte
  bool is_closed_ = false;
  std::unique_ptr<std::byte, Free> data_;
  std::unique_ptr<Cell, Free> cells_;
};

class GlobalMemory {
 public:
  /// Hands out addresses. The region is not yet open.
  Region& reserve(std::size_t bytes);
  /// The region that `address` is in or near, even a freed one, or null.
  Region* find(std::uint64_t address);
  /// The open region that holds the range. Throws if there is none.
  Region& require(std::uint64_t address, std::size_t bytes);

 private:
  std::deque<Region> regions_;
  std::vector<Region*> pages_;
};

}  // namespace dexel::emulator
