#include "host/gym/exports.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "host/brep/load.h"
#include "host/formats/stl.h"
#include "host/geometry/meshes.h"
#include "host/sequence/json_value.h"

namespace dexel::cad {
namespace {

/// With a normal for each triangle, which readers of the Gym's meshes expect.
std::string obj_with_normals(const Mesh& mesh) {
  std::string text = "# From Dexel, in centimetres\n";
  for (const Vec3 point : mesh.vertices) {
    text += fmt::format("v {} {} {}\n", point.x, point.y, point.z);
  }
  for (const Triangle& triangle : mesh.triangles) {
    const Vec3 normal = normal_of(mesh, triangle);
    const Vec3 unit = length(normal) > 0 ? normalized(normal) : Vec3{0, 0, 1};
    text += fmt::format("vn {:.6f} {:.6f} {:.6f}\n", unit.x, unit.y, unit.z);
  }
  for (size_t i = 0; i < mesh.triangles.size(); ++i) {
    const Triangle& corner = mesh.triangles[i];
    text += fmt::format("f {1}//{0} {2}//{0} {3}//{0}\n", i + 1, corner[0] + 1, corner[1] + 1,
                        corner[2] + 1);
  }
  return text;
}

/// The shape after each extrude.
std::vector<Shape> shapes_along(Modeler& modeler, const Sequence& sequence) {
  std::vector<Shape> shapes;
  for (const Feature& feature : features_of(sequence)) {
    shapes.push_back(modeler.extrude(shapes.empty() ? Shape{} : shapes.back(), {feature}));
  }
  return shapes;
}

NamedFile graph_file(Modeler& modeler, const Shape& shape, const GraphStyle& style,
                     const std::string& stem, size_t step) {
  return {fmt::format("{}_{:04}.json", stem, step),
          graph_json(modeler, shape, modeler.face_graph(shape), style).dump()};
}

/// Graph k shows the person's design as far as action k has taken it. Between the caps of one
/// extrude the person's design has no state, so there it shows the actions' own.
std::vector<NamedFile> face_sequence_files(Device& device, Modeler& modeler,
                                           const Environment::State& state, const std::string& stem,
                                           const GraphStyle& style) {
  const FaceSequence converted = to_face_extrusions(device, modeler, state.sequence);
  std::vector<Shape> shapes = shapes_along(modeler, state.sequence);
  shapes.back() = converted.target.shape;
  const FaceGraph& target = converted.target.graph;
  Environment::State partial;
  std::vector<NamedFile> files;
  Json steps = Json::array();
  for (size_t k = 0; k < converted.actions.size(); ++k) {
    const FaceExtrusion& action = converted.actions[k];
    append_face_extrusion(partial.sequence, target, action);
    partial.timeline_index.push_back(state.timeline_index[converted.sources[k]]);
    const size_t next = k + 1 < converted.sources.size() ? converted.sources[k + 1] : shapes.size();
    if (next > converted.sources[k]) {
      const size_t shown = next == shapes.size() ? next - 1 : converted.sources[k];
      files.push_back(graph_file(modeler, shapes[shown], style, stem, k));
    } else {
      const GraphStyle own{style.format, style.uuid_scope + " partial",
                           style.labels != nullptr ? &partial : nullptr};
      files.push_back(graph_file(modeler, replay(modeler, partial.sequence), own, stem, k));
    }
    Json& step = steps.emplace_back();
    step["start_face"] = node_id(target.faces[action.start_face], style);
    step["end_face"] = node_id(target.faces[action.end_face], style);
    step["operation"] = operation_name(action.operation);
    step["graph"] = files.back().name;
  }
  Json json;
  json["sequence"] = std::move(steps);
  Json& properties = json["properties"];
  properties["bounding_box"] = box_json(target.bounds);
  properties["extrude_count"] = state.sequence.extrudes.size();
  properties["body_count"] = target.faces.back().body + 1;
  properties["timeline_count"] = state.sketches.size() + state.sequence.extrudes.size();
  files.push_back({stem + "_sequence.json", json.dump(1)});
  return files;
}

}  // namespace

std::string gym_mesh_file(Modeler& modeler, const Shape& shape, const std::string& extension) {
  Mesh mesh = to_mesh(modeler, shape);
  for (Vec3& vertex : mesh.vertices) {
    vertex = vertex / kMmPerCm;
  }
  return extension == ".stl" ? encode_stl(mesh) : obj_with_normals(mesh);
}

std::vector<NamedFile> graph_sequence_files(Device& device, Modeler& modeler,
                                            const Environment::State& state,
                                            const std::string& stem, GraphFormat format,
                                            bool labels) {
  const GraphStyle style{format, "design " + stem, labels ? &state : nullptr};
  if (format == GraphFormat::kPerFace) {
    return face_sequence_files(device, modeler, state, stem, style);
  }
  std::vector<NamedFile> files;
  for (const Shape& shape : shapes_along(modeler, state.sequence)) {
    files.push_back(graph_file(modeler, shape, style, stem, files.size()));
  }
  return files;
}

}  // namespace dexel::cad
