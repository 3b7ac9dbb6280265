#include "cuda/runtime/launch.h"
#include "cuda/voxel/prisms.h"

namespace dexel::voxel::DEXEL_BACKEND {
namespace {

/// A GPU thread has one ray of a tile, and a CPU thread all of them, in vector registers.
constexpr int kRaysEach = kTileWords / kWarp;

DEXEL_DEVICE std::uint32_t half_behind(float place) {
  const int count = static_cast<int>(32 - clamp(place, 0.0F, 32.0F));
  // Two shifts, since one by 32 is undefined.
  return ~(~0U >> (count >> 1) >> (count - (count >> 1)));
}

/// The cells of a word that lie at or behind `place`. In halves, whose shifts GCC vectorises.
DEXEL_DEVICE Word cells_behind(float place) {
  return half_behind(place) | Word{half_behind(place - 32)} << 32;
}

/// Where a tile starts: its first ray, and the first cell along it.
struct Corner {
  int x;
  int y;
  int z;
};

/// Bounds of the function over a tile, with a ray to spare for rounding.
struct Range {
  float low;
  float high;
};

DEXEL_DEVICE Range range_over(RayFunction function, Corner tile) {
  const float middle = function.at(tile.x + kTileWidth / 2, tile.y + kTileHeight / 2);
  const float span =
      fabsf(function.per_x) * (kTileWidth + 2) + fabsf(function.per_y) * (kTileHeight + 2);
  return {middle - span / 2, middle + span / 2};
}

/// Writes this thread's words of the tile, and returns their union.
DEXEL_DEVICE Word fill_tile(const Prism& prism, Span<const Chord> chords, int cells, Corner tile,
                            Word* words) {
  const auto z = static_cast<float>(tile.z);
  const Range across = range_over(prism.across, tile);
  const Range enters = range_over(prism.enters, tile);
  if (across.high < prism.low || across.low > prism.high || enters.low > z + 64 ||
      enters.high + prism.thickness < z) {
    for (int i = lane(); i < kTileWords; i += kWarp) {
      words[i] = 0;
    }
    return 0;
  }
  float sides[kRaysEach];
  float starts[kRaysEach];
  Word inside[kRaysEach];
  for (int j = 0; j < kRaysEach; ++j) {
    const int ray = lane() + j * kWarp;
    sides[j] = prism.across.at(tile.x + ray % kTileWidth, tile.y + ray / kTileWidth);
    starts[j] = prism.along.at(tile.x + ray % kTileWidth, tile.y + ray / kTileWidth);
    inside[j] = 0;
  }
  for (int k = prism.first_chord; k < prism.last_chord; ++k) {
    const Chord chord = chords[k];
    if (chord.high < across.low || chord.low > across.high) {
      continue;
    }
    for (int j = 0; j < kRaysEach; ++j) {
      const float along = chord.along + (sides[j] - chord.low) * chord.slope;
      const float place = (along - starts[j]) * prism.cells_along - z;
      const bool crosses = (sides[j] >= chord.low) & (sides[j] < chord.high);
      inside[j] ^= cells_behind(crosses ? place : 64);
    }
  }
  Word any = 0;
  for (int j = 0; j < kRaysEach; ++j) {
    const int ray = lane() + j * kWarp;
    const int x = tile.x + ray % kTileWidth;
    const int y = tile.y + ray / kTileWidth;
    const float first = prism.enters.at(x, y) - z;
    const float last = dexel::min(first + prism.thickness, static_cast<float>(cells) - z);
    const Word word =
        inside[j] & cells_behind(first) & ~cells_behind((x < cells) & (y < cells) ? last : 0);
    words[ray] = word;
    any |= word;
  }
  return any;
}

}  // namespace

// A warp takes one block of one set, tile by tile, so that it also has the block's summary.
void fill_prisms(Device& device, Span<const Prism> prisms, Span<const Chord> chords, Layout layout,
                 Span<Word> sets, Span<Word> summaries) {
  const int blocks = layout.blocks();
  const int columns = layout.tiles_across();
  const int rows = layout.tiles_down();
  const auto fill_block = [=] DEXEL_DEVICE(Index item) {
    const Prism prism = prisms[item / blocks];
    const int first = static_cast<int>(item % blocks) * 64;
    Corner corner{first % columns * kTileWidth, first / columns % rows * kTileHeight,
                  first / columns / rows * 64};
    Word summary = 0;
    for (int tile = 0; tile < 64; ++tile) {
      Word* words = sets.data() + item * kBlockWords + tile * kTileWords;
      summary |= Word{warp_any(fill_tile(prism, chords, layout.cells, corner, words) != 0)} << tile;
      corner.x = corner.x + kTileWidth < layout.cells ? corner.x + kTileWidth : 0;
      corner.y += corner.x == 0 ? kTileHeight : 0;
      corner.z += corner.y >= layout.cells ? 64 : 0;
      corner.y = corner.y >= layout.cells ? 0 : corner.y;
    }
    if (lane() == 0) {
      summaries[item] = summary;
    }
  };
  for_each_warp(device, "voxelise extrudes", summaries.size(), fill_block, 8);
}

}  // namespace dexel::voxel::DEXEL_BACKEND
