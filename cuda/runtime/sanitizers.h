// What the sanitizers have to be told. In other builds, all of this compiles to nothing.
#pragma once

#ifdef DEXEL_THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>
#endif

namespace dexel {

#ifdef DEXEL_ADDRESS_SANITIZER
inline constexpr bool kAddressSanitizer = true;
#else
inline constexpr bool kAddressSanitizer = false;
#endif

/// Shows ThreadSanitizer the order that a parallel loop keeps inside TBB, where it cannot see:
/// each piece starts after the handover is made, and ends before it is destroyed. Pieces are not
/// ordered against each other, so a race between them is still reported.
class Handover {
 public:
  Handover() { release(&started_); }
  Handover(const Handover&) = delete;
  Handover& operator=(const Handover&) = delete;
  ~Handover() { acquire(&ended_); }

  /// Lives as long as one piece of the loop.
  class Piece {
   public:
    explicit Piece(Handover& handover) : ended_(&handover.ended_) { acquire(&handover.started_); }
    Piece(const Piece&) = delete;
    Piece& operator=(const Piece&) = delete;
    ~Piece() { release(ended_); }

   private:
    char* ended_;
  };

 private:
#ifdef DEXEL_THREAD_SANITIZER
  static void acquire(char* event) { __tsan_acquire(event); }
  static void release(char* event) { __tsan_release(event); }
#else
  static void acquire(char* /*event*/) {}
  static void release(char* /*event*/) {}
#endif

  char started_ = 0;
  char ended_ = 0;
};

}  // namespace dexel
