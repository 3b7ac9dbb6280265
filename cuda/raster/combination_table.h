// Whether each combination of primitives seen so far is solid, in a coherent Robin Hood hash.
#pragma once

#include "cuda/runtime/kernel.h"

namespace dexel::raster {

enum class Verdict { kEmpty, kSolid, kUnknown };

/// A record is age (8 bits), solid (1), secondary key (23) and primary key (32); 0 is free. Age is
/// the record's place in its probe sequence, from 1. It comes first so that an atomic maximum
/// evicts the younger record.
struct TableView {
  static constexpr int kAgeShift = 56;
  static constexpr std::uint64_t kSolidBit = std::uint64_t{1} << 55;
  static constexpr std::uint64_t kKeyMask = kSolidBit - 1;

  Span<std::uint64_t> records;  ///< A power of two of them, at most half in use.

  /// Every key takes the same steps, so neighbouring rays probe neighbouring words.
  DEXEL_DEVICE Index place(std::uint64_t key, std::uint32_t age) const {
    return (static_cast<std::uint32_t>(key) + age * (age - 1) / 2 * 0x9e3779b1U) &
           (records.size() - 1);
  }

  DEXEL_DEVICE Verdict find(std::uint64_t key) const {
    key &= kKeyMask;
    for (std::uint32_t age = 1;; ++age) {
      const std::uint64_t record = records[place(key, age)];
      if ((record & kKeyMask) == key) {
        return (record & kSolidBit) != 0 ? Verdict::kSolid : Verdict::kEmpty;
      }
      // The key would have evicted a younger record, so no maximum age has to be stored.
      if (record >> kAgeShift < age) {
        return key == 0 ? Verdict::kEmpty : Verdict::kUnknown;
      }
    }
  }
};

/// Inserts the records that are not 0, whatever their age. No key may be in the table already.
DEXEL_KERNEL(insert_records,
             void(Device& device, TableView table, Span<const std::uint64_t> records));

class CombinationTable {
 public:
  explicit CombinationTable(Device& device) : device_(&device) { forget(); }

  Index size() const { return size_; }
  TableView view() { return {records_}; }

  void insert(Span<const std::uint64_t> records) {
    size_ += records.size();
    Index capacity = records_.size();
    while (capacity < 2 * size_) {
      capacity *= 4;
    }
    if (capacity > records_.size()) {
      const Buffer<std::uint64_t> old =
          std::exchange(records_, zeros<std::uint64_t>(*device_, capacity));
      insert_records(*device_, view(), old);
    }
    insert_records(*device_, view(), records);
  }

  void forget() {
    records_ = zeros<std::uint64_t>(*device_, 1024);
    size_ = 0;
  }

 private:
  Device* device_;
  Buffer<std::uint64_t> records_;
  Index size_ = 0;
};

}  // namespace dexel::raster
