#pragma once

#include <isa-l/crc.h>

#include <bit>
#include <cstdint>
#include <string>
#include <string_view>

namespace dexel {

/// Builds a binary record, field by field.
struct Bytes {
  std::string text;

  Bytes& raw(std::string_view bytes) {
    text += bytes;
    return *this;
  }

  template <int kSize>
  Bytes& big(std::uint64_t value) {
    for (int k = kSize - 1; k >= 0; --k) {
      text += static_cast<char>(value >> 8 * k);
    }
    return *this;
  }

  template <int kSize>
  Bytes& little(std::uint64_t value) {
    for (int k = 0; k < kSize; ++k) {
      text += static_cast<char>(value >> 8 * k);
    }
    return *this;
  }

  Bytes& big_float(double value) {
    return big<4>(std::bit_cast<std::uint32_t>(static_cast<float>(value)));
  }

  /// Exactly `size` bytes, of which the last is zero.
  Bytes& padded(std::string_view value, std::size_t size) {
    value = value.substr(0, size - 1);
    text += value;
    text.append(size - value.size(), '\0');
    return *this;
  }
};

inline std::uint32_t crc32_of(std::string_view bytes, std::uint32_t earlier = 0) {
  return crc32_gzip_refl(earlier, reinterpret_cast<const unsigned char*>(bytes.data()),
                         bytes.size());
}

}  // namespace dexel
