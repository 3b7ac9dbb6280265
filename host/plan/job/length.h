// Lengths in units, as people type and read them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "cuda/cutting/lengths.h"

namespace dexel::plan {

using cutting::kMaxLength;
using cutting::kMm;
using cutting::Length;
using cutting::Point;

inline constexpr Length kInch = 1'016'000;

enum class Unit : std::uint8_t { kMillimetre, kCentimetre, kMetre, kInches, kFeet };

Length size_of(Unit unit);
const char* name_of(Unit unit);
bool is_imperial(Unit unit);
/// From a name or a mark, such as "mm", "Zoll" or `"`.
std::optional<Unit> parse_unit(std::string_view word);

double in_unit(Length length, Unit unit);
double in_mm(Length length);
Length from_mm(double mm);

/// "23 1/4" in inches, and "590.55" otherwise.
std::string format_number(Length length, Unit unit);
/// The same with the unit's name.
std::string format_length(Length length, Unit unit);

/// What "1,200" and "1.200" mean.
enum class DecimalMark : std::uint8_t { kUnknown, kPoint, kComma };

/// The mark that a number shows beyond doubt, as "18,5" does and "1,200" does not.
DecimalMark decimal_mark_in(std::string_view text);

/// A length as it was typed.
struct TypedLength {
  double value = 0;
  std::optional<Unit> unit;  ///< If the text names one.
  bool has_fraction = false;
};

/// Reads `18,5`, `~ 900 mm`, `23-1/4`, `2½` and `1' 6 1/2"`. Returns nothing if the text is no
/// length, and throws an InputError if it could mean two things.
std::optional<TypedLength> parse_length(std::string_view text, DecimalMark mark);

/// Throws an InputError if the result is negative or over kMaxLength.
Length to_length(const TypedLength& typed, Unit default_unit);

/// For a flag or a JSON string. The InputError starts with `where`.
Length require_length(std::string_view text, Unit default_unit, const std::string& where);

}  // namespace dexel::plan
