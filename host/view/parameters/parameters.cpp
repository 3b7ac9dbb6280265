#include "host/view/parameters/parameters.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/support/text.h"

namespace dexel::view {
namespace {

constexpr auto kNowhere = std::string_view::npos;

std::optional<std::string_view> between(std::string_view text, char open, char close) {
  text = trim(text);
  if (text.size() < 2 || text.front() != open || text.back() != close) {
    return {};
  }
  return text.substr(1, text.size() - 2);
}

/// Fails on a quote that ends the string early, and on an escape by code.
std::optional<std::string> unescape(std::string_view inside) {
  constexpr std::string_view kLetters = "nrt\"\\";
  constexpr std::string_view kMeanings = "\n\r\t\"\\";
  std::string text;
  for (std::size_t i = 0; i < inside.size(); ++i) {
    if (inside[i] == '"') {
      return {};
    }
    if (inside[i] != '\\') {
      text += inside[i];
      continue;
    }
    const std::size_t escape = ++i < inside.size() ? kLetters.find(inside[i]) : kNowhere;
    if (escape == kNowhere) {
      return {};
    }
    text += kMeanings[escape];
  }
  return text;
}

std::string string_source(std::string_view text) {
  std::string literal = "\"";
  for (const char c : text) {
    literal += c == '\n'   ? "\\n"
               : c == '\r' ? "\\r"
               : c == '"'  ? "\\\""
               : c == '\\' ? "\\\\"
                           : std::string(1, c);
  }
  return literal + '"';
}

/// Empty unless every field is a number.
std::vector<double> numbers_in(std::string_view text, char separator) {
  std::vector<double> numbers;
  for (const std::string_view field : split(text, separator)) {
    const std::optional<double> number = parse_number(field);
    if (!number) {
      return {};
    }
    numbers.push_back(*number);
  }
  return numbers;
}

/// "a, b" or "10:Small, 20:Large"
void read_choices(Parameter& parameter, std::string_view list) {
  for (const std::string_view item : split(list, ',')) {
    const std::size_t colon = item.find(':');
    const auto bare = [](std::string_view text) {
      return between(text, '"', '"').value_or(trim(text));
    };
    const std::string_view value = bare(item.substr(0, colon));
    Parameter chosen;
    if (chosen.assign(parameter.kind == Parameter::Kind::kText ? string_source(value)
                                                               : std::string(value))) {
      parameter.choices.push_back(
          {std::string(colon == kNowhere ? value : bare(item.substr(colon + 1))),
           chosen.literal()});
    }
  }
}

/// The comment after an assignment: [max], [min:max], [min:step:max], a list, or a step.
void read_annotation(Parameter& parameter, std::string_view comment) {
  const std::optional<std::string_view> inside = between(comment, '[', ']');
  if (!inside) {
    parameter.step = std::abs(parse_number(comment).value_or(0));
    return;
  }
  const std::vector<double> limits = numbers_in(*inside, ':');
  if (parameter.kind == Parameter::Kind::kText || limits.empty() || limits.size() > 3) {
    read_choices(parameter, *inside);
    return;
  }
  const double first = limits.size() == 1 ? 0 : limits.front();
  parameter.range = {std::min(first, limits.back()), std::max(first, limits.back())};
  const auto is_whole = [](double number) { return number == std::round(number); };
  const bool are_whole =
      std::ranges::all_of(limits, is_whole) && std::ranges::all_of(parameter.numbers, is_whole);
  parameter.step = limits.size() == 3 ? std::abs(limits[1]) : (are_whole ? 1 : 0);
}

bool is_identifier(std::string_view name) {
  return !name.empty() &&
         to_lower(name).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_$") == kNowhere;
}

class ParameterScanner {
 public:
  explicit ParameterScanner(std::string_view source) : rest_(source) {}

  std::vector<Parameter> scan() {
    while (!rest_.empty() && rest_[0] != '{') {
      if (rest_.starts_with("//")) {
        line_comment();
      } else if (rest_.starts_with("/*")) {
        const auto title = between(take_until("*/").substr(2), '[', ']');
        group_ = title ? trim(*title) : group_;
      } else if (rest_[0] == '"') {
        string_literal();
      } else {
        character();
      }
    }
    return std::move(found_);
  }

