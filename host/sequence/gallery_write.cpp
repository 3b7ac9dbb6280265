#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <set>

#include "host/sequence/gallery.h"
#include "host/sequence/text.h"

namespace dexel::cad {
namespace {

Json flat_point_json(Vec2 point) {
  return point_json({point.x, point.y, 0});
}

Json direction_json(double angle) {
  return vector_json({std::cos(angle), std::sin(angle), 0});
}

/// The format has no clockwise arcs, and does not ask that a loop's curves run head to tail.
Curve counter_clockwise(const Curve& curve) {
  const auto* arc = std::get_if<Arc>(&curve.geometry);
  const auto* ellipse = std::get_if<EllipticalArc>(&curve.geometry);
  const bool backwards =
      (arc != nullptr && arc->sweep < 0) || (ellipse != nullptr && ellipse->sweep < 0);
  return backwards ? reversed(curve) : curve;
}

void put_ends(const Curve& curve, Json& json) {
  json["start_point"] = flat_point_json(start_of(curve));
  json["end_point"] = flat_point_json(end_of(curve));
}

void put_curve(const Line& line, Json& json) {
  json["type"] = "Line3D";
  put_ends({line}, json);
}

void put_curve(const Arc& arc, Json& json) {
  json["type"] = is_full_turn(arc.sweep) ? "Circle3D" : "Arc3D";
  json["center_point"] = flat_point_json(arc.center);
  json["radius"] = to_centimetres(arc.radius);
  json["normal"] = vector_json({0, 0, 1});
  if (!is_full_turn(arc.sweep)) {
    put_ends({arc}, json);
    json["reference_vector"] = direction_json(arc.start_angle);
    json["start_angle"] = 0.0;
    json["end_angle"] = arc.sweep;
  }
}

void put_curve(const EllipticalArc& arc, Json& json) {
  json["type"] = is_full_turn(arc.sweep) ? "Ellipse3D" : "EllipticalArc3D";
  json["center_point"] = flat_point_json(arc.center);
  json["major_axis"] = direction_json(arc.rotation);
  json["major_axis_radius"] = to_centimetres(arc.major_radius);
  json["minor_axis_radius"] = to_centimetres(arc.minor_radius);
  json["normal"] = vector_json({0, 0, 1});
  if (!is_full_turn(arc.sweep)) {
    json["start_angle"] = arc.start_angle;
    json["end_angle"] = arc.start_angle + arc.sweep;
  }
}

void put_curve(const Spline& spline, Json& json) {
  json["type"] = "NurbsCurve3D";
  json["degree"] = spline.degree;
  json["knots"] = spline.knots;
  json["rational"] = !spline.weights.empty();
  json["weights"] = spline.weights;
  json["periodic"] = false;
  for (const Vec2 point : spline.points) {
    json["control_points"].push_back(flat_point_json(point));
  }
}

Json trimmed_curve_json(const Curve& curve) {
  Json json;
  std::visit([&](const auto& geometry) { put_curve(geometry, json); },
             counter_clockwise(curve).geometry);
  json["curve"] = curve.id;
  return json;
}

/// A drawn curve has the trimmed one's fields, with its points kept in the sketch's table.
Json drawn_curve_json(const Curve& curve, Json& points) {
  Json json = trimmed_curve_json(curve);
  const std::string trimmed = json["type"];
  if (trimmed == "EllipticalArc3D" || trimmed == "NurbsCurve3D") {
    put_ends(counter_clockwise(curve), json);
  }
  json["type"] = trimmed == "NurbsCurve3D" ? "SketchFittedSpline"
                                           : "Sketch" + trimmed.substr(0, trimmed.size() - 2);
  json.erase("curve");
  json.erase("normal");
  for (const char* key : {"start_point", "end_point", "center_point"}) {
    if (json.contains(key)) {
      const std::string id = uuid_of(json[key].dump());
      points[id] = json[key];
      json[key] = id;
    }
  }
  for (const char* key : {"construction_geom", "fixed", "fully_constrained", "reference"}) {
    json[key] = false;
  }
  json["visible"] = true;
  return json;
}

Json reference_plane_json(const Frame& frame) {
  const std::string name = plane_name(frame);
  Json json;
  json["type"] = "ConstructionPlane";
  json["name"] = name.empty() ? "Plane" : name;
  Json& plane = json["plane"];
  plane["type"] = "Plane";
  plane["origin"] = point_json(frame.origin);
  plane["normal"] = vector_json(frame.z_axis);
  plane["u_direction"] = vector_json(frame.x_axis);
  plane["v_direction"] = vector_json(frame.y_axis);
  return json;
}

Json sketch_json(const Sketch& source) {
  const Sketch sketch = with_drawn_curves(source);
  Json points = Json::object();
  Json curves = Json::object();
  for (const Curve& curve : sketch.curves) {
    curves[curve.id] = drawn_curve_json(curve, points);
  }
  Json json;
  json["name"] = sketch.name;
  json["type"] = "Sketch";
  json["points"] = std::move(points);
  json["curves"] = std::move(curves);
  json["profiles"] = profiles_json(sketch.profiles);
  Json& transform = json["transform"];
  transform["origin"] = point_json(sketch.frame.origin);
  transform["x_axis"] = vector_json(sketch.frame.x_axis);
  transform["y_axis"] = vector_json(sketch.frame.y_axis);
  transform["z_axis"] = vector_json(sketch.frame.z_axis);
  json["reference_plane"] = reference_plane_json(sketch.frame);
  return json;
}

Json parameter_json(double value) {
  Json json;
  json["type"] = "ModelParameter";
  json["value"] = value;
  return json;
}

Json extent_json(const Extent& extent) {
  Json json;
  json["type"] = "DistanceExtentDefinition";
  json["distance"] = parameter_json(to_centimetres(extent.distance_mm));
  json["taper_angle"] = parameter_json(extent.taper);
  return json;
}

Json extrude_json(const Sequence& sequence, const Extrude& extrude) {
  constexpr std::array<const char*, 3> kExtentTypes{
      "OneSideFeatureExtentType", "SymmetricFeatureExtentType", "TwoSidesFeatureExtentType"};
  Json json;
  json["name"] = extrude.name;
  json["type"] = "ExtrudeFeature";
  json["profiles"] = Json::array();
  for (const auto [sketch, profile] : extrude.profiles) {
    Json& use = json["profiles"].emplace_back();
    use["profile"] = sequence.sketches.at(sketch).profiles.at(profile).id;
    use["sketch"] = sequence.sketches.at(sketch).id;
  }
  json["operation"] = operation_name(extrude.operation);
  json["start_extent"]["type"] = "ProfilePlaneStartDefinition";
  if (extrude.start_offset_mm != 0) {
    json["start_extent"]["type"] = "OffsetStartDefinition";
    json["start_extent"]["offset"] = parameter_json(to_centimetres(extrude.start_offset_mm));
  }
  json["extent_type"] = kExtentTypes.at(static_cast<size_t>(extrude.extent_type));
  json["extent_one"] = extent_json(extrude.one);
  if (extrude.extent_type == ExtentType::kSymmetric) {
    json["extent_one"]["type"] = "SymmetricExtentDefinition";
    json["extent_one"]["is_full_length"] = extrude.full_length;
  } else if (extrude.extent_type == ExtentType::kTwoSides) {
    json["extent_two"] = extent_json(extrude.two);
  }
  return json;
}

Json recorded_json(const RecordedProperties& recorded) {
  Json json = Json::object();
  if (recorded.volume_mm3) {
    json["volume"] = to_centimetres(*recorded.volume_mm3 / (kMmPerCm * kMmPerCm));
  }
  if (recorded.area_mm2) {
    json["area"] = to_centimetres(*recorded.area_mm2 / kMmPerCm);
  }
  if (recorded.faces) {
    json["face_count"] = *recorded.faces;
  }
  if (recorded.bodies) {
    json["body_count"] = *recorded.bodies;
  }
  return json;
}

/// Nothing for a profile that does not close.
std::optional<ProfileProperties> properties_if_closed(const Profile& profile) {
  try {
    return profile_properties(close_profile(profile));
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace

Sketch with_drawn_curves(Sketch sketch) {
  if (!sketch.curves.empty()) {
    return sketch;
  }
  std::set<std::string> seen;
  for (Profile& profile : sketch.profiles) {
    for (Loop& loop : profile.loops) {
      for (Curve& curve : loop.curves) {
        curve.id.clear();
        curve.id = uuid_of(trimmed_curve_json(curve).dump());
        if (seen.insert(curve.id).second) {
          sketch.curves.push_back(curve);
        }
      }
    }
  }
  return sketch;
}

Json profiles_json(const std::vector<Profile>& profiles) {
  Json all = Json::object();
  for (const Profile& profile : profiles) {
    Json json;
    json["loops"] = Json::array();
    for (const Loop& loop : profile.loops) {
      Json& entry = json["loops"].emplace_back();
      entry["is_outer"] = loop.outer;
      entry["profile_curves"] = Json::array();
      for (const Curve& curve : loop.curves) {
        entry["profile_curves"].push_back(trimmed_curve_json(curve));
      }
    }
    if (const std::optional<ProfileProperties> properties = properties_if_closed(profile)) {
      json["properties"]["area"] = to_centimetres(properties->area_mm2 / kMmPerCm);
      json["properties"]["centroid"] = flat_point_json(properties->centroid);
      json["properties"]["perimeter"] = to_centimetres(properties->perimeter_mm);
    }
    all[profile.id] = std::move(json);
  }
  return all;
}

std::string sequence_text(const Sequence& sequence) {
  Json timeline = Json::array();
  Json entities = Json::object();
  const auto append = [&](const std::string& id, Json entity) {
    const size_t index = timeline.size();
    Json& step = timeline.emplace_back();
    step["index"] = index;
    step["entity"] = id;
    entities[id] = std::move(entity);
  };
  size_t written = 0;
  const auto append_sketches_before = [&](size_t end) {
    for (; written < end; ++written) {
      append(sequence.sketches.at(written).id, sketch_json(sequence.sketches[written]));
    }
  };
  for (const Extrude& extrude : sequence.extrudes) {
    for (const ProfileIndex& use : extrude.profiles) {
      append_sketches_before(use.sketch + 1);
    }
    append(extrude.id, extrude_json(sequence, extrude));
  }
  append_sketches_before(sequence.sketches.size());

  Json design;
  design["metadata"]["component_name"] = sequence.name;
  design["metadata"]["dexel_format_version"] = 1;
  design["timeline"] = std::move(timeline);
  design["entities"] = std::move(entities);
  design["properties"] = recorded_json(sequence.recorded);
  return design.dump(1, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace dexel::cad
