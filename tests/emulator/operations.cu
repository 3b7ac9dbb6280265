#include "cuda/runtime/launch.h"
#include "tests/emulator/operations.h"

namespace dexel::operations::DEXEL_BACKEND {
namespace {

using Word = std::uint64_t;

struct Results {
  Word* next;

  template <class T>
  DEXEL_DEVICE void add(T value) {
    if constexpr (std::is_floating_point_v<T>) {
      // The devices give NaNs different payloads.
      *next++ = std::isnan(value) ? 1 : bit_cast<Word>(static_cast<double>(value));
    } else {
      *next++ = static_cast<Word>(value);
    }
  }
};

/// Adds 9 results.
template <class T>
DEXEL_DEVICE void integers(Results& out, Word x, Word y, Word z) {
  const auto a = static_cast<T>(x);
  const auto b = static_cast<T>(y);
  const auto shift = static_cast<int>(z % (8 * sizeof(T)));
  const bool divides = b != 0 && b != T(-1);
  out.add(static_cast<T>(x * y + z - (x << shift)));
  out.add(divides ? a / b : 0);
  out.add(divides ? a % b : 0);
  out.add(a / 7 ^ a % 1000);
  out.add(a >> shift);
  out.add(dexel::min(a, b) ^ dexel::max(a, static_cast<T>(z)));
  out.add((a < b) + 2 * (a >= static_cast<T>(z)) + 4 * (a == b || shift > 3));
  out.add(static_cast<float>(a));
  out.add(static_cast<double>(a));
}

/// Adds 10 results.
template <class T>
DEXEL_DEVICE void floats(Results& out, T a, T b, T c) {
  out.add(a * b + c);
  out.add(std::fma(a, b, c));
  out.add(a / b - c);
  out.add(std::sqrt(std::abs(a)));
  // C leaves open what these do with a signalling NaN and with the sign of a zero.
  out.add(std::fmin(a + 1, b + 1) + std::fmax(1 - a, c + 1));
  out.add(std::floor(a) + std::ceil(b) + std::trunc(c) + std::rint(a) + std::round(b));
  out.add(std::copysign(a, std::isnan(b) ? 1 : b));
  out.add((a < b) + 2 * !(a <= c) + 4 * (a != b) + 8 * std::isnan(a) + 16 * std::isinf(b) +
          32 * !(b > c));
  out.add(std::abs(a) < 1e9 ? static_cast<int>(a) + static_cast<std::int64_t>(a * 1024) : 0);
  out.add(static_cast<float>(a));
}

/// Sorts in a local array.
DEXEL_DEVICE Word sort_bytes(Word word) {
  std::uint8_t bytes[8];
  for (int i = 0; i < 8; ++i) {
    int at = i;
    for (; at > 0 && bytes[at - 1] > (word >> 8 * i & 255); --at) {
      bytes[at] = bytes[at - 1];
    }
    bytes[at] = static_cast<std::uint8_t>(word >> 8 * i);
  }
  return bytes[word % 8];
}

template <class T>
DEXEL_DEVICE void library(T* out, T a, T b) {
  const T values[kMathsResults] = {
      std::exp(-a),          std::exp2(a),      std::expm1(a),     std::log(a),
      std::log1p(a),         std::log2(a),      std::pow(a, b),    std::sin(a),
      std::cos(a * 0x1p30F), std::tan(a),       std::atan2(a, -b), std::tanh(a - b),
      std::cbrt(a),          std::hypot(a, b),  std::fmod(a, b),   std::erf(a),
      std::ldexp(a, 3),      std::asin(a / 64), std::acos(b / 64), std::log10(a)};
  for (int i = 0; i < kMathsResults; ++i) {
    out[i] = values[i];
  }
}

}  // namespace

void exact(Device& device, Span<const Word> words, Span<Word> results) {
  for_each(device, "exact", words.size() / 3, [=] DEXEL_DEVICE(Index i) {
    const Word x = words[3 * i];
    const Word y = words[3 * i + 1];
    const Word z = words[3 * i + 2];
    Results out{&results[i * kExactResults]};
    integers<std::int8_t>(out, x, y, z);
    integers<std::int16_t>(out, x, y, z);
    integers<std::int32_t>(out, x, y, z);
    integers<std::uint32_t>(out, x, y, z);
    integers<std::int64_t>(out, x, y, z);
    integers<Word>(out, x, y, z);
    const auto high = [](Word word) {
      return bit_cast<float>(static_cast<std::uint32_t>(word >> 32));
    };
    floats(out, high(x), high(y), high(z));
    floats(out, bit_cast<double>(x), bit_cast<double>(y), bit_cast<double>(z));
    const __int128 product =
        static_cast<__int128>(static_cast<std::int64_t>(x)) * static_cast<std::int64_t>(y) + z;
    out.add(product >> 64);
    out.add(product / (static_cast<__int128>(z) + 1));
    out.add(popcount(x) + 100 * lowest_bit(y | Word{1} << 63) + 10000 * highest_bit(z | 1));
    out.add(x << 13 | x >> 51);
    out.add((x >> 11 & 0x3FF) | (y & 0xFF) << 24 | static_cast<std::uint16_t>(z) / 3 << 10);
    out.add(sort_bytes(x));
  });
}

void maths(Device& device, Span<const double> numbers, Span<float> singles, Span<double> doubles) {
  for_each(device, "maths", numbers.size() / 2, [=] DEXEL_DEVICE(Index i) {
    library<float>(&singles[i * kMathsResults], numbers[2 * i], numbers[2 * i + 1]);
    library<double>(&doubles[i * kMathsResults], numbers[2 * i], numbers[2 * i + 1]);
  });
}

void fold(Device& device, Span<const Word> words, Span<std::int64_t> totals, Span<double> sums) {
  for_each(device, "fold", words.size(), [=] DEXEL_DEVICE(Index i) {
    const auto word = static_cast<std::int64_t>(words[i]);
    atomic_add(&totals[0], word / 65536);
    atomic_min(&totals[1], word);
    atomic_max(&totals[2], word);
    atomic_or(&totals[3], word & 0x5555);
    for (std::int64_t old = 0, seen = 0; (seen = atomic_cas(&totals[4], old, old ^ word)) != old;) {
      old = seen;
    }
    atomic_add(&totals[5], atomic_exchange(&totals[6], 1));
    atomic_add(&sums[0], static_cast<double>(word % 1000));
  });
}

}  // namespace dexel::operations::DEXEL_BACKEND
