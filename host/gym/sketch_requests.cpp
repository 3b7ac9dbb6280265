#include "host/gym/sketch_requests.h"

#include <fmt/core.h>

#include "host/sequence/text.h"
#include "host/support/text.h"

namespace dexel::cad {
namespace {

constexpr double kDegree = kFullTurn / 360;
constexpr double kOffPlaneMm = 1e-3;

/// Scales, turns about Z, Y and X, and shifts. As in the Gym, X and Y turn against the right-hand
/// rule. The result is projected onto the sketch's plane.
Affine2 requested_motion(const JsonValue& data) {
  Affine motion;
  if (const std::optional<JsonValue> scale = data.find("scale")) {
    motion = Affine::scaling(scale->vector());
  }
  if (const std::optional<JsonValue> rotate = data.find("rotate")) {
    const Vec3 angles = rotate->vector() * kDegree;
    motion = Affine::rotation({1, 0, 0}, -angles.x) * Affine::rotation({0, 1, 0}, -angles.y) *
             Affine::rotation({0, 0, 1}, angles.z) * motion;
  }
  if (const std::optional<JsonValue> translate = data.find("translate")) {
    motion.offset = translate->point_mm();
  }
  const Affine2 flat{{motion.rows[0].x, motion.rows[1].x},
                     {motion.rows[0].y, motion.rows[1].y},
                     {motion.offset.x, motion.offset.y}};
  if (!(std::abs(flat.determinant()) > 1e-12 && length(flat.x_axis) + length(flat.y_axis) < 1e6)) {
    data.fail(
        "scale and rotate must neither flatten the sketch to a line nor enlarge it a millionfold");
  }
  return flat;
}

/// The Gym moves a curve's defining points only, so a circle keeps its radius.
Curve moved(Curve curve, const Affine2& motion) {
  const bool keeps_angles = std::abs(dot(motion.x_axis, motion.y_axis)) +
                                std::abs(length(motion.x_axis) - length(motion.y_axis)) <
                            1e-9;
  if (auto* arc = std::get_if<Arc>(&curve.geometry)) {
    if (is_full_turn(arc->sweep)) {
      arc->center = motion(arc->center);
      return curve;
    }
    if (!keeps_angles) {
      return arc_about(motion(start_of(curve)), motion(arc->center),
                       std::copysign(1.0, motion.determinant()) * arc->sweep / kDegree);
    }
  }
  if (const auto* ellipse = std::get_if<EllipticalArc>(&curve.geometry); ellipse && !keeps_angles) {
    curve.geometry = to_spline(*ellipse);
  }
  return transformed(curve, motion);
}

}  // namespace

PointSpace::PointSpace(const JsonValue& data) {
  const std::optional<JsonValue> transform = data.find("transform");
  if (!transform) {
    return;
  }
  if (transform->is_text() && to_lower(transform->text()) != "world") {
    transform->fail(
        fmt::format("expected \"world\" or a frame, found {}", quoted_text(transform->text())));
  }
  frame_ = transform->is_text() ? Frame{} : parse_frame(*transform);
}

Vec2 PointSpace::to_sketch(Vec3 point, const Frame& sketch) const {
  const Vec3 world = frame_.value_or(sketch).to_world({point.x, point.y}, point.z);
  if (const double height = sketch.height_of(world); std::abs(height) > kOffPlaneMm) {
    throw InputError(
        fmt::format("the point lies {:.6g} cm off the sketch's plane", height / kMmPerCm));
  }
  return frame_ ? sketch.to_plane(world) : Vec2{point.x, point.y};
}

Curve line_between(Vec2 start, Vec2 end) {
  if (length(end - start) < 2e-5) {
    throw InputError("the line has no length");
  }
  return {Line{start, end}};
}

Curve arc_about(Vec2 start, Vec2 center, double sweep_degrees) {
  const Vec2 radial = start - center;
  if (!(std::abs(sweep_degrees) <= 360 + 1e-9) ||
      length(radial) * std::abs(sweep_degrees) * kDegree < 2e-5) {
    throw InputError("an arc needs a radius, and an angle of up to 360 degrees that is not 0");
  }
  return {Arc{center, length(radial), std::atan2(radial.y, radial.x), sweep_degrees * kDegree}};
}

bool moves_curves(const JsonValue& data) {
  return data.find("scale") || data.find("translate") || data.find("rotate");
}

std::vector<Curve> placed_curves(std::vector<Curve> curves, const JsonValue& data,
                                 const Frame& sketch) {
  if (moves_curves(data)) {
    const Affine2 motion = requested_motion(data);
    for (Curve& curve : curves) {
      curve = moved(curve, motion);
    }
  } else if (const std::optional<JsonValue> transform = data["sketch_data"].find("transform")) {
    const Frame stored = parse_frame(*transform);
    if (are_parallel(stored, sketch) && std::abs(sketch.height_of(stored.origin)) < kOffPlaneMm) {
      for (Curve& curve : curves) {
        curve = transformed(curve, change_of_frame(stored, sketch));
      }
    }
  }
  return curves;
}

}  // namespace dexel::cad
