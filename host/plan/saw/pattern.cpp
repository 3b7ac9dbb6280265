#include "host/plan/saw/pattern.h"

#include <algorithm>

namespace dexel::plan {
namespace {

bool is_turned(const Job& job, const Placement& placement) {
  const int material = job.shape(placement.shape).material;
  return placement.pose != 0 && job.materials()[material].form == Form::kSheet;
}

}  // namespace

bool is_lumber(const Job& job, const Layout& layout) {
  return job.materials()[job.shape(layout.parts[0].shape).material].form == Form::kLumber;
}

void restyle(const Job& job, int style, ToolPolicy policy, Layout& layout) {
  const auto count = static_cast<int>(layout.parts.size());
  if (is_lumber(job, layout)) {
    layout.style =
        style > 0 && count >= 2 * (style + 1) ? divide_up(count, style + 1) : std::min(style, 0);
  } else {
    layout.style ^= style % 2 != 0 ? 1 : 0;
  }
  layout.policy = policy;
}

Point extent_of(const Job& job, const Placement& placement) {
  const Shape& shape = job.shape(placement.shape);
  return Point{shape.length, shape.width}.flipped(is_turned(job, placement));
}

std::vector<Point> outline_of(const Job& job, const Placement& placement) {
  const Shape& shape = job.shape(placement.shape);
  const bool turned = is_turned(job, placement);
  std::vector<Point> corners = shape.outline;
  if (corners.empty()) {
    const Ends& ends = shape.poses[turned ? 0 : placement.pose];
    const Length start = ends[0].reach();
    const Length end = shape.length - ends[1].reach();
    corners = {{start - ends[0].across / 2, 0},
               {end - ends[1].across / 2, 0},
               {end + ends[1].across / 2, shape.width},
               {start + ends[0].across / 2, shape.width}};
  }
  for (Point& corner : corners) {
    corner = cutting::in_stock(corner, shape.width, placement.at, turned);
  }
  return corners;
}

}  // namespace dexel::plan
