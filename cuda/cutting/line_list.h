// What the sawing of boards and of sheets share. For .cu files.
#pragma once

#include "cuda/cutting/sawing.h"
#include "cuda/runtime/launch.h"

namespace dexel::cutting::DEXEL_BACKEND {

/// The lines of one task, as they are drawn.
struct LineList {
  Line* lines;
  int count = 0;

  DEXEL_DEVICE int add(const Line& line) {
    lines[count] = line;
    return count++;
  }

  /// `line` is -1 for a part that takes its whole piece of stock.
  DEXEL_DEVICE void finish(int part, int line) const {
    if (line >= 0) {
      lines[line].frees[lines[line].frees[0] < 0 ? 0 : 1] = part;
    }
  }
};

}  // namespace dexel::cutting::DEXEL_BACKEND
