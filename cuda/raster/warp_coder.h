// A GPU's coder. A warp takes a group of rows, and gives a lane to each stretch or token in turn.
#pragma once

#include "cuda/raster/row_groups.h"
#include "cuda/runtime/ranges.h"

namespace dexel::raster::gpu {

static_assert(kGroupRows == kWarp);

struct alignas(16) GroupSummary {
  std::uint64_t lit;
  std::uint32_t sum;
  std::uint32_t moment;
  std::uint64_t bits;  ///< Its own, and once the groups are placed, those before it in all words.
  std::uint64_t tokens;
};

class WarpCoder {
 public:
  __device__ WarpCoder(const LayerRuns& layers, Index group, Run* all_tokens) : layers_(layers) {
    const int rows = layers.settings.rows;
    const auto groups = static_cast<std::uint32_t>(divide_up(rows, kGroupRows));
    const std::uint32_t layer = static_cast<std::uint32_t>(group) / groups;
    y_ = static_cast<int>(group - layer * groups) * kGroupRows;
    rows_ = dexel::min(kGroupRows, rows - y_);
    first_row_ = Index{layer} * rows + y_;
    tokens_ = all_tokens + layers.token_place(first_row_);
  }

  /// Stores the group's tokens, and measures them.
  __device__ GroupSummary list() const {
    std::uint64_t lit = 0;
    const std::uint32_t count = list_tokens(lit);
    warp_sync();
    TokenSums sums;
    std::uint32_t bits = 0;
    for (std::uint32_t k = lane(); k < count; k += kWarp) {
      sums.add(tokens_[k], tokens_[k + 1].x());
      bits += bits_of(k).length();
    }
    sums = {warp_sum(sums.sum), warp_sum(sums.twice_moment)};
    return {warp_sum(lit), static_cast<std::uint32_t>(sums.sum),
            static_cast<std::uint32_t>(sums.moment(std::uint64_t{1} * y_ * layers_.line())),
            warp_sum(bits), count};
  }

  /// Sets the bits of the listed tokens in zeroed words.
  __device__ void write(std::uint64_t first_bit, std::uint32_t count, std::uint64_t* words) const {
    words += first_bit / 64;
    auto done = static_cast<std::uint32_t>(first_bit % 64);
    const auto set = [&](std::uint32_t at, std::uint64_t value) {
      if (const std::uint64_t low = value << at % 64) {
        atomic_or(&words[at / 64], low);
      }
      if (const std::uint64_t high = value >> 1 >> (63 - at % 64)) {
        atomic_or(&words[at / 64 + 1], high);
      }
    };
    for (std::uint32_t k = lane(); k < count + lane(); k += kWarp) {
      const TokenBits token = k < count ? bits_of(k) : TokenBits{};
      const std::uint32_t at = done + warp_exclusive_sum(token.length());
      done = warp_broadcast(at + token.length(), kWarp - 1);
      const std::uint32_t to_tail = token.head.length + token.zeros;
      const bool is_short = token.length() < 64;
      set(at, token.head.value | (is_short ? std::uint64_t{token.tail.value} << to_tail : 0));
      set(at + to_tail, is_short ? 0 : token.tail.value);
    }
  }

 private:
  /// The runs of a row, and those above it that it is coded against. The latter end at `first`.
  struct RowPair {
    std::uint32_t first;
    std::uint32_t own;
    std::uint32_t above;
  };

  /// Bytes of one value, which may be none, up to `end`.
  struct Stretch {
    int end;
    int value;
    int grey;
  };

  __device__ TokenBits bits_of(std::uint32_t k) const {
    const std::uint32_t count = tokens_[k + 1].x() - tokens_[k].x();
    return layers_.is_filtered() ? deflate::token(tokens_[k].value(), count)
                                 : goo::token(tokens_[k].value(), count);
  }

  __device__ RowPair row_of_lane() const {
    if (lane() >= rows_) {
      return {};
    }
    const std::uint32_t* start = layers_.starts + first_row_ + lane();
    const bool has_above = layers_.is_filtered() && y_ + lane() > 0 && start[1] > start[0];
    return {start[0], start[1] - start[0], has_above ? start[0] - start[-1] : 0};
  }

