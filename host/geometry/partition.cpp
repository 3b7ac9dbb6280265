#include "host/geometry/partition.h"

#include <algorithm>

namespace dexel {
namespace {

/// The side to the left of a segment's line.
class HalfPlane {
 public:
  HalfPlane(Vec2 from, Vec2 to) : origin_(from), along_((to - from) * (1 / length(to - from))) {}

  double depth(Vec2 p) const { return cross(along_, p - origin_); }

  double reach(const Outline& polygon) const {
    double deepest = -HUGE_VAL;
    for (const Vec2 p : polygon) {
      deepest = std::max(deepest, depth(p));
    }
    return deepest;
  }

  Outline clip(const Outline& polygon) const {
    Outline inside;
    for (std::size_t i = 0; i < polygon.size(); ++i) {
      const Vec2 a = polygon[i];
      const Vec2 b = polygon[(i + 1) % polygon.size()];
      if (depth(a) >= 0) {
        inside.push_back(a);
      }
      if (depth(a) * depth(b) < 0) {
        inside.push_back(crossing(a, b));
      }
    }
    return inside;
  }

  /// Drops the segments that reach in no deeper than `margin`, and shortens the rest.
  std::vector<Segment> clip(std::vector<Segment> segments, double margin) const {
    std::erase_if(segments,
                  [&](const Segment& s) { return std::max(depth(s.from), depth(s.to)) <= margin; });
    for (Segment& s : segments) {
      if (depth(s.from) < 0) {
        s.from = crossing(s.from, s.to);
      } else if (depth(s.to) < 0) {
        s.to = crossing(s.from, s.to);
      }
    }
    return segments;
  }

 private:
  Vec2 crossing(Vec2 a, Vec2 b) const { return a + (b - a) * (depth(a) / (depth(a) - depth(b))); }

  Vec2 origin_;
  Vec2 along_;
};

struct Cell {
  Outline polygon;
  std::vector<Segment> segments;
};

}  // namespace

std::vector<Outline> partition(Outline polygon, std::vector<Segment> segments, double tolerance) {
  const double margin = tolerance / 100;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const HalfPlane inside(polygon[i], polygon[(i + 1) % polygon.size()]);
    segments = inside.clip(std::move(segments), margin);
  }
  std::vector<Outline> pieces;
  std::vector<Cell> open;
  open.push_back({std::move(polygon), std::move(segments)});
  while (!open.empty()) {
    Cell& cell = open.back();
    if (cell.segments.empty()) {
      pieces.push_back(std::move(cell.polygon));
      open.pop_back();
      continue;
    }
    // Segments come in runs along curves; one from the middle halves the run.
    std::swap(cell.segments[cell.segments.size() / 2], cell.segments.back());
    const Segment cut = cell.segments.back();
    cell.segments.pop_back();
    if (length(cut.to - cut.from) <= margin) {
      continue;
    }
    const HalfPlane left(cut.from, cut.to);
    const HalfPlane right(cut.to, cut.from);
    if (std::min(left.reach(cell.polygon), right.reach(cell.polygon)) <= tolerance) {
      continue;
    }
    Cell other{right.clip(cell.polygon), right.clip(cell.segments, margin)};
    cell = {left.clip(cell.polygon), left.clip(std::move(cell.segments), margin)};
    open.push_back(std::move(other));
  }
  return pieces;
}

}  // namespace dexel
