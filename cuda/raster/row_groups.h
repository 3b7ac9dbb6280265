// What both devices' coders share. For .cu files.
//
// A layer's rows are coded in groups of 32. No token reaches from one group into the next, so the
// groups can be coded at once.
#pragma once

#include "cuda/raster/row_codes.h"
#include "cuda/raster/tokens.h"
#include "cuda/runtime/launch.h"

namespace dexel::raster::DEXEL_BACKEND {

inline constexpr int kGroupRows = 32;

/// The runs of whole layers. A group's rows, end to end, make one long row of bytes, whose runs are
/// the tokens.
struct LayerRuns {
  const std::uint32_t* starts;
  const Run* runs;
  CodeSettings settings;

  DEXEL_HOST_DEVICE bool is_filtered() const { return settings.code == RowCode::kDeflate; }
  /// The bytes of a row.
  DEXEL_HOST_DEVICE int line() const { return settings.width + (is_filtered() ? 1 : 0); }

  /// Where the tokens from `row` on may go. A run shows in its own row and in the next, and a row
  /// has two tokens of its own and leaves a place for the end of its group.
  DEXEL_DEVICE Index token_place(Index row) const {
    return 3 * row + starts[row] + starts[dexel::max(row - 1, 0)];
  }
  static Index most_tokens(Index rows, Index runs) { return 3 * rows + 2 * runs; }
};

/// Of one group.
struct TokenSums {
  std::uint64_t sum = 0;
  std::uint64_t twice_moment = 0;

  DEXEL_DEVICE void add(Run token, std::uint32_t end) {
    const std::uint32_t weight = token.value() * (end - token.x());
    sum += weight;
    twice_moment += std::uint64_t{weight} * (token.x() + end - 1);
  }

  /// If the group's first byte is at `position` in its layer.
  DEXEL_DEVICE std::uint64_t moment(std::uint64_t position) const {
    return (twice_moment / 2 + position * sum) % kAdlerModulus;
  }
};

}  // namespace dexel::raster::DEXEL_BACKEND
