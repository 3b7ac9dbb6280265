#include "host/geometry/plane.h"

#include <algorithm>
#include <numbers>

namespace dexel {

Vec2 direction(double degrees) {
  int quarters = 0;
  const double rest = std::remquo(degrees, 90.0, &quarters) * std::numbers::pi / 180;
  const double c = std::cos(rest);
  const double s = std::sin(rest);
  switch ((quarters % 4 + 4) % 4) {
    case 0:
      return {c, s};
    case 1:
      return {-s, c};
    case 2:
      return {-c, -s};
    default:
      return {s, -c};
  }
}

double signed_area(const Outline& outline) {
  double twice = 0;
  for (std::size_t i = 2; i < outline.size(); ++i) {
    twice += cross(outline[i - 1] - outline[0], outline[i] - outline[0]);
  }
  return twice / 2;
}

Rectangle bounds(const std::vector<Outline>& outlines) {
  Rectangle box;
  for (const Outline& outline : outlines) {
    for (const Vec2 p : outline) {
      box.min = {std::min(box.min.x, p.x), std::min(box.min.y, p.y)};
      box.max = {std::max(box.max.x, p.x), std::max(box.max.y, p.y)};
    }
  }
  return box;
}

}  // namespace dexel
