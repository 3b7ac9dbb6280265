// A sort for one thread's own items, in place and without recursion. For .cu files.
#pragma once

#include "cuda/cutting/lengths.h"
#include "cuda/runtime/launch.h"

namespace dexel::cutting::DEXEL_BACKEND {

/// By x, and then by y. `if_equal` is the answer for equal sizes.
DEXEL_DEVICE inline bool is_larger(Point size, Point than, bool if_equal) {
  return size.x != than.x ? size.x > than.x : (size.y != than.y ? size.y > than.y : if_equal);
}

/// Shell's, with Knuth's gaps, and so by plain insertion for a few items. Not stable.
template <class T, class Precedes>
DEXEL_DEVICE void sort_in_place(T* items, int count, Precedes precedes) {
  int gap = 1;
  while (gap < count / 9) {
    gap = 3 * gap + 1;
  }
  for (; gap > 0; gap /= 3) {
    for (int next = gap; next < count; ++next) {
      const T item = items[next];
      int place = next;
      for (; place >= gap && precedes(item, items[place - gap]); place -= gap) {
        items[place] = items[place - gap];
      }
      items[place] = item;
    }
  }
}

}  // namespace dexel::cutting::DEXEL_BACKEND
