#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace dexel::plan {

/// A map from keys that are already random bits. A look-up mostly reads one cache line, where
/// std::unordered_map follows two pointers, and nothing is allocated for an entry.
template <class Value>
class KeyTable {
 public:
  std::size_t size() const { return size_; }

  /// Adds `value` if the key is new. The reference holds until the table is next changed.
  Value& find_or_add(std::uint64_t key, Value value) {
    if (2 * size_ >= entries_.size()) {
      rebuild(2 * entries_.size(), [](const Value& /*value*/) { return true; });
    }
    key |= kInUse;
    const std::size_t mask = entries_.size() - 1;
    std::size_t slot = key & mask;
    while (entries_[slot].key != key && entries_[slot].key != 0) {
      slot = (slot + 1) & mask;
    }
    if (entries_[slot].key == 0) {
      entries_[slot] = {key, std::move(value)};
      ++size_;
    }
    return entries_[slot].value;
  }

  /// Whether the key was new.
  bool insert(std::uint64_t key) {
    const std::size_t before = size_;
    find_or_add(key, {});
    return size_ > before;
  }

  template <class Predicate>
  void keep_if(const Predicate& keeps) {
    rebuild(entries_.size(), keeps);
  }

 private:
  static constexpr std::uint64_t kInUse = std::uint64_t{1} << 63U;

  struct Entry {
    std::uint64_t key = 0;
    Value value{};
  };

  template <class Predicate>
  void rebuild(std::size_t slots, const Predicate& keeps) {
    std::vector<Entry> old = std::exchange(entries_, std::vector<Entry>(slots));
    size_ = 0;
    for (Entry& entry : old) {
      if (entry.key != 0 && keeps(entry.value)) {
        find_or_add(entry.key, std::move(entry.value));
      }
    }
  }

  std::vector<Entry> entries_ = std::vector<Entry>(64);
  std::size_t size_ = 0;
};

}  // namespace dexel::plan
