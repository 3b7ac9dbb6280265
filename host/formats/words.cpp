#include "host/formats/words.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "host/geometry/range.h"
#include "include/dexel/error.h"

namespace dexel {
namespace {

template <class Number>
std::optional<Number> parse_whole(std::string_view word) {
  if (word.starts_with('+')) {
    word.remove_prefix(1);
  }
  Number value{};
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc() || end != word.data() + word.size()) {
    return std::nullopt;
  }
  return value;
}

}  // namespace

bool is_keyword(std::string_view word, std::string_view lower) {
  return std::ranges::equal(
      word, lower, [](char a, char b) { return (a >= 'A' && a <= 'Z' ? a - 'A' + 'a' : a) == b; });
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kLength = 24;
  std::string result = "'";
  for (const char c : text.substr(0, std::min(kLength, text.find_first_of("\r\n")))) {
    result += c >= ' ' && c <= '~' ? std::string(1, c)
                                   : fmt::format("\\x{:02x}", static_cast<unsigned char>(c));
  }
  return result + "'";
}

WordReader::WordReader(std::string_view text, std::string source, char comment)
    : text_(text), source_(std::move(source)), comment_(comment) {
  // DOS editors end a file with Ctrl-Z.
  if (text_.ends_with('\x1a')) {
    text_.remove_suffix(1);
  }
}

bool WordReader::next_line() {
  line_ = {};
  if (text_.empty()) {
    return false;
  }
  const std::size_t end = std::min(text_.find('\n'), text_.size());
  line_ = text_.substr(0, end);
  text_.remove_prefix(std::min(end + 1, text_.size()));
  if (comment_ != '\0') {
    line_ = line_.substr(0, line_.find(comment_));
  }
  ++line_number_;
  return true;
}

bool WordReader::next_filled_line() {
  while (next_line()) {
    if (!rest().empty()) {
      return true;
    }
  }
  return false;
}

std::string_view WordReader::word() {
  while (!line_.empty() && is_space(line_.front())) {
    line_.remove_prefix(1);
  }
  std::size_t end = 0;
  while (end < line_.size() && !is_space(line_[end])) {
    ++end;
  }
  const std::string_view result = line_.substr(0, end);
  line_.remove_prefix(end);
  return result;
}

std::string_view WordReader::word_on_any_line() {
  std::string_view result = word();
  while (result.empty() && next_line()) {
    result = word();
  }
  return result;
}

double WordReader::number(std::string_view word) const {
  if (const auto value = parse_whole<double>(word); value && std::isfinite(*value)) {
    return *value;
  }
  const bool has_comma = word.find(',') != std::string_view::npos;
  expected(has_comma ? "a number with a decimal point and no comma" : "a number", word);
}

double WordReader::coordinate(std::string_view word) const {
  const double value = number(word);
  if (std::abs(value) > kMaxCoordinate) {
    expected("a coordinate within 1e30 mm", word);
  }
  return value;
}

std::int64_t WordReader::integer(std::string_view word) const {
  if (const auto value = parse_whole<std::int64_t>(word)) {
    return *value;
  }
  expected("a whole number", word);
}

void WordReader::fail(std::string_view what) const {
  throw InputError(fmt::format("{}:{}: {}", source_, std::max(line_number_, 1), what));
}

void WordReader::expected(std::string_view what, std::string_view found) const {
  if (!found.empty()) {
    fail(fmt::format("expected {}, found {}", what, excerpt(found)));
  }
  fail(fmt::format("expected {}, but the {}", what,
                   text_.empty() ? "file ends; it may be cut short" : "line ends"));
}

}  // namespace dexel
