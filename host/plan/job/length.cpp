#include "host/plan/job/length.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "host/support/text.h"
#include "include/dexel/error.h"

namespace dexel::plan {
namespace {

struct UnitFacts {
  const char* name;
  Length size;
  const char* spellings;
};

constexpr std::array<UnitFacts, 5> kUnits = {{
    {"mm", kMm, "mm millimeter millimeters millimetre millimetres"},
    {"cm", 10 * kMm, "cm centimeter centimeters centimetre centimetres"},
    {"m", 1000 * kMm, "m meter meters metre metres"},
    {"in", kInch, "in inch inches zoll po pouces \" ''"},
    {"ft", 12 * kInch, "ft foot feet '"},
}};

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

/// Spells in ASCII what word processors and spreadsheets put in its place.
std::string in_plain_characters(std::string_view text) {
  static constexpr std::pair<std::string_view, std::string_view> kSpellings[] = {
      {"½", " 1/2"}, {"¼", " 1/4"}, {"¾", " 3/4"}, {"⅛", " 1/8"},   {"⅜", " 3/8"},   {"⅝", " 5/8"},
      {"⅞", " 7/8"}, {"⁄", "/"},    {"″", "\""},   {"”", "\""},     {"“", "\""},     {"′", "'"},
      {"’", "'"},    {"−", "-"},    {"~", ""},     {"\u00a0", " "}, {"\u202f", " "}, {"≈", ""}};
  std::string plain = to_lower(text);
  for (const auto& [fancy, simple] : kSpellings) {
    for (std::size_t at = 0; (at = plain.find(fancy, at)) != std::string::npos;) {
      plain.replace(at, fancy.size(), simple);
    }
  }
  return std::string(trim(plain));
}

bool is_grouped_by(std::string_view digits, char separator) {
  const std::vector<std::string_view> groups = split(digits, separator);
  return groups.size() > 1 && !groups[0].empty() && groups[0].size() <= 3 && groups[0][0] != '0' &&
         std::ranges::all_of(groups[0], is_digit) &&
         std::all_of(groups.begin() + 1, groups.end(), [](std::string_view group) {
           return group.size() == 3 && std::ranges::all_of(group, is_digit);
         });
}

std::optional<double> read_decimal(std::string_view text, DecimalMark mark) {
  if (const DecimalMark own = decimal_mark_in(text); own != DecimalMark::kUnknown) {
    mark = own;
  } else if (mark == DecimalMark::kUnknown && text.find_first_of(".,") != std::string::npos) {
    throw InputError(fmt::format(
        "in \"{}\" the mark may be a decimal mark or set off thousands; say which is the decimal "
        "mark with --decimal point or --decimal comma",
        text));
  }
  const std::size_t point = text.find(mark == DecimalMark::kComma ? ',' : '.');
  std::string whole(text.substr(0, point));
  for (const char separator : {mark == DecimalMark::kComma ? '.' : ',', ' '}) {
    if (is_grouped_by(whole, separator)) {
      std::erase(whole, separator);
    }
  }
  if (point != std::string::npos) {
    whole.append(1, '.').append(text.substr(point + 1));
  }
  return parse_number(whole);
}

/// "6", "6.5", "1/2", "6 1/2" or "6-1/2".
std::optional<TypedLength> read_mixed_number(std::string_view text, DecimalMark mark) {
  text = trim(text);
  const std::size_t slash = text.find('/');
  if (slash == std::string::npos) {
    const std::optional<double> value = read_decimal(text, mark);
    return value ? std::optional(TypedLength{*value, {}, false}) : std::nullopt;
  }
  const std::string_view head = trim(text.substr(0, slash));
  const std::size_t gap = head.find_last_of(" -+");
  const bool mixed = gap != std::string::npos;
  const auto whole = mixed ? parse_number(head.substr(0, gap)) : 0.0;
  const auto above = parse_number(mixed ? head.substr(gap + 1) : head);
  const auto below = parse_number(text.substr(slash + 1));
  if (!whole || !above || !below || *whole < 0 || *below < 2 || (mixed && *above >= *below)) {
    return std::nullopt;
  }
  return TypedLength{*whole + *above / *below, {}, true};
}

std::optional<TypedLength> read_with_unit(std::string_view text, DecimalMark mark) {
  std::size_t end = text.find_last_of("0123456789");
  if (end++ == std::string::npos) {
    return std::nullopt;
  }
  const std::string_view suffix = trim(text.substr(end));
  const std::optional<Unit> unit = parse_unit(suffix);
  if (!unit && !suffix.empty() && suffix != ".") {
    return std::nullopt;
  }
  // Nobody cuts a thousand metres or feet, nor writes inches with a point between the thousands.
  const bool comma = text.find(',') != std::string::npos;
  if (unit == Unit::kMetre || unit == Unit::kFeet || (unit == Unit::kInches && !comma)) {
    mark = comma ? DecimalMark::kComma : DecimalMark::kPoint;
  }
  std::optional<TypedLength> typed = read_mixed_number(text.substr(0, end), mark);
  if (typed) {
    typed->unit = unit;
  }
  return typed;
}

}  // namespace

Length size_of(Unit unit) {
  return kUnits[static_cast<int>(unit)].size;
}

const char* name_of(Unit unit) {
  return kUnits[static_cast<int>(unit)].name;
}

bool is_imperial(Unit unit) {
  return unit == Unit::kInches || unit == Unit::kFeet;
}

std::optional<Unit> parse_unit(std::string_view word) {
  std::string plain = in_plain_characters(word);
  if (plain.ends_with('.')) {
    plain.pop_back();
  }
  for (std::size_t u = 0; u < kUnits.size(); ++u) {
    if (std::ranges::count(split(kUnits[u].spellings, ' '), plain) > 0) {
      return static_cast<Unit>(u);
    }
  }
  return std::nullopt;
}

double in_unit(Length length, Unit unit) {
  return static_cast<double>(length) / static_cast<double>(size_of(unit));
}

double in_mm(Length length) {
  return in_unit(length, Unit::kMillimetre);
}

Length from_mm(double mm) {
  return std::llround(mm * kMm);
}

std::string format_number(Length length, Unit unit) {
  constexpr Length kStep = kInch / 64;
  if (unit == Unit::kInches && length > 0 && length % kStep == 0 && length % kInch != 0) {
    const Length steps = length % kInch / kStep;
    const Length common = std::gcd(steps, Length{64});
    const std::string fraction = fmt::format("{}/{}", steps / common, 64 / common);
    return length < kInch ? fraction : fmt::format("{} {}", length / kInch, fraction);
  }
  const int digits = unit == Unit::kMillimetre || unit == Unit::kInches ? 3 : 5;
  std::string text = fmt::format("{:.{}f}", in_unit(length, unit), digits);
  text.erase(text.find_last_not_of('0') + 1);
  return text.ends_with('.') ? text.substr(0, text.size() - 1) : text;
}

std::string format_length(Length length, Unit unit) {
  return format_number(length, unit) + " " + name_of(unit);
}

DecimalMark decimal_mark_in(std::string_view text) {
  const std::size_t first = text.find_first_of("0123456789.,");
  const std::size_t last = text.find_last_of("0123456789");
  if (last == std::string::npos) {
    return DecimalMark::kUnknown;
  }
  const std::string_view number = text.substr(first, last + 1 - first);
  const std::size_t at = number.find_last_of(".,");
  if (at == std::string::npos) {
    return DecimalMark::kUnknown;
  }
  const bool comma = number[at] == ',';
  if (!is_grouped_by(number, number[at])) {
    return comma ? DecimalMark::kComma : DecimalMark::kPoint;
  }
  if (std::ranges::count(number, number[at]) > 1) {
    return comma ? DecimalMark::kPoint : DecimalMark::kComma;
  }
  return DecimalMark::kUnknown;
}

std::optional<TypedLength> parse_length(std::string_view text, DecimalMark mark) {
  const std::string plain = in_plain_characters(text);
  const std::size_t feet_mark = std::min(plain.find('\''), plain.find('f'));
  const std::size_t inches = plain.find_first_of("0123456789", feet_mark);
  if (inches == std::string::npos) {
    return read_with_unit(plain, mark);
  }
  std::string_view head = trim(std::string_view(plain).substr(0, inches));
  head.remove_suffix(head.ends_with('-') ? 1 : 0);
  const std::optional<TypedLength> feet = read_with_unit(head, mark);
  const std::optional<TypedLength> rest = read_with_unit(plain.substr(inches), mark);
  if (!feet || !rest || feet->unit != Unit::kFeet ||
      rest->unit.value_or(Unit::kInches) != Unit::kInches) {
    return std::nullopt;
  }
  return TypedLength{12 * feet->value + rest->value, Unit::kInches, rest->has_fraction};
}

Length to_length(const TypedLength& typed, Unit default_unit) {
  const Unit unit = typed.unit.value_or(default_unit);
  const double steps = typed.value * static_cast<double>(size_of(unit));
  if (!(steps >= 0 && steps <= static_cast<double>(kMaxLength))) {
    throw InputError(
        fmt::format("{:g} {} is not between 0 and 1000 m", typed.value, name_of(unit)));
  }
  return std::llround(steps);
}

Length require_length(std::string_view text, Unit default_unit, const std::string& where) {
  try {
    const bool comma = text.find(',') != std::string::npos;
    const auto typed = parse_length(text, comma ? DecimalMark::kComma : DecimalMark::kPoint);
    if (!typed) {
      throw InputError(
          fmt::format("\"{}\" is not a length; write it like 3, 3.2mm or \"1/8 in\"", text));
    }
    if (comma && decimal_mark_in(text) == DecimalMark::kUnknown) {
      throw InputError(fmt::format("\"{}\" is ambiguous; write it without the comma", text));
    }
    return to_length(*typed, default_unit);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", where, error.what()));
  }
}

}  // namespace dexel::plan
