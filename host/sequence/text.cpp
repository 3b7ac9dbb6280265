#include "host/sequence/text.h"

#include <fmt/core.h>

#include <cmath>
#include <cstdint>

#include "cuda/runtime/scramble.h"

namespace dexel::cad {
namespace {

std::string trimmed_decimal(double value, int decimals) {
  std::string text = fmt::format("{:.{}f}", value, decimals);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') {
    text.pop_back();
  }
  return text == "-0" ? "0" : text;
}

/// FNV-1a with the finaliser of SplitMix64, so that similar keys differ in every digit.
uint64_t hash_of(std::string_view key, uint64_t state) {
  for (const char letter : key) {
    state = (state ^ static_cast<unsigned char>(letter)) * 0x100000001b3;
  }
  return scrambled(state);
}

/// The length of the UTF-8 character that starts `text`, or 0 if it is malformed or can act as a
/// control: C0 and C1 codes, line separators and the marks that reorder text.
size_t printable_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) {
    return lead >= 0x20 && lead != 0x7f ? 1 : 0;
  }
  const size_t size = lead >= 0xf0 ? 4 : (lead >= 0xe0 ? 3 : 2);
  if (lead < 0xc2 || lead > 0xf4 || text.size() < size) {
    return 0;
  }
  uint32_t code = lead & (0x7fU >> size);
  for (size_t i = 1; i < size; ++i) {
    const auto next = static_cast<unsigned char>(text[i]);
    if ((next & 0xc0) != 0x80) {
      return 0;
    }
    code = code << 6 | (next & 0x3fU);
  }
  const uint32_t least = size == 4 ? 0x10000 : (size == 3 ? 0x800 : 0xa0);
  const bool unsafe = (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069) ||
                      (code >= 0xd800 && code <= 0xdfff);
  return code >= least && code <= 0x10ffff && !unsafe ? size : 0;
}

}  // namespace

std::string quoted_text(std::string_view text) {
  constexpr size_t kLongest = 120;
  std::string result = "\"";
  while (!text.empty() && result.size() < kLongest) {
    const size_t size = printable_length(text);
    if (size == 0) {
      result += fmt::format("\\x{:02x}", static_cast<unsigned char>(text.front()));
    } else {
      result += text.front() == '"' || text.front() == '\\' ? "\\" : "";
      result += text.substr(0, size);
    }
    text.remove_prefix(size == 0 ? 1 : size);
  }
  return result + (text.empty() ? "\"" : "...\"");
}

std::string script_length(double millimetres) {
  const double round = std::round(millimetres * 1000) / 1000;
  const bool is_noise = std::abs(millimetres - round) < 1e-6 + 3e-8 * std::abs(millimetres);
  return trimmed_decimal(is_noise ? round : millimetres, 9);
}

std::string script_number(double value) {
  return trimmed_decimal(value, 12);
}

std::string uuid_of(std::string_view key) {
  const uint64_t high = hash_of(key, 0xcbf29ce484222325);
  const uint64_t low = hash_of(key, high);
  // Version 8 is the one for UUIDs made by a method of one's own.
  return fmt::format("{:08x}-{:04x}-8{:03x}-{:04x}-{:012x}", high >> 32, (high >> 16) & 0xffff,
                     high & 0xfff, 0x8000 | (low >> 50), low & 0xffffffffffff);
}

}  // namespace dexel::cad
