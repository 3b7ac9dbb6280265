#include "host/geometry/limits.h"

#include <fmt/core.h>

#include "cuda/runtime/error.h"

namespace dexel {

void require_at_most(double count, std::size_t limit, std::string_view what) {
  if (count <= static_cast<double>(limit)) {
    return;
  }
  throw InputError(fmt::format("too many {}: {:.0f}, and the limit is {}", what, count, limit));
}

}  // namespace dexel
