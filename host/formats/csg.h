// The syntax of OpenSCAD's flat .csg files. What the nodes mean is host/model's business.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace dexel {

struct CsgValue {
  enum class Kind : std::uint8_t { kUndefined, kBoolean, kNumber, kText, kList };

  Kind kind = Kind::kUndefined;
  double number = 0;  ///< 0 or 1 for a boolean.
  std::string text;
  std::vector<CsgValue> items;
};

struct CsgArgument {
  std::string_view name;  ///< Empty for a positional argument.
  CsgValue value;
};

struct CsgNode {
  std::string_view name;
  std::vector<CsgArgument> arguments;
  std::vector<std::uint32_t> children;
  int line = 0;  ///< Of the first occurrence.
};

/// A file's tree, in which equal subtrees are one node. Children come before their parents.
struct CsgTree {
  std::vector<CsgNode> nodes;
  /// The last node: a group of the top-level nodes, or of the one marked `!`.
  std::uint32_t root = 0;
};

/// Leaves out the nodes marked `%` or `*`. Names in the result point into `text`. `source` names
/// the file in errors.
CsgTree parse_csg(std::string_view text, const std::string& source);

}  // namespace dexel
