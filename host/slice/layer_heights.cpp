#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "host/slice/layout.h"
#include "host/support/input.h"
#include "host/support/text.h"

namespace dexel {
namespace {

std::vector<std::string> cells_of(std::string_view line) {
  std::string text(line.substr(0, line.find('#')));
  std::erase(text, '"');
  // With no point in the line, "0,05" is a decimal comma: a thickness of 0 is no thickness.
  const bool comma_is_decimal =
      text.find('.') == text.npos && (text.find("0,") != text.npos || text.find(';') != text.npos);
  for (char& letter : text) {
    const bool separates = letter == ';' || letter == '\t' || (letter == ',' && !comma_is_decimal);
    letter = separates ? ' ' : (letter == ',' ? '.' : letter);
  }
  std::vector<std::string> cells;
  for (std::string_view cell : split(text, ' ')) {
    cell.remove_suffix(to_lower(cell).ends_with("mm") ? 2 : 0);
    if (!cell.empty()) {
      cells.emplace_back(cell);
    }
  }
  return cells;
}

/// What a spreadsheet writes for a cell that is empty or has no value. Skipping it, as a comment or
/// a title, would give every later layer the wrong thickness.
bool is_missing_value(std::string_view line) {
  const std::string cell = to_lower(trim(line));
  return std::ranges::count(
             split("\"\" nan inf na n/a #n/a #div/0! #value! #ref! #num! #name?", ' '), cell) > 0;
}

/// Such as "about 0.05", or one in the wide digits of East Asian keyboards.
bool holds_a_fraction(std::string_view line) {
  const std::string spaced = fmt::format(" {}", line.substr(0, line.find('#')));
  return std::ranges::any_of(std::array{" 0.", " 0,", "０"},
                             [&](const char* start) { return spaced.find(start) != spaced.npos; });
}

}  // namespace

std::vector<double> read_layer_heights(Context& context, const std::filesystem::path& path) {
  const std::string text = read_text(context, path, 64 << 20);
  std::vector<double> heights;
  int line_number = 0;
  std::size_t lines_with_numbers = 0;
  for (const std::string_view line : split(text, '\n')) {
    const auto refuse = [&](const std::string& why) {
      return InputError(fmt::format("{}:{}: {}", path.string(), line_number, why));
    };
    const std::vector<std::string> cells = cells_of(line);
    ++line_number;
    if (is_missing_value(line)) {
      throw refuse(fmt::format("{} stands where a thickness should be", trim(line)));
    }
    const bool is_title = heights.empty() && !cells.empty() && !holds_a_fraction(line) &&
                          cells[0].find_first_of("0123456789.-+") != 0;
    if (is_title) {
      context.warn(fmt::format("{}:{}: skipped \"{}\" as a title", path.string(), line_number,
                               trim(line).substr(0, 40)));
    }
    if (cells.empty() || is_title) {
      continue;
    }
    if (cells.size() > 1 && line.find_first_of(".;") == line.npos && line.find(',') != line.npos) {
      throw refuse("a comma here could be a decimal one or a separator. Use a decimal point");
    }
    for (const std::string& cell : cells) {
      const std::optional<double> height = parse_number(cell);
      if (!height || *height <= 0) {
        throw refuse("\"" + cell.substr(0, 40) + "\" is not a thickness in millimetres");
      }
      heights.push_back(*height);
    }
    if (++lines_with_numbers > 1 && heights.size() > lines_with_numbers) {
      throw refuse("there are several columns. Keep only the one with the layers' thicknesses");
    }
  }
  if (heights.empty()) {
    throw InputError(path.string() + " holds no layer thickness");
  }
  return heights;
}

}  // namespace dexel
