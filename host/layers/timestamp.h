#pragma once

#include <cstdlib>
#include <ctime>
#include <string>

namespace dexel {

/// The time in UTC, in strftime's `format`. SOURCE_DATE_EPOCH fixes it, for repeatable files.
inline std::string timestamp(const char* format) {
  const char* fixed = std::getenv("SOURCE_DATE_EPOCH");
  const std::time_t now = fixed != nullptr ? std::atoll(fixed) : std::time(nullptr);
  std::tm parts{};
  gmtime_r(&now, &parts);
  char text[64];
  return {text, std::strftime(text, sizeof(text), format, &parts)};
}

}  // namespace dexel
