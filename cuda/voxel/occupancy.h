// Solids as sets of cells, one bit each. A Boolean operation is then a word-wise OR, AND or
// AND-NOT, and a volume is a population count.
#pragma once

#include "cuda/raster/classify.h"

namespace dexel::voxel {

/// 64 cells along one ray.
using Word = std::uint64_t;

/// A tile is the words of 8 by 4 neighbouring rays at one depth: what a warp reads at once.
inline constexpr int kTileWidth = 8;
inline constexpr int kTileHeight = 4;
inline constexpr int kTileWords = kTileWidth * kTileHeight;
/// A block is as many tiles as one word has bits. That word, its summary, marks those in use.
inline constexpr int kBlockWords = 64 * kTileWords;

/// Where the cells of a cubic grid lie in a set. Bits that are no cell's stay 0.
struct Layout {
  int cells = 128;  ///< Along each side.

  DEXEL_HOST_DEVICE int words_per_ray() const { return divide_up(cells, 64); }
  DEXEL_HOST_DEVICE int tiles_across() const { return divide_up(cells, kTileWidth); }
  DEXEL_HOST_DEVICE int tiles_down() const { return divide_up(cells, kTileHeight); }
  DEXEL_HOST_DEVICE int blocks() const {
    return divide_up(words_per_ray() * tiles_across() * tiles_down(), 64);
  }
  DEXEL_HOST_DEVICE Index words() const { return Index{blocks()} * kBlockWords; }
  /// The word that holds the cells (x, y, 64 k) to (x, y, 64 k + 63).
  DEXEL_HOST_DEVICE Index word_at(int x, int y, int k) const {
    const Index tile =
        (Index{k} * tiles_down() + y / kTileHeight) * tiles_across() + x / kTileWidth;
    return tile * kTileWords + y % kTileHeight * kTileWidth + x % kTileWidth;
  }
};

/// The cells of a tool that lie in the other two sets. They give the IoU of any operation with it.
struct ToolCounts {
  std::uint32_t all;
  std::uint32_t in_target;
  std::uint32_t in_current;
  std::uint32_t in_both;
};

enum class SetOperation : std::uint8_t { kUnion, kDifference, kIntersection };

/// Of whole sets on the device. `result` may be either operand.
struct Combination {
  const Word* first;
  const Word* second;
  Word* result;
  SetOperation operation;
};

/// Writes the words of the window's rays. A cell is 2^depth_shift depths long, and is set if its
/// centre is solid.
DEXEL_KERNEL(pack_rays, void(Device& device, raster::SurfaceView surfaces, Layout layout,
                             int depth_shift, Span<Word> set));

/// One summary for each block of `words`.
DEXEL_KERNEL(summarize, void(Device& device, Span<const Word> words, Span<Word> summaries));

/// Does the steps in turn, in one launch, on sets of so many words.
DEXEL_KERNEL(combine, void(Device& device, Span<const Combination> steps, Index words));

/// Counts, in one launch, each of the sets that lie one after another in `tools`, and then
/// `current` and `target` themselves. Adds to `counts`, which has room for those two more.
DEXEL_KERNEL(count_tools,
             void(Device& device, Span<const Word> tools, Span<const Word> summaries,
                  Span<const Word> current, Span<const Word> target, Span<ToolCounts> counts));

}  // namespace dexel::voxel
