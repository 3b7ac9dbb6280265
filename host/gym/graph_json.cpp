#include "host/gym/graph_json.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <map>

#include "host/sequence/json_value.h"
#include "host/sequence/text.h"

namespace dexel::cad {
namespace {

constexpr int kFirstEdgeId = 10'000'000;  // Above any face's.

std::string surface_name(SurfaceType type) {
  constexpr std::array kNames{"Plane", "Cylinder",           "Cone",           "Sphere",
                              "Torus", "EllipticalCylinder", "EllipticalCone", "Nurbs"};
  return fmt::format("{}SurfaceType", kNames.at(static_cast<size_t>(type)));
}

const char* role_name(FaceRole role) {
  return std::array{"StartFace", "SideFace", "EndFace"}.at(static_cast<size_t>(role));
}

void put_components(Json& json, const std::string& name, Vec3 vector) {
  json[name + "_x"] = vector.x + 0.0;
  json[name + "_y"] = vector.y + 0.0;
  json[name + "_z"] = vector.z + 0.0;
}

void put_grid(Json& node, const FaceGrid& grid) {
  std::vector<double> points;
  std::vector<double> normals;
  for (int i = 0; i < FaceGrid::kSamples; ++i) {
    for (int axis = 0; axis < 3; ++axis) {
      points.push_back(grid.points[i][axis] / kMmPerCm + 0.0);
      normals.push_back(grid.normals[i][axis] + 0.0);
    }
  }
  node["points"] = points;
  node["normals"] = normals;
  node["trimming_mask"] = std::vector<int>(grid.mask.begin(), grid.mask.end());
}

void put_face_features(Json& node, const Face& face) {
  node["reversed"] = face.reversed;
  node["area"] = face.area_mm2 / (kMmPerCm * kMmPerCm);
  put_components(node, "normal", face.normal);
  put_components(node, "max_tangent", face.max_tangent);
  node["max_curvature"] = face.max_curvature * kMmPerCm + 0.0;
  node["min_curvature"] = face.min_curvature * kMmPerCm + 0.0;
}

void put_edge_features(Json& link, const Edge& edge) {
  constexpr std::array kCurves{"Line", "Arc", "Circle", "Ellipse", "EllipticalArc", "NurbsCurve"};
  constexpr std::array kConvexities{"Convex", "Concave", "Smooth"};
  link["curve_type"] = fmt::format("{}3DCurveType", kCurves.at(static_cast<size_t>(edge.curve)));
  link["length"] = edge.length_mm / kMmPerCm;
  link["convexity"] = kConvexities.at(static_cast<size_t>(edge.convexity));
  link["perpendicular"] = edge.perpendicular;
  put_components(link, "direction", edge.curvature_direction);
  link["curvature"] = edge.curvature * kMmPerCm;
}

void put_labels(Json& node, const FaceOrigin& origin, const Environment::State& state) {
  node["operation_label"] = operation_name(state.sequence.extrudes.at(origin.feature).operation);
  node["timeline_index_label"] = state.timeline_index.at(origin.feature);
  node["location_in_feature_label"] = role_name(origin.role);
}

Json links_json(const FaceGraph& graph, const GraphStyle& style) {
  Json links = Json::array();
  std::map<std::string, int> links_between;
  for (const Edge& edge : graph.edges) {
    const std::string source = node_id(graph.faces[edge.faces[0]], style);
    const std::string target = node_id(graph.faces[edge.faces[1]], style);
    // An edge keeps its UUID from step to step for as long as both its faces keep theirs.
    const std::string pair = std::min(source, target) + std::max(source, target);
    Json link;
    link["id"] = style.uuid_scope.empty() ? std::to_string(kFirstEdgeId + links.size())
                                          : uuid_of(pair + std::to_string(links_between[pair]++));
    link["source"] = source;
    link["target"] = target;
    if (style.format == GraphFormat::kPerExtrude) {
      put_edge_features(link, edge);
    }
    links.push_back(std::move(link));
  }
  return links;
}

}  // namespace

std::string node_id(const Face& face, const GraphStyle& style) {
  const std::string number = std::to_string(face.origin.id);
  return style.uuid_scope.empty() ? number : uuid_of(style.uuid_scope + " face " + number);
}

Json graph_json(Modeler& modeler, const Shape& shape, const FaceGraph& graph,
                const GraphStyle& style) {
  const bool per_face = style.format == GraphFormat::kPerFace;
  const std::vector<FaceGrid> grids =
      per_face ? modeler.face_grids(shape) : std::vector<FaceGrid>();
  Json nodes = Json::array();
  for (size_t i = 0; i < graph.faces.size(); ++i) {
    const Face& face = graph.faces[i];
    Json& node = nodes.emplace_back();
    node["id"] = node_id(face, style);
    node["surface_type"] = surface_name(face.surface);
    if (per_face) {
      put_grid(node, grids.at(i));
    } else {
      put_face_features(node, face);
    }
    if (style.labels != nullptr) {
      put_labels(node, face.origin, *style.labels);
    }
  }
  Json json;
  json["directed"] = false;
  json["multigraph"] = false;
  json["graph"] = Json::object();
  json["nodes"] = std::move(nodes);
  json["links"] = links_json(graph, style);
  return json;
}

Json extrude_faces_json(const FaceGraph& graph, int feature) {
  Json faces = Json::array();
  for (const FaceRole role : {FaceRole::kStart, FaceRole::kSide, FaceRole::kEnd}) {
    for (const Face& face : graph.faces) {
      if (face.origin.feature != feature || face.origin.role != role) {
        continue;
      }
      Json& json = faces.emplace_back();
      json["type"] = "BRepFace";
      json["face_id"] = face.origin.id;
      json["point_on_face"] = point_json(face.point);
      json["surface_type"] = surface_name(face.surface);
      json["vertices"] = Json::array();
      for (const Vec3 vertex : face.vertices) {
        json["vertices"].push_back(point_json(vertex));
      }
      json["location_in_feature"] = role_name(role);
    }
  }
  return faces;
}

}  // namespace dexel::cad
