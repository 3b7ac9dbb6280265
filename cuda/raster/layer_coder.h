// The CPU's coder: one layer at a time, from its first row to its last.
#pragma once

#include <array>

#include "cuda/raster/bit_writer.h"
#include "cuda/raster/row_groups.h"

namespace dexel::raster::cpu {

class LayerCoder {
 public:
  /// `tokens` is scratch for the tokens of any one group.
  LayerCoder(const LayerRuns& layers, Index layer, Run* tokens)
      : layers_(layers), starts_(layers.starts + layer * layers.settings.rows), tokens_(tokens) {}

  static Index most_words(const CodeSettings& settings, Index runs) {
    // A token is at most five bytes, and deflate's longest matches add two bits for 258 bytes.
    const Index bytes = 5 * LayerRuns::most_tokens(settings.rows, runs) +
                        Index{settings.width + 1} * settings.rows / 1000;
    return divide_up(bytes + BitWriter::kSpareBytes, 8);
  }

  CodeSummary code(std::uint64_t* words, Index first_word) const {
    CodeSummary summary{static_cast<std::uint64_t>(first_word), 0, lit(), 0, 0};
    BitWriter out(words + first_word);
    for (int first = 0; first < layers_.settings.rows; first += kGroupRows) {
      const int end = dexel::min(first + kGroupRows, layers_.settings.rows);
      if (layers_.is_filtered()) {
        const TokenSums sums = write_deflate(list_differences(first, end), out);
        summary.sum += sums.sum;
        summary.moment += sums.moment(std::uint64_t{1} * first * layers_.line());
      } else {
        write_goo(list_runs(first, end), out);
      }
    }
    summary.bits = out.bits();
    out.put(Bits{0, 0});  // Zeroes the rest of the last word.
    return summary;
  }

 private:
  /// Joins stretches of bytes into tokens.
  struct TokenList {
    Run* next;
    int position = 0;
    int value = -1;

    void add(int end, int stretch_value) {
      *next = Run::make(position, stretch_value);
      const bool is_new = end > position && stretch_value != value;
      next += is_new ? 1 : 0;
      value = is_new ? stretch_value : value;
      position = end;
    }

    /// The entry after the last token holds its end.
    const Run* finish() const {
      *next = Run::make(position, 0);
      return next;
    }
  };

  static constexpr auto kLiterals = [] {
    std::array<Bits, 256> codes{};
    for (int value = 0; value < 256; ++value) {
      codes[value] = deflate::literal(value);
    }
    return codes;
  }();

  static constexpr auto kMatches = [] {
    std::array<Bits, deflate::kLongestMatch> codes{};
    for (int length = 3; length < deflate::kLongestMatch; ++length) {
      codes[length] = deflate::match(length);
    }
    return codes;
  }();

  std::span<const Run> row(int y) const {
    return {layers_.runs + starts_[y], starts_[y + 1] - starts_[y]};
  }

  /// Each row ends in black, so nothing is added between one row and the next.
  std::uint64_t lit() const {
    std::uint64_t total = 0;
    const Run* runs = layers_.runs;
    for (Index k = starts_[0] + 1; k < starts_[layers_.settings.rows]; ++k) {
      total += static_cast<std::uint32_t>((runs[k].x() - runs[k - 1].x()) * runs[k - 1].value());
    }
    return total;
  }

  const Run* list_runs(int first, int end) const {
    TokenList list{tokens_};
    const int width = layers_.settings.width;
    for (int y = first, start = 0; y < end; ++y, start += width) {
      int value = 0;
      for (const Run run : row(y)) {
        list.add(start + run.x(), std::exchange(value, run.value()));
      }
    }
    list.add((end - first) * width, 0);
    return list.finish();
  }

  const Run* list_differences(int first, int end) const {
    TokenList list{tokens_};
    for (int y = first; y < end; ++y) {
      const std::span<const Run> runs = row(y);
      const int start = list.position + 1;
      if (!runs.empty()) {
        list.add(start, deflate::kFilterUp);
        subtract(runs, y > 0 ? row(y - 1) : std::span<const Run>(), start, list);
      }
      list.add(start + layers_.settings.width, 0);
    }
    return list.finish();
  }

  static void subtract(std::span<const Run> runs, std::span<const Run> above, int start,
                       TokenList& list) {
    auto a = runs.begin();
    auto b = above.begin();
    while (a != runs.end() && b != above.end() && a->bits == b->bits) {
      ++a;
      ++b;
    }
    int value = a != runs.begin() ? a[-1].value() : 0;
    int value_above = value;
    while (a != runs.end() && b != above.end()) {
      const int x = dexel::min(a->x(), b->x());
      list.add(start + x, (value - value_above) & 255);
      value = a->x() == x ? (a++)->value() : value;
      value_above = b->x() == x ? (b++)->value() : value_above;
    }
    for (; a != runs.end(); ++a) {
      list.add(start + a->x(), std::exchange(value, a->value()));
    }
    for (; b != above.end(); ++b) {
      list.add(start + b->x(), -std::exchange(value_above, b->value()) & 255);
    }
  }

  TokenSums write_deflate(const Run* end, BitWriter& out) const {
    TokenSums sums;
    for (const Run* token = tokens_; token < end; ++token) {
      sums.add(token[0], token[1].x());
    }
    for (const Run* token = tokens_; token < end; ++token) {
      out.put(deflate::token(kLiterals[token->value()], token[1].x() - token->x(),
                             [](int length) { return kMatches[length]; }));
    }
    return sums;
  }

  void write_goo(const Run* end, BitWriter& out) const {
    for (const Run* token = tokens_; token < end; ++token) {
      out.put(goo::token(token->value(), token[1].x() - token->x()));
    }
  }

  LayerRuns layers_;
  const std::uint32_t* starts_;
  Run* tokens_;
};

}  // namespace dexel::raster::cpu
