// The image's data is one deflate block: the blank rows above, the coded rows, and the blank rows
// below. Adler-32 has a closed form over the sums that come with the coded rows.

#include "host/layers/png.h"

#include "cuda/raster/bit_writer.h"
#include "host/layers/bytes.h"

namespace dexel {
namespace {

using raster::Bits;
using raster::BitWriter;

/// The zlib header, and the block's header with its Huffman code.
struct StreamStart {
  static constexpr int kMostBytes = 160;

  std::uint64_t words[(kMostBytes + BitWriter::kSpareBytes) / 8] = {};
  std::uint64_t bits;

  StreamStart() {
    using namespace raster::deflate;
    BitWriter out(words);
    out.put(Bits{0x0178, 16});
    out.put(Bits{1 | 2 << 1, 3});  // The last block, with its own code.
    out.put(Bits{kLongestMatchSymbol + 1 - 257, 5});
    out.put(Bits{2 - 1, 5});
    out.put(Bits{19 - 4, 4});
    // Code lengths are written as plain four-bit numbers, without the three repeat symbols.
    for (int k = 0; k < 19; ++k) {
      out.put(Bits{k < 3 ? 0U : 4U, 3});
    }
    for (int symbol = 0; symbol <= kLongestMatchSymbol; ++symbol) {
      out.put(
          reversed((symbol <= kEndOfBlock ? literal(symbol) : length_symbol(symbol)).length, 4));
    }
    for (int distance = 0; distance < 2; ++distance) {
      out.put(reversed(1, 4));
    }
    bits = out.bits();
  }
};

/// Of `size` bytes that are zero but for the coded rows, which start at `position`.
std::uint32_t adler32_of(const raster::CodeSummary& rows, std::uint64_t position,
                         std::uint64_t size) {
  constexpr std::uint64_t kModulus = raster::kAdlerModulus;
  const std::uint64_t sum = rows.sum % kModulus;
  const std::uint64_t sum_of_sums =
      (size + (size - position) * sum + kModulus - rows.moment % kModulus) % kModulus;
  return static_cast<std::uint32_t>(sum_of_sums << 16 | (sum + 1) % kModulus);
}

/// Appends the zlib stream to `file`.
void append_stream(std::string& file, const Layer& layer, int width, int height) {
  static const StreamStart start;
  std::vector<std::uint64_t> storage;
  const CodedLayer coded = in_code(layer, raster::RowCode::kDeflate, width, storage);
  const std::uint32_t line = width + 1;
  const std::size_t before = file.size();
  // The longest matches take two bits for 258 bytes.
  file.resize(before + sizeof(start) + 64 + coded.summary.bits / 8 + line * height / 1000);
  BitWriter out(file.data() + before);
  const auto put_blank = [&](int rows) {
    if (rows > 0) {
      out.put(raster::deflate::token(0, line * rows));
    }
  };
  out.put_words(start.words, start.bits);
  put_blank(layer.first_row);
  out.put_words(coded.words, coded.summary.bits);
  put_blank(height - layer.first_row - coded.rows);
  out.put(raster::deflate::literal(raster::deflate::kEndOfBlock));
  out.put(Bits{0, static_cast<int>(-out.bits() % 8)});
  out.put(Bits{__builtin_bswap32(adler32_of(coded.summary, line * layer.first_row, line * height)),
               32});
  file.resize(before + out.bits() / 8);
}

/// append_data(text) adds the chunk's data to the file's text.
template <class AppendData>
void append_chunk(Bytes& file, std::string_view type, AppendData append_data) {
  const std::size_t start = file.text.size();
  append_data(file.big<4>(0).raw(type).text);
  file.text.replace(start, 4, Bytes().big<4>(file.text.size() - start - 8).text);
  file.big<4>(crc32_of(std::string_view(file.text).substr(start + 4)));
}

}  // namespace

std::string encode_png(const Layer& layer, int width, int height) {
  Bytes file;
  file.raw("\x89PNG\r\n\x1a\n");
  append_chunk(file, "IHDR", [&](std::string& text) {
    text += Bytes().big<4>(width).big<4>(height).big<1>(8).big<4>(0).text;
  });
  append_chunk(file, "IDAT", [&](std::string& text) { append_stream(text, layer, width, height); });
  append_chunk(file, "IEND", [](std::string& /*text*/) {});
  return std::move(file.text);
}

}  // namespace dexel