 private:
  std::string_view take_until(std::string_view end) {
    const std::string_view taken = rest_.substr(0, rest_.find(end, 2));
    rest_.remove_prefix(std::min(rest_.size(), taken.size() + end.size()));
    return taken;
  }

  void line_comment() {
    const std::string_view comment = trim(take_until("\n").substr(2));
    if (is_after_parameter_) {
      read_annotation(found_.back(), comment);
    }
    description_ = is_line_blank_ ? comment : "";
    is_after_parameter_ = false;
    is_line_blank_ = true;
  }

  void string_literal() {
    std::size_t end = 1;
    while (end < rest_.size() && rest_[end] != '"') {
      end += rest_[end] == '\\' ? 2 : 1;
    }
    end = std::min(end + 1, rest_.size());
    statement_ += rest_.substr(0, end);
    rest_.remove_prefix(end);
  }

  void character() {
    const char c = rest_[0];
    rest_.remove_prefix(1);
    const std::string_view so_far = c == '>' ? trim(statement_) : "";
    if (c == ';') {
      end_statement();
    } else if (so_far.find('<') != kNowhere && so_far.find('=') == kNowhere) {
      statement_.clear();  // `include <file>` and `use <file>` need no semicolon.
    } else {
      statement_ += c;
    }
    if (c == '\n' && is_line_blank_) {
      description_ = "";
    }
    is_after_parameter_ = is_after_parameter_ && c != '\n';
    is_line_blank_ = c == '\n' || (is_line_blank_ && (c == ' ' || c == '\t'));
  }

  void end_statement() {
    const std::string statement = std::exchange(statement_, {});
    const std::size_t equals = statement.find('=');
    Parameter parameter;
    parameter.name = trim(std::string_view(statement).substr(0, equals));
    parameter.description = std::exchange(description_, {});
    parameter.group = group_;
    // The last assignment to a name is the one that counts.
    std::erase_if(found_, [&](const Parameter& earlier) { return earlier.name == parameter.name; });
    is_after_parameter_ = equals != kNowhere && is_identifier(parameter.name) &&
                          group_ != "Hidden" && found_.size() < kMaxParameters &&
                          parameter.assign(statement.substr(equals + 1));
    if (!is_after_parameter_) {
      return;
    }
    parameter.literal_in_file = parameter.literal();
    found_.push_back(std::move(parameter));
  }

  static constexpr std::size_t kMaxParameters = 1000;

  std::string_view rest_;
  std::string statement_;
  std::string_view description_;
  std::string_view group_;
  bool is_line_blank_ = true;
  bool is_after_parameter_ = false;
  std::vector<Parameter> found_;
};

}  // namespace

std::string Parameter::literal() const {
  if (kind == Kind::kText) {
    return string_source(text);
  }
  if (kind == Kind::kBoolean) {
    return numbers[0] != 0 ? "true" : "false";
  }
  std::string list;
  for (const double number : numbers) {
    list += fmt::format("{}{:.15g}", list.empty() ? "" : ", ", number);
  }
  return kind == Kind::kVector ? "[" + list + "]" : list;
}

bool Parameter::assign(std::string_view source) {
  source = trim(source);
  if (source == "true" || source == "false") {
    kind = Kind::kBoolean;
    numbers = {source == "true" ? 1.0 : 0.0};
    return true;
  }
  if (const auto inside = between(source, '"', '"')) {
    const std::optional<std::string> value = unescape(*inside);
    if (!value) {
      return false;
    }
    kind = Kind::kText;
    text = *value;
    return true;
  }
  const std::optional<std::string_view> list = between(source, '[', ']');
  const std::vector<double> values = numbers_in(list.value_or(source), ',');
  if (values.empty() || values.size() > (list ? 4U : 1U)) {
    return false;
  }
  kind = list ? Kind::kVector : Kind::kNumber;
  numbers = values;
  return true;
}

std::vector<Parameter> find_parameters(std::string_view source) {
  return ParameterScanner(source).scan();
}

}  // namespace dexel::view
