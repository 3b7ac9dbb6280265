#pragma once

#include <cstddef>
#include <mutex>
#include <unordered_map>
#include <vector>

namespace dexel {

/// Keeps freed blocks for reuse, since fresh pages cost more than most kernels that fill them.
/// Idle blocks are dropped, oldest first, before the pool outgrows its busiest moment by half.
class HostPool {
 public:
  using Allocate = void* (*)(std::size_t);  ///< Returns null when there is no memory.
  using Free = void (*)(void*, std::size_t);

  HostPool(Allocate allocate, Free free) : allocate_(allocate), free_(free) {}
  HostPool(const HostPool&) = delete;
  HostPool& operator=(const HostPool&) = delete;
  ~HostPool();

  /// Null when there is no memory.
  void* take(std::size_t bytes);
  void give_back(void* memory) noexcept;
  std::size_t idle_bytes() const;

 private:
  struct Block {
    void* memory;
    std::size_t bytes;
  };

  void* take_idle(std::size_t bytes);
  void shrink_idle_to(std::size_t bytes);

  Allocate allocate_;
  Free free_;
  mutable std::mutex mutex_;
  std::vector<Block> idle_;
  std::unordered_map<void*, std::size_t> busy_;
  std::size_t idle_bytes_ = 0;
  std::size_t busy_bytes_ = 0;
  std::size_t peak_bytes_ = 0;
};

}  // namespace dexel
