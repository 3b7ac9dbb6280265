// What the headers of cut lists and stock lists mean, in the programs and languages that write
// them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/plan/job/length.h"

namespace dexel::plan {

enum class Role : std::uint8_t {
  kId,
  kLength,
  kWidth,
  kThickness,
  kQuantity,
  kMaterial,
  kSection,
  kGrain,
  kRotate,
  kEnabled,
  kKind,
  kUnit,
  kOutline,
  kHoles,
  kMitreStart,
  kMitreEnd,
  kBevelStart,
  kBevelEnd,
  kCost,
  kOwned,
  kTrim,
  kKerf,
  kHeight,  ///< Stands for whichever of length, width and thickness has no column.
};
inline constexpr int kRoleCount = static_cast<int>(Role::kHeight) + 1;

struct Heading {
  Role role = Role::kId;
  int rank = 0;  ///< Of several columns with one role, the lowest rank counts.
  std::optional<Unit> unit;
};

std::optional<Heading> understand_heading(std::string_view text);

/// In lower case without accents, and with only letters and digits.
std::string simplified(std::string_view text);

const char* name_of(Role role);
std::vector<std::string_view> role_names();

}  // namespace dexel::plan
