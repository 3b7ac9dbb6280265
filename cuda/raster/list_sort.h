#pragma once

#include "cuda/runtime/span.h"

namespace dexel::raster {

template <class Word>
DEXEL_DEVICE void insertion_sort(Word* list, int count, int gap) {
  for (int i = gap; i < count; ++i) {
    const Word moving = list[i];
    if (list[i - gap].bits <= moving.bits) {
      continue;
    }
    int j = i;
    do {
      list[j] = list[j - gap];
      j -= gap;
    } while (j >= gap && list[j - gap].bits > moving.bits);
    list[j] = moving;
  }
}

/// One thread sorts words by their `bits`. Shell sort needs no stack and no scratch, and is plain
/// insertion on lists of up to `short_list`.
template <class Word>
DEXEL_DEVICE void sort_list(Word* list, int count, int short_list) {
  for (int gap = count > short_list ? count / 4 : 0; gap > 3; gap = gap * 3 / 8) {
    insertion_sort(list, count, gap | 1);
  }
  insertion_sort(list, count, 1);
}

}  // namespace dexel::raster
