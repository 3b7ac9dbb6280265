// Writes bits one after another, on the host.
#pragma once

#include <bit>
#include <cstring>

#include "cuda/raster/tokens.h"

namespace dexel::raster {

static_assert(std::endian::native == std::endian::little);

/// The memory need not be zeroed, and must have kSpareBytes past the last bit.
class BitWriter {
 public:
  static constexpr int kSpareBytes = 48;

  explicit BitWriter(void* out) : begin_(static_cast<char*>(out)), out_(begin_) {}

  std::uint64_t bits() const { return 8 * (out_ - begin_) + fill_; }

  void put(Bits bits) { put(bits.value, bits.length); }

  void put(const TokenBits& token) {
    if (token.zeros == 0) {
      put(token.head.value | std::uint64_t{token.tail.value} << token.head.length,
          token.head.length + token.tail.length);
    } else {
      put(token.head);
      put_zeros(token.zeros);
      put(token.tail);
    }
  }

  /// The bits after the first `count` must be zero, to the end of their word.
  void put_words(const std::uint64_t* words, std::uint64_t count) {
    char* const out = out_;
    const int fill = fill_;
    const auto spilled = [&](std::uint64_t word) { return word >> 1 >> (63 - fill); };
    const std::uint64_t size = divide_up(count, 64);
    if (size == 0) {
      return;
    }
    store(out, pending_ | words[0] << fill);
    for (std::uint64_t k = 1; k < size; ++k) {
      store(out + 8 * k, spilled(words[k - 1]) | words[k] << fill);
    }
    store(out + 8 * size, spilled(words[size - 1]));
    out_ += (fill + count) / 8;
    fill_ = static_cast<int>((fill + count) % 8);
    pending_ = static_cast<std::uint8_t>(*out_);
  }

 private:
  static void store(char* at, std::uint64_t word) { std::memcpy(at, &word, 8); }

  /// Up to 56 bits.
  void put(std::uint64_t value, int length) {
    pending_ |= value << fill_;
    store(out_, pending_);
    fill_ += length;
    out_ += static_cast<unsigned>(fill_) / 8;
    pending_ >>= fill_ & ~7;
    fill_ &= 7;
  }

  void put_zeros(std::uint64_t count) {
    constexpr int kUsualBytes = 32;
    count += fill_;
    std::memset(out_ + 1, 0, kUsualBytes);
    if (count / 8 > kUsualBytes) {
      std::memset(out_ + 1, 0, count / 8);
    }
    out_ += count / 8;
    pending_ = count >= 8 ? 0 : pending_;
    fill_ = static_cast<int>(count % 8);
  }

  char* begin_;
  char* out_;
  std::uint64_t pending_ = 0;
  int fill_ = 0;
};

}  // namespace dexel::raster
