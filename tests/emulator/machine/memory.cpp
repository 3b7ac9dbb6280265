#include "tests/emulator/machine/memory.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <new>

#include "tests/emulator/fault.h"

namespace dexel::emulator {
namespace {

constexpr std::uint64_t kPageBytes = 1U << 20;

// calloc leaves a large block untouched, so memory that a test never uses costs nothing.
template <class T>
T* allocate_zeroed(std::size_t count) {
  void* pointer = std::calloc(count, sizeof(T));
  if (pointer == nullptr) {
    throw std::bad_alloc();
  }
  return static_cast<T*>(pointer);
}

}  // namespace

void poison(std::byte* bytes, std::size_t count) {
  constexpr std::uint32_t kPattern = 0x7FFBADAD;
  std::size_t done = 0;
  for (; done + 4 <= count; done += 4) {
    std::memcpy(bytes + done, &kPattern, 4);
  }
  std::fill(bytes + done, bytes + count, std::byte{0xAD});
}

void Region::open() {
  data_.reset(allocate_zeroed<std::byte>(size_ + 1));
  cells_.reset(allocate_zeroed<Cell>(cell_count()));
}

void Region::close() {
  data_.reset();
  cells_.reset();
  is_closed_ = true;
}

void Region::forget() {
  poison(data_.get(), size_);
  std::fill_n(cells_.get(), cell_count(), Cell{});
}

bool Region::is_any_written(std::uint64_t address, std::size_t bytes) const {
  for (std::size_t i = 0; i < bytes; ++i) {
    if (is_written(address + i)) {
      return true;
    }
  }
  return false;
}

void Region::mark_never_written(std::uint64_t address, std::size_t bytes) {
  for (auto [cell, end] = cells(address, bytes); cell != end; ++cell) {
    cell->write = 0;
  }
}

void Region::mark_initialized() {
  std::fill_n(cells_.get(), cell_count(), Cell{1, 0});
}

void Region::split_words() {
  const auto words = std::move(cells_);
  const std::size_t word_count = cell_count();
  shift_ = 0;
  cells_.reset(allocate_zeroed<Cell>(4 * word_count));
  for (std::size_t i = 0; i < word_count; ++i) {
    const Cell& word = words.get()[i];
    if ((word.write | word.read) != 0) {
      std::fill_n(cells_.get() + 4 * i, 4, word);
    }
  }
}

std::string Region::describe(std::uint64_t address) const {
  return fmt::format("byte {} of {} of {} bytes", static_cast<std::int64_t>(address - base_),
                     is_global_address(base_) ? "an allocation" : "a shared array", size_);
}

void Region::require(std::uint64_t address, std::size_t bytes) const {
  if (is_closed_) {
    throw Fault("use of freed memory at " + describe(address));
  }
  if (!contains(address, bytes)) {
    throw Fault(fmt::format("out of bounds: {} bytes at {}", bytes, describe(address)));
  }
  if (!is_open()) {
    throw Fault("missing synchronisation: another stream has yet to allocate " + describe(address));
  }
}

void Region::require_published(const Ordering& ordering, Stamp earlier, std::uint64_t address,
                               const char* action, const char* earlier_action) const {
  if (ordering.is_published(earlier)) {
    return;
  }
  throw Fault(fmt::format("race: {} of {}, which was {} by {}", action, describe(address),
                          earlier_action, ordering.describe(earlier)));
}

Region& GlobalMemory::reserve(std::size_t bytes) {
  // Half a page on either side belongs to the region, so a near miss can name it. The base has
  // the 256-byte alignment that CUDA promises and no more.
  Region& region =
      regions_.emplace_back(kGlobalBase + pages_.size() * kPageBytes + kPageBytes / 2 + 256, bytes);
  pages_.insert(pages_.end(), bytes / kPageBytes + 2, &region);
  return region;
}

Region* GlobalMemory::find(std::uint64_t address) {
  const std::uint64_t page = (address - kGlobalBase) / kPageBytes;
  return page < pages_.size() ? pages_[page] : nullptr;
}

Region& GlobalMemory::require(std::uint64_t address, std::size_t bytes) {
  Region* region = find(address);
  if (region == nullptr) {
    const char* what = address < kPageBytes         ? "a null pointer"
                       : is_global_address(address) ? "out of bounds of every allocation"
                                                    : "host memory, or a wild pointer";
    throw Fault(fmt::format("{:#x} is not device memory: it is {}", address, what));
  }
  region->require(address, bytes);
  return *region;
}

}  // namespace dexel::emulator
