// The bits of a token, which is one byte value that repeats.
#pragma once

#include "cuda/runtime/span.h"

namespace dexel::raster {

/// The first bit is the lowest.
struct Bits {
  std::uint32_t value;
  int length;
};

/// `head`, then that many zero bits, then `tail`.
struct TokenBits {
  Bits head;
  std::uint32_t zeros;
  Bits tail;

  DEXEL_HOST_DEVICE std::uint32_t length() const { return head.length + zeros + tail.length; }
};

namespace deflate {

inline constexpr int kEndOfBlock = 256;
inline constexpr int kLongestMatchSymbol = 285;
inline constexpr int kLongestMatch = 258;
inline constexpr int kFilterUp = 2;

/// Deflate writes a Huffman code from its highest bit.
DEXEL_HOST_DEVICE constexpr Bits reversed(std::uint32_t code, int length) {
#ifdef __CUDA_ARCH__
  if (!__builtin_is_constant_evaluated()) {
    return {__brev(code) >> (32 - length), length};
  }
#endif
  Bits result{0, length};
  for (int bit = 0; bit < length; ++bit) {
    result.value |= (code >> bit & 1) << (length - 1 - bit);
  }
  return result;
}

// One canonical Huffman code serves all layers. The longest match and distance 1 are a zero bit
// each, so a long run is a stretch of zero bytes.

/// For the bytes and kEndOfBlock.
DEXEL_HOST_DEVICE constexpr Bits literal(int symbol) {
  const bool is_quarter = symbol % 64 == 0 && symbol < 255;
  int code = is_quarter ? 383 + symbol / 64 : 771 + symbol - symbol / 64;
  int length = is_quarter ? 9 : 10;
  if (symbol <= kFilterUp || symbol == 255) {
    code = symbol == 0 ? 8 : (symbol == 255 ? 38 : 35 + symbol);
    length = symbol == 0 ? 4 : 6;
  }
  return reversed(code, length);
}

/// For the symbols after kEndOfBlock.
DEXEL_HOST_DEVICE constexpr Bits length_symbol(int symbol) {
  if (symbol == kLongestMatchSymbol) {
    return {0, 1};
  }
  return reversed(symbol >= 277 ? symbol - 277 + 78 : symbol - 257 + 172, symbol >= 277 ? 7 : 8);
}

/// For lengths 3 to 257: the symbol, its extra bits, and the zero bit of the distance.
DEXEL_HOST_DEVICE constexpr Bits match(int length) {
  const int past = length - 3;
  const int extra = (past >= 8) + (past >= 16) + (past >= 32) + (past >= 64) + (past >= 128);
  const Bits symbol = length_symbol(257 + 4 * extra + (past >> extra));
  return {symbol.value | (past & ((1 << extra) - 1)) << symbol.length, symbol.length + extra + 1};
}

/// A literal, the longest matches, and for what is left a match or up to two literals.
template <class Match>
DEXEL_HOST_DEVICE TokenBits token(Bits first, std::uint32_t count, Match match_of) {
  const std::uint32_t longest = (count - 1) / kLongestMatch;
  const auto rest = static_cast<int>(count - 1 - longest * kLongestMatch);
  const Bits matched = match_of(rest < 3 ? 3 : rest);
  const std::uint32_t repeated = first.value * ((rest >= 1) | (rest >= 2) << first.length);
  return {first,
          2 * longest,
          {rest < 3 ? repeated : matched.value, rest < 3 ? rest * first.length : matched.length}};
}

DEXEL_HOST_DEVICE inline TokenBits token(int value, std::uint32_t count) {
  return token(literal(value), count, [](int length) { return match(length); });
}

}  // namespace deflate

namespace goo {

inline constexpr std::uint32_t kLongest = (1 << 28) - 1;

/// A byte of kind, size and the count's low four bits; a grey; and the rest of the count.
DEXEL_HOST_DEVICE inline TokenBits token(int value, std::uint32_t count) {
  const int further = (count >= 1 << 4) + (count >= 1 << 12) + (count >= 1 << 20);
  const bool is_grey = value != 0 && value != 255;
  const std::uint32_t first = (is_grey ? 1 : value & 3) << 6 | further << 4 | (count & 15);
  const std::uint32_t big_endian = count >> 20 | (count >> 4 & 0xff00) | (count << 12 & 0xff0000);
  return {{is_grey ? first | value << 8 : first, is_grey ? 16 : 8},
          0,
          {big_endian >> (24 - 8 * further), 8 * further}};
}

}  // namespace goo
}  // namespace dexel::raster
