// A run is one literal and a few deflate matches at distance 1, and Adler-32 has a closed form
// over it. Rows with content are stored as their difference from the row above, which is zero
// everywhere but on slanted edges.

#include "host/layers/png.h"

#include <array>
#include <bit>
#include <cstring>

#include "host/layers/bytes.h"

namespace dexel {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr int kEndOfBlock = 256;
constexpr int kLongestMatchSymbol = 285;
constexpr int kLongestMatch = 258;
constexpr int kFilterUp = 2;

struct Code {
  std::uint32_t bits;
  int length;
};

/// One complete Huffman code for all layers. The longest match and distance 1 are a zero bit each,
/// so a long run is a stretch of zero bytes.
constexpr int code_length(int symbol) {
  if (symbol > kEndOfBlock) {
    return symbol == kLongestMatchSymbol ? 1 : (symbol >= 277 ? 7 : 8);
  }
  if (symbol == 0) {
    return 4;
  }
  if (symbol == 1 || symbol == kFilterUp || symbol == 255) {
    return 6;
  }
  return symbol == 64 || symbol == 128 || symbol == 192 ? 9 : 10;
}

constexpr Code reversed(std::uint32_t code, int length) {
  Code result{0, length};
  for (int bit = 0; bit < length; ++bit) {
    result.bits |= (code >> bit & 1) << (length - 1 - bit);
  }
  return result;
}

constexpr auto kSymbolCodes = [] {
  std::array<Code, kLongestMatchSymbol + 1> codes{};
  std::uint32_t next = 0;
  for (int length = 1; length <= 10; ++length, next *= 2) {
    for (int symbol = 0; symbol <= kLongestMatchSymbol; ++symbol) {
      if (code_length(symbol) == length) {
        codes[symbol] = reversed(next++, length);
      }
    }
  }
  return codes;
}();

/// For lengths 3 to 257: the symbol, its extra bits, and the zero bit of the distance.
constexpr auto kMatchCodes = [] {
  std::array<Code, kLongestMatch> codes{};
  for (unsigned past = 0; past + 3 < kLongestMatch; ++past) {
    const int extra = past < 8 ? 0 : static_cast<int>(std::bit_width(past)) - 3;
    const Code code = kSymbolCodes[257 + 4 * extra + (past >> extra)];
    codes[past + 3] = {code.bits | past % (1U << extra) << code.length, code.length + extra + 1};
  }
  return codes;
}();

/// A zlib stream of one block, written into zeroed memory that has 8 bytes to spare.
class RunDeflater {
 public:
  explicit RunDeflater(char* out) : out_(out) {
    put({0x0178, 16});
    put({1 | 2 << 1, 3});  // The last block, with its own code.
    put({kLongestMatchSymbol + 1 - 257, 5});
    put({2 - 1, 5});
    put({19 - 4, 4});
    // Code lengths are written as plain four-bit numbers, without the three repeat symbols.
    for (int k = 0; k < 19; ++k) {
      put({k < 3 ? 0U : 4U, 3});
    }
    for (int symbol = 0; symbol <= kLongestMatchSymbol + 2; ++symbol) {
      put(reversed(symbol <= kLongestMatchSymbol ? code_length(symbol) : 1, 4));
    }
  }

  void repeat(int value, std::uint64_t count) {
    if (value != value_ && count > 0) {
      flush();
      value_ = value;
    }
    count_ += count;
  }

  /// Returns the end of the stream.
  char* finish() {
    flush();
    put(kSymbolCodes[kEndOfBlock]);
    put({0, -fill_ & 7});
    put({__builtin_bswap32(sum_of_sums_ % kModulus << 16 | sum_ % kModulus), 32});
    return out_;
  }

 private:
  static constexpr std::uint64_t kModulus = 65521;

