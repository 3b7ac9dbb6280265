#include "tools/dexel/options.h"

#include <fmt/format.h>

#include <charconv>

#include "host/support/text.h"
#include "include/dexel/error.h"

namespace dexel::cli {
namespace {

template <class T>
void parse_whole_number(const std::string& text, T& value) {
  const auto [end, status] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (status == std::errc::result_out_of_range) {
    throw InputError(fmt::format("{} is too large", text));
  }
  if (status != std::errc() || end != text.data() + text.size()) {
    throw InputError(fmt::format("\"{}\" is not a whole number{}", text,
                                 std::is_signed_v<T> ? "" : " of 0 or more"));
  }
}

std::string match_choice(const Option& option, const std::string& text) {
  for (const std::string& choice : option.allowed) {
    if (to_lower(choice) == to_lower(text)) {
      return choice;
    }
  }
  throw InputError(fmt::format("\"{}\" is not one of {}", text, fmt::join(option.allowed, ", ")));
}

void check_limits(const Option& option, const std::string& text) {
  double value = 0;
  parse_value(text, value);
  if (option.is_positive && value <= 0) {
    throw InputError(fmt::format("{} must be more than 0", text));
  }
  if (option.least && (value < *option.least || value > *option.most)) {
    throw InputError(fmt::format("{} is outside {} to {}", text, *option.least, *option.most));
  }
}

}  // namespace

Option& Option::required() {
  is_required = true;
  default_text.clear();
  return *this;
}

Option& Option::required_or_array() {
  has_array_instead = true;
  return required();
}

Option& Option::choices(std::vector<std::string> values) {
  allowed = std::move(values);
  return value_name(fmt::format("{}", fmt::join(allowed, "|")));
}

Option& Option::range(double low, double high) {
  least = low;
  most = high;
  return *this;
}

Option& Option::positive() {
  is_positive = true;
  return *this;
}

Option& Option::value_name(std::string name) {
  type_name = std::move(name);
  return *this;
}

void parse_value(const std::string& text, std::string& value) {
  value = text;
}

void parse_value(const std::string& text, std::filesystem::path& value) {
  value = text;
}

void parse_value(const std::string& text, double& value) {
  const std::optional<double> number = parse_number(text);
  if (!number) {
    const bool comma = text.find(',') != std::string::npos;
    throw InputError(
        fmt::format("\"{}\" is not a number{}", text, comma ? ". Use a decimal point" : ""));
  }
  value = *number;
}

void parse_value(const std::string& text, int& value) {
  parse_whole_number(text, value);
}

void parse_value(const std::string& text, std::int64_t& value) {
  parse_whole_number(text, value);
}

void parse_value(const std::string& text, std::uint64_t& value) {
  parse_whole_number(text, value);
}

Option& Options::flag(std::string names, bool& target, std::string help) {
  Option& option = options_.emplace_back();
  option.names = std::move(names);
  option.help = std::move(help);
  option.is_flag = true;
  option.set = [&target](const std::string& /*text*/) { target = true; };
  return option;
}

std::string Options::number_text(double value) {
  return fmt::format("{}", value);
}

void apply(const Option& option, const std::string& text) {
  try {
    if (option.is_positive || option.least) {
      check_limits(option, text);
    }
    option.set(option.allowed.empty() ? text : match_choice(option, text));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", split(option.names, ',').back(), error.what()));
  }
}

}  // namespace dexel::cli
