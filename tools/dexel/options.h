// A narrow face on CLI11, which is slow to compile and so stays in program/command_line.cpp.
#pragma once

#include <cstdint>
#include <deque>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "include/dexel/array.h"

namespace dexel::cli {

/// One argument. Names are "-o,--output" for an option and "MODEL" for a positional argument.
struct Option {
  std::string names;
  std::string help;
  std::string type_name;
  std::string default_text;
  std::function<void(const std::string& text)> set;  ///< Throws an InputError on a bad value.
  bool is_flag = false;
  bool is_repeated = false;
  bool is_required = false;
  std::vector<std::string> allowed;
  std::optional<double> least;
  std::optional<double> most;
  bool is_positive = false;
  /// Where set, a caller of the library may pass these in place of a file.
  std::function<void(TriangleMesh mesh)> take_mesh;
  std::function<void(Array<float> field)> take_field;
  bool has_array_instead = false;

  Option& required();
  /// An output that a caller of the library may leave out, and then gets as an array.
  Option& required_or_array();
  /// In any letter case; the target receives it as it is spelled here.
  Option& choices(std::vector<std::string> values);
  /// Both ends included.
  Option& range(double low, double high);
  Option& positive();
  /// What --help calls the value, such as "MM".
  Option& value_name(std::string name);
};

void parse_value(const std::string& text, std::string& value);
void parse_value(const std::string& text, std::filesystem::path& value);
void parse_value(const std::string& text, double& value);
void parse_value(const std::string& text, int& value);
void parse_value(const std::string& text, std::int64_t& value);
void parse_value(const std::string& text, std::uint64_t& value);

class Options {
 public:
  /// The target's present value is the default.
  template <class T>
  Option& add(std::string names, T& target, std::string help) {
    Option& option = add_setter<T>(names, help, [&target](T value) { target = value; });
    if constexpr (std::is_arithmetic_v<T>) {
      option.default_text = number_text(static_cast<double>(target));
    } else {
      option.default_text = target;
    }
    return option;
  }

  template <class T>
  Option& add(std::string names, std::optional<T>& target, std::string help) {
    return add_setter<T>(names, help, [&target](T value) { target = value; });
  }

  /// An option that may be repeated, or a positional argument that takes several values.
  template <class T>
  Option& add(std::string names, std::vector<T>& target, std::string help) {
    Option& option = add_setter<T>(names, help, [&target](T value) { target.push_back(value); });
    option.is_repeated = true;
    return option;
  }

  Option& flag(std::string names, bool& target, std::string help);

  const std::deque<Option>& list() const { return options_; }

 private:
  static std::string number_text(double value);

  template <class T, class Store>
  Option& add_setter(const std::string& names, const std::string& help, Store store) {
    Option& option = options_.emplace_back();
    option.names = names;
    option.help = help;
    option.type_name = std::is_integral_v<T> ? "N" : (std::is_floating_point_v<T> ? "X" : "TEXT");
    if (std::is_same_v<T, std::filesystem::path>) {
      option.type_name = "PATH";
    }
    option.set = [store](const std::string& text) {
      T value{};
      parse_value(text, value);
      store(value);
    };
    return option;
  }

  std::deque<Option> options_;  ///< References stay good as it grows.
};

/// Checks `text` against the option's limits, and stores it.
void apply(const Option& option, const std::string& text);

}  // namespace dexel::cli
