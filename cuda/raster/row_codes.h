// Codes layers' runs as PNG's deflate or as GOO's run lengths. Only the rows that rays were cast
// for are coded here: the blank ones around them, and the headers, are the writers' work.
#pragma once

#include <span>
#include <vector>

#include "cuda/raster/runs.h"

namespace dexel::raster {

enum class RowCode {
  /// PNG's filtered rows in the Huffman code of tokens.h. A row with content is its difference from
  /// the row above, which is zero everywhere but on slanted edges.
  kDeflate,
  kGoo,
};

struct CodeSettings {
  RowCode code = RowCode::kDeflate;
  int width = 0;
  int rows = 0;  ///< Of each layer.
  bool alone = false;
};

inline constexpr std::uint64_t kAdlerModulus = 65521;

/// One layer's coded rows.
struct CodeSummary {
  std::uint64_t first_word;
  std::uint64_t bits;  ///< From the lowest of the first word. The rest of the last word is zero.
  std::uint64_t lit;   ///< The sum of the pixels' greys.
  /// For deflate's checksum: the sum of the filtered bytes, and of each times its position. Both
  /// are only right modulo kAdlerModulus.
  std::uint64_t sum;
  std::uint64_t moment;
};

struct CodedRows {
  Buffer<std::uint64_t> words;
  std::vector<CodeSummary> layers;
};

/// `runs` holds whole layers. Both devices give each layer the same bits.
DEXEL_KERNEL(code_rows, CodedRows(Device& device, const Runs& runs, CodeSettings settings));

/// The same for one layer that is on the host. Replaces `words`.
CodeSummary code_rows_on_host(std::span<const std::span<const Run>> rows, RowCode code, int width,
                              std::vector<std::uint64_t>& words);

}  // namespace dexel::raster
