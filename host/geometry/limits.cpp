#include "host/geometry/limits.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "include/dexel/error.h"

namespace dexel {

void require_at_most(double count, std::size_t limit, std::string_view what) {
#ifdef DEXEL_FUZZING
  // What the limits allow is then quick, so an input that is slow has found a way around them.
  limit = std::min<std::size_t>(limit, 3000);
#endif
  if (count <= static_cast<double>(limit)) {
    return;
  }
  throw InputError(
      fmt::format("too many {}: {:.15g}, and the limit is {}", what, std::round(count), limit));
}

}  // namespace dexel
