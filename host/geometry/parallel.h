#pragma once

#include <tbb/parallel_for.h>

#include "cuda/runtime/sanitizers.h"

namespace dexel {

/// Calls body(i) for each i in [0, count), on all threads.
template <class Body>
void for_each_in_parallel(std::size_t count, const Body& body) {
  Handover handover;
  tbb::parallel_for(std::size_t{0}, count, [&](std::size_t i) {
    const Handover::Piece piece(handover);
    body(i);
  });
}

}  // namespace dexel
