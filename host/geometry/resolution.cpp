#include "host/geometry/resolution.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/geometry/limits.h"

namespace dexel {

int Resolution::segments(double radius) const {
  if (!(radius >= 0x1p-20) || !std::isfinite(count)) {
    return 3;
  }
  const double by_length = 2 * std::numbers::pi * radius / min_length_mm;
  const double n = count > 0 ? std::floor(std::max(count, 3.0))
                             : std::ceil(std::max(std::min(360 / min_degrees, by_length), 5.0));
  require_at_most(n, kMaxSegments, "segments in a circle");
  return static_cast<int>(n);
}

int Resolution::arc_segments(double radius, double degrees) const {
  const double n = std::ceil(segments(radius) * std::abs(degrees) / 360);
  require_at_most(n, kMaxSegments, "segments in an arc");
  return std::max(1, static_cast<int>(n));
}

}  // namespace dexel