  void put(Code code) {
    pending_ |= std::uint64_t{code.bits} << fill_;
    std::memcpy(out_, &pending_, 8);
    fill_ += code.length;
    out_ += fill_ / 8;
    pending_ >>= fill_ & ~7;
    fill_ &= 7;
  }

  void put_zeros(std::uint64_t count) {
    count += fill_;
    out_ += count / 8;
    pending_ = count >= 8 ? 0 : pending_;
    fill_ = static_cast<int>(count % 8);
  }

  void flush() {
    if (count_ == 0) {
      return;
    }
    // Only zeros run on from row to row, so the square of any other run's length is small.
    sum_of_sums_ += count_ * sum_ + value_ * (count_ * (count_ + 1) / 2);
    sum_ += count_ * value_;
    if (sum_ >> 24 != 0 || sum_of_sums_ >> 60 != 0) {
      sum_ %= kModulus;
      sum_of_sums_ %= kModulus;
    }
    put(kSymbolCodes[value_]);
    put_zeros((count_ - 1) / kLongestMatch * 2);
    const auto rest = static_cast<int>((count_ - 1) % kLongestMatch);
    if (rest >= 3) {
      put(kMatchCodes[rest]);
    }
    for (int k = 0; rest < 3 && k < rest; ++k) {
      put(kSymbolCodes[value_]);
    }
    count_ = 0;
  }

  char* out_;
  std::uint64_t pending_ = 0;
  int fill_ = 0;
  int value_ = 0;
  std::uint64_t count_ = 0;
  std::uint64_t sum_ = 1;
  std::uint64_t sum_of_sums_ = 0;
};

void deflate_difference(std::span<const Run> row, std::span<const Run> above, int width,
                        RunDeflater& deflater) {
  int x = 0;
  int value = 0;
  int value_above = 0;
  for (std::size_t i = 0, j = 0; x < width;) {
    const int next = i < row.size() ? row[i].x() : width;
    const int next_above = j < above.size() ? above[j].x() : width;
    const int end = std::min(next, next_above);
    deflater.repeat((value - value_above) & 255, end - x);
    x = end;
    value = next == end && i < row.size() ? row[i++].value() : value;
    value_above = next_above == end && j < above.size() ? above[j++].value() : value_above;
  }
}

std::string deflate_layer(const Layer& layer, int width, int height) {
  const std::uint64_t line = width + 1;
  std::size_t runs = 0;
  for (const std::span<const Run> row : layer.rows) {
    runs += row.size() + 2;
  }
  // A run shows in two rows, and takes at most three literals of ten bits in each.
  std::string stream(256 + 8 * runs + line * height / 1000, '\0');
  RunDeflater deflater(stream.data());
  deflater.repeat(0, line * layer.first_row);
  std::span<const Run> above;
  for (const std::span<const Run> row : layer.rows) {
    if (row.empty()) {
      deflater.repeat(0, line);
    } else {
      deflater.repeat(kFilterUp, 1);
      deflate_difference(row, above, width, deflater);
    }
    above = row;
  }
  deflater.repeat(0, line * (height - layer.first_row - layer.rows.size()));
  stream.resize(deflater.finish() - stream.data());
  return stream;
}

void append_chunk(Bytes& file, std::string_view type, std::string_view data) {
  file.big<4>(data.size());
  const std::size_t start = file.text.size();
  file.raw(type).raw(data);
  file.big<4>(crc32_of(std::string_view(file.text).substr(start)));
}

}  // namespace

std::string encode_png(const Layer& layer, int width, int height) {
  const std::string stream = deflate_layer(layer, width, height);
  Bytes file;
  file.text.reserve(stream.size() + 64);
  file.raw("\x89PNG\r\n\x1a\n");
  append_chunk(file, "IHDR", Bytes().big<4>(width).big<4>(height).big<1>(8).big<4>(0).text);
  append_chunk(file, "IDAT", stream);
  append_chunk(file, "IEND", "");
  return std::move(file.text);
}

}  // namespace dexel
