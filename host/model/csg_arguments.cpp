#include "host/model/csg_arguments.h"

#include <fmt/core.h>

#include "include/dexel/error.h"

namespace dexel {
namespace {

using Kind = CsgValue::Kind;

[[noreturn]] void wrong_type(std::string_view name, std::string_view wanted) {
  throw InputError(fmt::format("{} must be {}", name, wanted));
}

double as_number(const CsgValue& value, std::string_view name, double fallback) {
  if (value.kind == Kind::kUndefined) {
    return fallback;
  }
  if (value.kind != Kind::kNumber && value.kind != Kind::kBoolean) {
    wrong_type(name, "a number");
  }
  return value.number;
}

}  // namespace

const CsgValue& CsgArguments::get(std::string_view name, bool is_first) const {
  static const CsgValue undefined;
  for (const CsgArgument& argument : node_.arguments) {
    if (argument.name == name) {
      return argument.value;
    }
  }
  const bool unnamed = !node_.arguments.empty() && node_.arguments[0].name.empty();
  return is_first && unnamed ? node_.arguments[0].value : undefined;
}

double CsgArguments::number(std::string_view name, double fallback, bool is_first) const {
  return as_number(get(name, is_first), name, fallback);
}

std::string CsgArguments::text(std::string_view name, std::string fallback, bool is_first) const {
  const CsgValue& value = get(name, is_first);
  if (value.kind == Kind::kUndefined) {
    return fallback;
  }
  if (value.kind != Kind::kText) {
    wrong_type(name, "a string");
  }
  return value.text;
}

Vec3 CsgArguments::vector(std::string_view name, Vec3 fallback, bool is_first) const {
  const CsgValue& value = get(name, is_first);
  for (int axis = 0; axis < 3; ++axis) {
    if (value.kind != Kind::kList) {
      fallback[axis] = as_number(value, name, fallback[axis]);
    } else if (axis < std::ssize(value.items)) {
      fallback[axis] = as_number(value.items[axis], name, fallback[axis]);
    }
  }
  return fallback;
}

const std::vector<CsgValue>& CsgArguments::list(std::string_view name, bool is_first) const {
  const CsgValue& value = get(name, is_first);
  if (value.kind != Kind::kUndefined && value.kind != Kind::kList) {
    wrong_type(name, "a list");
  }
  return value.items;
}

double CsgArguments::radius(const std::string& suffix, double fallback, bool is_first) const {
  return number("d" + suffix, 2 * number("r" + suffix, fallback, is_first)) / 2;
}

Resolution CsgArguments::resolution() const {
  constexpr double kSmallest = 0.01;
  return {number("$fn", 0), std::max(kSmallest, number("$fa", 12)),
          std::max(kSmallest, number("$fs", 2))};
}

std::optional<Vec3> as_point(const CsgValue& value) {
  if (value.items.size() < 2 || value.items.size() > 3) {
    return std::nullopt;
  }
  Vec3 point;
  for (int axis = 0; axis < std::ssize(value.items); ++axis) {
    const CsgValue& item = value.items[axis];
    if (item.kind != Kind::kNumber || !std::isfinite(item.number)) {
      return std::nullopt;
    }
    point[axis] = item.number;
  }
  return point;
}

}  // namespace dexel
