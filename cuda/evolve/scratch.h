// A private array for each thread of a launch.
#pragma once

#include "cuda/runtime/launch.h"

namespace dexel::evolve::DEXEL_BACKEND {

template <class T>
struct Row {
  T* first;
  Index stride;

  DEXEL_DEVICE T& operator[](int i) const { return first[kWarp > 1 ? i * stride : i]; }
};

/// On a GPU the arrays are interleaved, so that neighbouring threads touch neighbouring words. On
/// the CPU each is contiguous.
template <class T>
struct Rows {
  Span<T> data;
  Index threads = 0;
  Index width = 0;

  DEXEL_DEVICE Row<T> of(Index thread) const {
    return {data.data() + (kWarp > 1 ? thread : thread * width), threads};
  }
};

/// Hands out arrays of ints from one allocation.
class Scratch {
 public:
  Scratch(Device& device, Index threads, Index total_width)
      : memory_(device, threads * total_width), threads_(threads) {}

  Rows<int> take(Index width) {
    const Span<int> data = memory_.span().subspan(used_, threads_ * width);
    used_ += data.size();
    assert(used_ <= memory_.size());
    return {data, threads_, width};
  }

 private:
  Buffer<int> memory_;
  Index threads_;
  Index used_ = 0;
};

}  // namespace dexel::evolve::DEXEL_BACKEND
