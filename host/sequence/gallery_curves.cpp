// Reads the curves of a Gallery sketch: those drawn, and those trimmed to its profiles.
#include <fmt/core.h>

#include "host/sequence/gallery.h"
#include "host/sequence/text.h"

namespace dexel::cad {
namespace {

Vec2 sketch_point(const JsonValue& value) {
  const Vec3 point = value.point_mm();
  if (std::abs(point.z) > 1e-3) {
    value.fail("the point lies off the sketch's plane (z is not 0); only flat sketches are read");
  }
  return {point.x, point.y};
}

double angle_of(const JsonValue& direction) {
  const Vec3 vector = direction.vector();
  return std::atan2(vector.y, vector.x);
}

/// -1 if the curve's angles run clockwise in the sketch.
double sense_about_normal(const JsonValue& curve) {
  const std::optional<JsonValue> normal = curve.find("normal");
  return normal && normal->vector().z < 0 ? -1 : 1;
}

/// In (0, a full turn].
double forward_sweep(double sweep) {
  const double rest = std::fmod(sweep, kFullTurn);
  return rest > 1e-12 ? rest : std::min(rest + kFullTurn, kFullTurn);
}

double sweep_between_angles(const JsonValue& curve) {
  return forward_sweep(curve["end_angle"].number() - curve["start_angle"].number());
}

Arc parse_arc(const JsonValue& curve) {
  const double sense = sense_about_normal(curve);
  const Vec2 center = sketch_point(curve["center_point"]);
  if (const std::optional<JsonValue> reference = curve.find("reference_vector")) {
    return {center, curve["radius"].length_mm(),
            angle_of(*reference) + sense * curve["start_angle"].number(),
            sense * sweep_between_angles(curve)};
  }
  const Vec2 from = sketch_point(curve["start_point"]) - center;
  const Vec2 to = sketch_point(curve["end_point"]) - center;
  return {center, length(from), std::atan2(from.y, from.x),
          sense * forward_sweep(sense * std::atan2(cross(from, to), dot(from, to)))};
}

EllipticalArc parse_ellipse(const JsonValue& curve, Vec2 center) {
  return {center, curve["major_axis_radius"].length_mm(), curve["minor_axis_radius"].length_mm(),
          angle_of(curve["major_axis"])};
}

Spline parse_spline(const JsonValue& curve) {
  Spline spline{curve["degree"].integer(), {}, {}, {}};
  for (const JsonValue& point : curve["control_points"].items()) {
    spline.points.push_back(sketch_point(point));
  }
  for (const JsonValue& knot : curve["knots"].items()) {
    spline.knots.push_back(knot.number());
  }
  if (curve.flag("rational")) {
    for (const JsonValue& weight : curve["weights"].items()) {
      spline.weights.push_back(weight.number());
    }
  }
  return spline;
}

Curve checked(Curve curve, const JsonValue& source) {
  try {
    check_curve(curve);
  } catch (const InputError& error) {
    source.fail(error.what());
  }
  return curve;
}

Curve parse_trimmed_curve(const JsonValue& source) {
  const std::string type = source["type"].text();
  Curve curve{Line{}, source.text_or_empty("curve")};
  if (type == "Line3D") {
    curve.geometry = Line{sketch_point(source["start_point"]), sketch_point(source["end_point"])};
  } else if (type == "Circle3D") {
    curve.geometry = Arc{sketch_point(source["center_point"]), source["radius"].length_mm()};
  } else if (type == "Arc3D") {
    curve.geometry = parse_arc(source);
  } else if (type == "Ellipse3D") {
    curve.geometry = parse_ellipse(source, sketch_point(source["center_point"]));
  } else if (type == "EllipticalArc3D") {
    EllipticalArc arc = parse_ellipse(source, sketch_point(source["center_point"]));
    arc.start_angle = sense_about_normal(source) * source["start_angle"].number();
    arc.sweep = sense_about_normal(source) * sweep_between_angles(source);
    curve.geometry = arc;
  } else if (type == "NurbsCurve3D") {
    curve.geometry = parse_spline(source);
  } else {
    source.fail(fmt::format("the curve type {} is unknown", quoted_text(type)));
  }
  return checked(std::move(curve), source);
}

/// The parameter of the ellipse at a point on it.
double phase_on(const EllipticalArc& ellipse, Vec2 point) {
  const Vec2 axis{std::cos(ellipse.rotation), std::sin(ellipse.rotation)};
  return std::atan2(cross(axis, point - ellipse.center) / ellipse.minor_radius,
                    dot(axis, point - ellipse.center) / ellipse.major_radius);
}

Curve parse_sketch_curve(const JsonValue& sketch, const JsonValue& source, const std::string& id) {
  const auto point = [&](const char* key) {
    return sketch_point(sketch["points"][source[key].text()]);
  };
  const std::string type = source["type"].text();
  Curve curve{Line{}, id};
  if (type == "SketchLine") {
    curve.geometry = Line{point("start_point"), point("end_point")};
  } else if (type == "SketchCircle") {
    curve.geometry = Arc{point("center_point"), source["radius"].length_mm()};
  } else if (type == "SketchArc") {
    const Vec2 from = point("start_point") - point("center_point");
    curve.geometry = Arc{point("center_point"), length(from), std::atan2(from.y, from.x),
                         sweep_between_angles(source)};
  } else if (type == "SketchEllipse") {
    curve.geometry = parse_ellipse(source, point("center_point"));
  } else if (type == "SketchEllipticalArc") {
    EllipticalArc arc = parse_ellipse(source, point("center_point"));
    arc.start_angle = phase_on(arc, point("start_point"));
    arc.sweep = forward_sweep(phase_on(arc, point("end_point")) - arc.start_angle);
    curve.geometry = arc;
  } else if (type == "SketchFittedSpline" || type == "SketchFixedSpline") {
    curve.geometry = parse_spline(source);
  } else {
    source.fail(fmt::format("a drawn curve of type {} cannot be read", quoted_text(type)));
  }
  return checked(std::move(curve), source);
}

}  // namespace

Profile parse_profile(const std::string& id, const JsonValue& profile) {
  Profile result{id};
  for (const JsonValue& source : profile["loops"].items()) {
    Loop& loop = result.loops.emplace_back(Loop{source.flag("is_outer", true)});
    for (const JsonValue& curve : source["profile_curves"].items()) {
      loop.curves.push_back(parse_trimmed_curve(curve));
    }
  }
  if (const std::optional<JsonValue> properties = profile.find("properties")) {
    if (const std::optional<JsonValue> area = properties->find("area")) {
      result.recorded_area_mm2 = area->number() * kMmPerCm * kMmPerCm;
    }
  }
  return result;
}

std::optional<Curve> parse_drawn_curve(const JsonValue& sketch, const std::string& id) {
  const JsonValue source = sketch["curves"][id];
  if (source.flag("construction_geom")) {
    return std::nullopt;
  }
  return parse_sketch_curve(sketch, source, id);
}

std::vector<Curve> parse_drawn_curves(const JsonValue& sketch) {
  std::vector<Curve> curves;
  if (const std::optional<JsonValue> drawn = sketch.find("curves")) {
    for (const auto& [id, source] : drawn->members()) {
      if (!source.flag("construction_geom")) {
        curves.push_back(parse_sketch_curve(sketch, source, id));
      }
    }
  }
  return curves;
}

}  // namespace dexel::cad
