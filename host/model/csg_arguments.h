// Typed access to a .csg node's arguments.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "host/formats/csg.h"
#include "host/geometry/resolution.h"
#include "host/solid/vec.h"

namespace dexel {

/// An argument that is absent or `undef` takes the fallback; one of the wrong type is an
/// InputError. Arguments that nobody asks for are ignored, since new versions of OpenSCAD add some.
class CsgArguments {
 public:
  explicit CsgArguments(const CsgNode& node) : node_(node) {}

  /// With `is_first`, an argument without a name will do too. Undefined if there is none.
  const CsgValue& get(std::string_view name, bool is_first = false) const;

  bool has(std::string_view name) const { return get(name).kind != CsgValue::Kind::kUndefined; }
  double number(std::string_view name, double fallback, bool is_first = false) const;
  bool flag(std::string_view name) const { return number(name, 0) != 0; }
  std::string text(std::string_view name, std::string fallback = {}, bool is_first = false) const;
  /// A single number stands for all three, and a short list keeps the rest of the fallback.
  Vec3 vector(std::string_view name, Vec3 fallback, bool is_first = false) const;
  const std::vector<CsgValue>& list(std::string_view name, bool is_first = false) const;
  /// `r`, or half of `d`, with the same suffix.
  double radius(const std::string& suffix, double fallback, bool is_first = false) const;
  Resolution resolution() const;

 private:
  const CsgNode& node_;
};

/// A list of two or three finite numbers.
std::optional<Vec3> as_point(const CsgValue& value);

}  // namespace dexel
