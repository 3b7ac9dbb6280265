// The parameters that OpenSCAD's customizer offers for a .scad file.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace dexel::view {

struct Parameter {
  enum class Kind { kNumber, kVector, kBoolean, kText };

  struct Choice {
    std::string label;
    std::string literal;
  };

  struct Range {
    double least = 0;
    double most = 0;
  };

  std::string name;
  std::string description;
  std::string group;
  std::string literal_in_file;

  Kind kind = Kind::kNumber;
  std::vector<double> numbers;  ///< A boolean is one number, 0 or 1
  std::string text;

  std::optional<Range> range;
  double step = 0;  ///< 0 if there is none
  std::vector<Choice> choices;

  /// The value as OpenSCAD source.
  std::string literal() const;
  /// Takes the kind and the value from a number, string, boolean or vector of up to four numbers.
  /// Returns false, and changes nothing, for any other expression.
  bool assign(std::string_view source);
};

/// The assignments of plain values that stand before the first brace, outside /* [Hidden] */.
std::vector<Parameter> find_parameters(std::string_view source);

}  // namespace dexel::view
