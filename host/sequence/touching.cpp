#include "host/sequence/touching.h"

#include <algorithm>
#include <cmath>

namespace dexel::cad {
namespace {

constexpr double kTouchMm = 1e-4;

bool reaches(const Curve& curve, Vec2 point) {
  if (const auto* line = std::get_if<Line>(&curve.geometry)) {
    const Vec2 along = line->end - line->start;
    const double t = std::clamp(dot(point - line->start, along) / dot(along, along), 0.0, 1.0);
    return length(line->start + along * t - point) < kTouchMm;
  }
  if (const auto* arc = std::get_if<Arc>(&curve.geometry)) {
    const Vec2 out = point - arc->center;
    const double middle = arc->start_angle + arc->sweep / 2;
    return std::abs(length(out) - arc->radius) < kTouchMm &&
           std::abs(std::remainder(std::atan2(out.y, out.x) - middle, kFullTurn)) <
               std::abs(arc->sweep) / 2 + kTouchMm / arc->radius;
  }
  return length(start_of(curve) - point) < kTouchMm;
}

/// At the start of `curve`, or where it is an arc that is tangent to `other`.
bool meets(const Curve& curve, const Curve& other) {
  if (reaches(other, start_of(curve))) {
    return true;
  }
  const auto* arc = std::get_if<Arc>(&curve.geometry);
  Vec2 towards{0, 0};
  if (const auto* line = std::get_if<Line>(&other.geometry)) {
    towards = {line->start.y - line->end.y, line->end.x - line->start.x};
  } else if (const auto* round = std::get_if<Arc>(&other.geometry);
             round != nullptr && arc != nullptr) {
    towards = round->center - arc->center;
  }
  if (arc == nullptr || length(towards) < kTouchMm) {
    return false;
  }
  const Vec2 spoke = towards * (arc->radius / length(towards));
  return std::ranges::any_of(std::array{arc->center + spoke, arc->center - spoke}, [&](Vec2 point) {
    return reaches(other, point) && reaches(curve, point);
  });
}

bool loops_touch(const Loop& first, const Loop& second) {
  return std::ranges::any_of(first.curves, [&](const Curve& one) {
    return std::ranges::any_of(
        second.curves, [&](const Curve& other) { return meets(one, other) || meets(other, one); });
  });
}

}  // namespace

std::vector<bool> touching_holes(const Profile& profile) {
  std::vector<bool> touches(profile.loops.size());
  std::vector<Rectangle> boxes;
  for (size_t i = 0; i < touches.size() && touches.size() > 1; ++i) {
    // The bounds are of chords, which fall a little short of their arcs.
    const Rectangle tight = bounds_of({{{}, {profile.loops[i]}}});
    const Vec2 margin = Vec2{1, 1} * (0.01 * length(tight.size()) + kTouchMm);
    const Rectangle box{tight.min - margin, tight.max + margin};
    for (size_t k = 0; k < i && !touches[i]; ++k) {
      touches[i] = box.min.x < boxes[k].max.x && boxes[k].min.x < box.max.x &&
                   box.min.y < boxes[k].max.y && boxes[k].min.y < box.max.y &&
                   loops_touch(profile.loops[i], profile.loops[k]);
    }
    boxes.push_back(box);
  }
  return touches;
}

}  // namespace dexel::cad
