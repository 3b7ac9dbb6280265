#include "host/gym/session.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "host/brep/load.h"
#include "host/gym/exports.h"
#include "host/gym/smt.h"
#include "host/sequence/text.h"
#include "host/support/text.h"

namespace dexel::cad {
namespace {

constexpr int kMaxScreenshotSide = 4096;

HttpReply json_reply(int status, const std::string& message, Json data) {
  Json json;
  json["status"] = status;
  json["message"] = message;
  if (!data.is_null()) {
    json["data"] = std::move(data);
  }
  return {status, "application/json", json.dump(-1, ' ', false, Json::error_handler_t::replace)};
}

HttpReply file_reply(std::string bytes) {
  return {200, "application/octet-stream", std::move(bytes)};
}

/// The lower-case ending of `name`, which must be one of `known`.
std::string chosen_format(const JsonValue& name, const std::vector<std::string>& known) {
  const std::string lower = to_lower(name.text());
  std::string list;
  for (const std::string& extension : known) {
    if (lower.ends_with(extension)) {
      return extension;
    }
    list += (list.empty() ? "" : " or ") + extension;
  }
  const bool is_autodesks = lower.ends_with(".smt") || lower.ends_with(".f3d");
  name.fail((is_autodesks ? "only Fusion writes this format; use " : "the name must end in ") +
            list);
}

/// A name for members of an archive, which cannot lead whoever unpacks it out of their folder.
std::string member_stem(const std::string& name) {
  std::string stem = name.substr(name.find_last_of("/\\:") + 1);
  stem = stem.substr(0, stem.rfind('.'));
  std::ranges::replace_if(stem, [](unsigned char letter) { return letter < 0x20; }, '_');
  return stem.empty() || stem.size() > 200 || !is_utf8(stem) ? "design" : stem;
}

/// The Gym attaches each sketch to this, and so refuses a design without it.
void require_reference_planes(const JsonValue& design, const Sequence& sequence) {
  for (const Extrude& extrude : sequence.extrudes) {
    for (const ProfileIndex& use : extrude.profiles) {
      const Sketch& sketch = sequence.sketches[use.sketch];
      if (!design["entities"][sketch.id].find("reference_plane")) {
        throw InputError(entity_label("sketch", sketch.name, sketch.id) +
                         " has no reference_plane");
      }
    }
  }
}

}  // namespace

HttpReply success_reply(Json data) {
  return json_reply(200, "Success", std::move(data));
}

HttpReply Session::handle(const std::string& body) {
  int status = 400;
  try {
    Json request = parse_json(body, "the request");
    const std::string name = JsonValue(request)["command"].text();
    status = 500;
    if (request["data"].is_null()) {
      request["data"] = Json::object();
    }
    checkpoint_ = environment_.state();
    return dispatch(name, JsonValue(request["data"]));
  } catch (const std::exception& error) {
    if (status == 500 && checkpoint_) {
      environment_.restore(std::move(*checkpoint_));
    }
    checkpoint_.reset();
    return json_reply(status, error.what(), nullptr);
  }
}

HttpReply Session::dispatch(const std::string& name, const JsonValue& data) {
  static const std::map<std::string_view, Command> commands{
      {"ping", &Session::ping},
      {"refresh", &Session::ping},
      {"clear", &Session::clear},
      {"detach", &Session::detach},
      {"reconstruct", &Session::reconstruct},
      {"reconstruct_sketch", &Session::reconstruct_sketch},
      {"reconstruct_profile", &Session::reconstruct_profile},
      {"reconstruct_curve", &Session::reconstruct_curve},
      {"reconstruct_curves", &Session::reconstruct_curves},
      {"add_sketch", &Session::add_sketch},
      {"add_point", &Session::add_point},
      {"add_line", &Session::add_line},
      {"add_arc", &Session::add_arc},
      {"add_circle", &Session::add_circle},
      {"close_profile", &Session::close_profile},
      {"add_extrude", &Session::add_extrude},
      {"set_target", &Session::set_target},
      {"revert_to_target", &Session::revert_to_target},
      {"add_extrude_by_target_face", &Session::add_extrude_by_target_face},
      {"add_extrudes_by_target_face", &Session::add_extrudes_by_target_face},
      {"mesh", &Session::mesh},
      {"brep", &Session::brep},
      {"sketches", &Session::sketches},
      {"screenshot", &Session::screenshot},
      {"graph", &Session::graph}};
  const auto found = commands.find(name);
  if (found == commands.end()) {
    throw InputError(fmt::format("there is no command {}", quoted_text(name)));
  }
  return naming_errors(name, [&] { return (this->*found->second)(data); });
}

HttpReply Session::ping(const JsonValue& /*data*/) {
  return success_reply(nullptr);
}

HttpReply Session::clear(const JsonValue& /*data*/) {
  environment_.clear();
  pens_.clear();
  view_ = {};
  return success_reply(nullptr);
}

HttpReply Session::detach(const JsonValue& /*data*/) {
  is_detached_ = true;
  return success_reply(nullptr);
}

HttpReply Session::reconstruct(const JsonValue& data) {
  const Sequence sequence = parse_sequence(data);
  require_reference_planes(data, sequence);
  environment_.reconstruct(sequence);
  return success_reply(nullptr);
}

HttpReply Session::extrude_reply() {
  const Shape& shape = environment_.state().shape;
  const FaceGraph& faces = environment_.graph();
  Json data;
  data["extrude"]["type"] = "ExtrudeFeature";
  data["extrude"]["faces"] = extrude_faces_json(faces, shape.features - 1);
  data["graph"] = graph_json(modeler_, shape, faces, {});
  data["bounding_box"] = box_json(faces.bounds);
  if (environment_.target()) {
    const std::optional<double> iou = environment_.iou();
    data["iou"] = iou ? Json(*iou) : Json();
  }
  return success_reply(std::move(data));
}

HttpReply Session::add_extrude(const JsonValue& data) {
  environment_.add_extrude(named_sketch(data), data["profile_id"].text(),
                           data["distance"].length_mm(), parse_operation(data["operation"].text()));
  return extrude_reply();
}

HttpReply Session::set_target(const JsonValue& data) {
  const bool is_smt = chosen_format(data["file"], {".step", ".stp", ".smt"}) == ".smt";
  Target target = naming_errors(quoted_text(data["file"].text()), [&] {
    const std::string text = data["file_data"].text();
    return make_target(modeler_, is_smt ? modeler_.sew(parse_smt(text)) : modeler_.read_step(text));
  });
  Json reply;
  reply["graph"] = graph_json(modeler_, target.shape, target.graph, {});
  reply["bounding_box"] = box_json(target.graph.bounds);
  target_reply_ = success_reply(std::move(reply));
  environment_.set_target(std::move(target));
  return revert_to_target(data);
}

HttpReply Session::revert_to_target(const JsonValue& /*data*/) {
  environment_.revert_to_target();
  pens_.clear();
  return target_reply_;
}

FaceExtrusion Session::parse_action(const JsonValue& action) const {
  if (!environment_.target()) {
    throw InputError("no target is set");
  }
  const std::vector<Face>& faces = environment_.target()->graph.faces;
  const auto index_of = [&](const JsonValue& value) {
    const std::string id = value.is_number() ? std::to_string(value.integer()) : value.text();
    const auto found =
        std::ranges::find(faces, id, [](const Face& face) { return node_id(face, {}); });
    if (found == faces.end()) {
      value.fail(fmt::format("the target has no face {}", quoted_text(id)));
    }
    return static_cast<int>(found - faces.begin());
  };
  return {index_of(action["start_face"]), index_of(action["end_face"]),
          parse_operation(action["operation"].text())};
}

HttpReply Session::add_extrude_by_target_face(const JsonValue& data) {
  environment_.add_face_extrusion(parse_action(data));
  return extrude_reply();
}

HttpReply Session::add_extrudes_by_target_face(const JsonValue& data) {
  const std::vector<JsonValue> actions = data["actions"].items();
  if (actions.empty()) {
    data["actions"].fail("the list is empty");
  }
  if (data.flag("revert")) {
    revert_to_target(data);
  }
  for (const JsonValue& action : actions) {
    checkpoint_ = environment_.state();
    environment_.add_face_extrusion(parse_action(action));
  }
  return extrude_reply();
}

HttpReply Session::mesh(const JsonValue& data) {
  const std::string format = chosen_format(data["file"], {".stl", ".obj"});
  return file_reply(gym_mesh_file(modeler_, environment_.state().shape, format));
}

HttpReply Session::brep(const JsonValue& data) {
  chosen_format(data["file"], {".step", ".stp"});
  if (environment_.state().shape.empty()) {
    throw InputError("the design has no body");
  }
  return file_reply(modeler_.write_step(environment_.state().shape));
}

HttpReply Session::sketches(const JsonValue& data) {
  const std::string format = chosen_format(data["format"], {".png", ".dxf"});
  std::vector<NamedFile> files;
  for (const Sketch& sketch : environment_.state().sketches) {
    files.push_back(
        {sketch.name + format, format == ".png" ? sketch_png(sketch) : sketch_dxf(sketch)});
  }
  return file_reply(gym_io().zip(files));
}

HttpReply Session::screenshot(const JsonValue& data) {
  chosen_format(data["file"], {".png"});
  const auto side = [&](const char* key) {
    const int pixels = data.find(key) ? data[key].integer() : 512;
    if (pixels < 1 || pixels > kMaxScreenshotSide) {
      data[key].fail(fmt::format("it must be from 1 to {}", kMaxScreenshotSide));
    }
    return pixels;
  };
  // Until something is built, the picture shows the target.
  const std::optional<Target>& target = environment_.target();
  const Shape& built = environment_.state().shape;
  const Shape& shape = built.empty() && target ? target->shape : built;
  if (data.flag("fit_camera", true) || view_.empty()) {
    view_ = modeler_.measure(shape).bounds;
  }
  return file_reply(camera_(to_solid(modeler_, shape), view_, side("width"), side("height")));
}

HttpReply Session::graph(const JsonValue& data) {
  const std::string name = data["format"].text();
  if (name != "PerFace" && name != "PerExtrude") {
    data["format"].fail("it must be PerFace or PerExtrude");
  }
  const GraphFormat format = name == "PerFace" ? GraphFormat::kPerFace : GraphFormat::kPerExtrude;
  const Environment::State& state = environment_.state();
  if (data.flag("sequence")) {
    return file_reply(gym_io().zip(graph_sequence_files(
        device_, modeler_, state, member_stem(data["file"].text()), format, data.flag("labels"))));
  }
  Json reply;
  reply["graph"] = graph_json(modeler_, state.shape, environment_.graph(),
                              {.format = format, .labels = data.flag("labels") ? &state : nullptr});
  reply["bounding_box"] = box_json(environment_.graph().bounds);
  return success_reply(std::move(reply));
}

}  // namespace dexel::cad
