#include "cuda/runtime/launch.h"
#include "cuda/voxel/occupancy.h"

namespace dexel::voxel::DEXEL_BACKEND {
namespace {

/// The bits from `first` up, of which there may be none or all.
DEXEL_DEVICE Word bits_from(int first) {
  return first >= 64 ? 0 : ~Word{0} << dexel::max(first, 0);
}

/// Two sums in one word, so that a warp adds up both at once.
DEXEL_DEVICE std::uint64_t warp_sums(std::uint32_t low, std::uint32_t high) {
  return warp_sum(low | std::uint64_t{high} << 32);
}

/// Fetches the first of the tiles ahead of time, and returns the others. The CPU does not foresee
/// the jumps between them.
DEXEL_DEVICE Word prefetch_first([[maybe_unused]] const Word* block, Word tiles) {
#ifndef __CUDACC__
  for (int i = 0; i < kTileWords && tiles != 0; i += 8) {
    __builtin_prefetch(block + lowest_bit(tiles) * kTileWords + i);
  }
#endif
  return tiles & (tiles - 1);
}

}  // namespace

void pack_rays(Device& device, raster::SurfaceView surfaces, Layout layout, int depth_shift,
               Span<Word> set) {
  const raster::Window window = surfaces.window;
  const GridSize grid{window.width(), window.height(), layout.words_per_ray()};
  for_each_grid(device, "pack occupancy", grid, [=] DEXEL_DEVICE(int x, int y, int k) {
    const auto boundaries = surfaces.on_ray(Index{y} * window.width() + x);
    // Each boundary flips every cell whose centre is at or behind it.
    Word word = 0;
    for (Index i = 0; i < boundaries.size(); ++i) {
      const int first = (boundaries[i].depth() + (1 << (depth_shift - 1)) - 1) >> depth_shift;
      word ^= bits_from(first - 64 * k);
    }
    set[layout.word_at(window.x0 + x, window.y0 + y, k)] = word & ~bits_from(layout.cells - 64 * k);
  });
}

void summarize(Device& device, Span<const Word> words, Span<Word> summaries) {
  const auto mark_tiles = [=] DEXEL_DEVICE(Index block) {
    Word summary = 0;
    for (int tile = 0; tile < 64; ++tile) {
      Word any = 0;
      for (int i = lane(); i < kTileWords; i += kWarp) {
        any |= words[block * kBlockWords + tile * kTileWords + i];
      }
      summary |= Word{warp_any(any != 0)} << tile;
    }
    if (lane() == 0) {
      summaries[block] = summary;
    }
  };
  for_each_warp(device, "summarize occupancy", summaries.size(), mark_tiles, 32);
}

// A step needs only the same words of earlier steps, so a warp takes a stretch through them all.
void combine(Device& device, Span<const Combination> steps, Index words) {
  constexpr int kStretch = kWarp == 1 ? kBlockWords / 4 : kTileWords;
  const auto apply = [=] DEXEL_DEVICE(Index stretch) {
    for (Index k = 0; k < steps.size(); ++k) {
      const Combination step = steps[k];
      const Word inverts = step.operation == SetOperation::kDifference ? ~Word{0} : 0;
      const Word unites = step.operation == SetOperation::kUnion ? ~Word{0} : 0;
      for (Index i = stretch * kStretch + lane(); i < (stretch + 1) * kStretch; i += kWarp) {
        const Word a = step.first[i];
        const Word b = step.second[i] ^ inverts;
        step.result[i] = (a & b) | ((a | b) & unites);
      }
    }
  };
  for_each_warp(device, "combine occupancy", words / kStretch, apply,
                1 + (1 << 17) / (kStretch * steps.size() + 1));
}

// A warp takes one block of one tool, and reads only the tiles that the tool uses. Neighbouring
// warps take the same block of other tools, so `current` and `target` come from the cache, and the
// traffic is 256 bytes for each tile in use.
void count_tools(Device& device, Span<const Word> tools, Span<const Word> summaries,
                 Span<const Word> current, Span<const Word> target, Span<ToolCounts> counts) {
  const Index blocks = target.size() / kBlockWords;
  const Index sets = counts.size();
  const auto count_block = [=] DEXEL_DEVICE(Index item) {
    const Index set = item % sets;
    const Index block = item / sets;
    const bool is_tool = set < sets - 2;
    const Word* words = is_tool ? tools.data() + set * target.size()
                                : (set == sets - 2 ? current.data() : target.data());
    const Word summary = is_tool ? summaries[set * blocks + block] : ~Word{0};
    ToolCounts own{};
    Word ahead = summary;
    for (int k = 0; k < 6; ++k) {
      ahead = prefetch_first(words + block * kBlockWords, ahead);
    }
    for (Word tiles = summary; tiles != 0; tiles &= tiles - 1) {
      ahead = prefetch_first(words + block * kBlockWords, ahead);
      const Index start = block * kBlockWords + lowest_bit(tiles) * kTileWords;
      for (int i = lane(); i < kTileWords; i += kWarp) {
        const Word tool = words[start + i];
        const Word wanted = tool & target[start + i];
        const Word built = current[start + i];
        own.all += popcount(tool);
        own.in_target += popcount(wanted);
        own.in_current += popcount(tool & built);
        own.in_both += popcount(wanted & built);
      }
    }
    const std::uint64_t all_and_target = warp_sums(own.all, own.in_target);
    const std::uint64_t current_and_both = warp_sums(own.in_current, own.in_both);
    if (summary != 0 && lane() == 0) {
      atomic_add(&counts[set].all, static_cast<std::uint32_t>(all_and_target));
      atomic_add(&counts[set].in_target, static_cast<std::uint32_t>(all_and_target >> 32));
      atomic_add(&counts[set].in_current, static_cast<std::uint32_t>(current_and_both));
      atomic_add(&counts[set].in_both, static_cast<std::uint32_t>(current_and_both >> 32));
    }
  };
  for_each_warp(device, "score candidates", sets * blocks, count_block, 32);
}

}  // namespace dexel::voxel::DEXEL_BACKEND