  /// The stretch after `passed` of the pair's runs, as they merge from left to right.
  __device__ Stretch stretch_after(const RowPair& row, std::uint32_t passed) const {
    const Run* own = layers_.runs + row.first;
    const Run* above = own - row.above;
    const std::uint32_t least = passed - dexel::min(passed, row.above);
    const std::uint32_t i =
        least + count_while(dexel::min(passed, row.own) - least, [&](std::uint32_t k) {
          return own[least + k].x() <= above[passed - 1 - least - k].x();
        });
    const std::uint32_t j = passed - i;
    const int width = layers_.settings.width;
    const int grey = i > 0 ? own[i - 1].value() : 0;
    return {dexel::min(i < row.own ? own[i].x() : width, j < row.above ? above[j].x() : width),
            (grey - (j > 0 ? above[j - 1].value() : 0)) & 255, grey};
  }

  /// Stretch `item` of the group, where each lane has the `start` of its row's. All lanes call it.
  __device__ Stretch stretch_at(const RowPair& mine, std::uint32_t start,
                                std::uint32_t item) const {
    const int y = lane_of(start, item);
    const RowPair row{warp_broadcast(mine.first, y), warp_broadcast(mine.own, y),
                      warp_broadcast(mine.above, y)};
    const int filters = layers_.is_filtered() ? 1 : 0;
    const int passed = static_cast<int>(item - warp_broadcast(start, y)) - filters;
    Stretch stretch = passed >= 0 ? stretch_after(row, passed)
                                  : Stretch{0, row.own > 0 ? deflate::kFilterUp : 0, 0};
    stretch.end += y * layers_.line() + filters;
    return stretch;
  }

  /// Returns their number. The entry after the last holds its end.
  __device__ std::uint32_t list_tokens(std::uint64_t& lit) const {
    const RowPair mine = row_of_lane();
    const std::uint32_t stretches =
        lane() < rows_ ? mine.own + mine.above + (layers_.is_filtered() ? 2 : 1) : 0;
    const std::uint32_t start = warp_exclusive_sum(stretches);
    const std::uint32_t total = warp_broadcast(start + stretches, kWarp - 1);
    std::uint32_t count = 0;
    int position = 0;
    int value = -1;
    for (std::uint32_t item = lane(); item < total + lane(); item += kWarp) {
      // Lanes past the last stretch repeat it, and so find it empty.
      const Stretch stretch = stretch_at(mine, start, dexel::min(item, total - 1));
      const int end_before = __shfl_up_sync(kAllLanes, stretch.end, 1);
      const int begin = lane() > 0 ? end_before : position;
      lit += static_cast<std::uint32_t>((stretch.end - begin) * stretch.grey);
      const std::uint32_t filled = warp_ballot(stretch.end > begin);
      const std::uint32_t earlier = filled & lanes_below(lane());
      const int value_before = warp_broadcast(stretch.value, last_lane(earlier));
      const bool is_new =
          stretch.end > begin && stretch.value != (earlier != 0 ? value_before : value);
      const std::uint32_t new_lanes = warp_ballot(is_new);
      if (is_new) {
        tokens_[count + __popc(new_lanes & lanes_below(lane()))] = Run::make(begin, stretch.value);
      }
      count += __popc(new_lanes);
      position = warp_broadcast(stretch.end, kWarp - 1);
      value = filled != 0 ? warp_broadcast(stretch.value, last_lane(filled)) : value;
    }
    if (lane() == 0) {
      tokens_[count] = Run::make(position, 0);
    }
    return count;
  }

  const LayerRuns& layers_;
  int y_;
  int rows_;
  Index first_row_;
  Run* tokens_;
};

/// Adds up one layer's groups, reserves its words, and gives each group its first bit.
__device__ inline CodeSummary place_groups(Span<GroupSummary> groups, std::uint64_t* words_used) {
  CodeSummary layer{};
  for (Index k = lane(); k < groups.size(); k += kWarp) {
    layer.bits += groups[k].bits;
    layer.lit += groups[k].lit;
    layer.sum += groups[k].sum;
    layer.moment += groups[k].moment;
  }
  layer = {0, warp_sum(layer.bits), warp_sum(layer.lit), warp_sum(layer.sum),
           warp_sum(layer.moment)};
  if (lane() == 0) {
    layer.first_word = atomic_add(words_used, divide_up(layer.bits, 64));
  }
  std::uint64_t done = 64 * warp_broadcast(layer.first_word, 0);
  for (Index k = lane(); k < groups.size() + lane(); k += kWarp) {
    const std::uint64_t bits = k < groups.size() ? groups[k].bits : 0;
    const std::uint64_t first = done + warp_exclusive_sum(bits);
    done = warp_broadcast(first + bits, kWarp - 1);
    if (k < groups.size()) {
      groups[k].bits = first;
    }
  }
  return layer;
}

}  // namespace dexel::raster::gpu
