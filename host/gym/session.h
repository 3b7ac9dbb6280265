// The Fusion 360 Gym's commands, from a request's body to its reply. No name in a request is ever
// used as a path: names only choose a format and label the members of an archive.
#pragma once

#include <map>

#include "host/gym/environment.h"
#include "host/gym/io.h"
#include "host/gym/sketch_requests.h"
#include "host/solid/solid.h"

namespace dexel::cad {

/// A PNG of the solid that frames `view`.
using Camera =
    std::function<std::string(const Solid& solid, const Box& view, int width, int height)>;

class Session {
 public:
  Session(Device& device, Modeler& modeler, Camera camera)
      : device_(device),
        modeler_(modeler),
        camera_(std::move(camera)),
        environment_(device, modeler) {}

  /// Never throws. A command that fails gives status 500 and changes nothing.
  HttpReply handle(const std::string& body);

  /// Whether a client has asked the server to stop.
  bool is_detached() const { return is_detached_; }

 private:
  using Command = HttpReply (Session::*)(const JsonValue& data);

  HttpReply dispatch(const std::string& name, const JsonValue& data);

  // session.cpp
  HttpReply ping(const JsonValue& data);
  HttpReply clear(const JsonValue& data);
  HttpReply detach(const JsonValue& data);
  HttpReply reconstruct(const JsonValue& data);
  HttpReply add_extrude(const JsonValue& data);
  HttpReply set_target(const JsonValue& data);
  HttpReply revert_to_target(const JsonValue& data);
  HttpReply add_extrude_by_target_face(const JsonValue& data);
  HttpReply add_extrudes_by_target_face(const JsonValue& data);
  HttpReply mesh(const JsonValue& data);
  HttpReply brep(const JsonValue& data);
  HttpReply sketches(const JsonValue& data);
  HttpReply screenshot(const JsonValue& data);
  HttpReply graph(const JsonValue& data);
  HttpReply extrude_reply();
  FaceExtrusion parse_action(const JsonValue& action) const;

  // session_sketches.cpp
  HttpReply reconstruct_sketch(const JsonValue& data);
  HttpReply reconstruct_profile(const JsonValue& data);
  HttpReply reconstruct_curve(const JsonValue& data);
  HttpReply reconstruct_curves(const JsonValue& data);
  HttpReply add_sketch(const JsonValue& data);
  HttpReply add_point(const JsonValue& data);
  HttpReply add_line(const JsonValue& data);
  HttpReply add_arc(const JsonValue& data);
  HttpReply add_circle(const JsonValue& data);
  HttpReply close_profile(const JsonValue& data);
  size_t named_sketch(const JsonValue& data) const;
  Vec2 sketch_point(const JsonValue& data, const char* key) const;
  Frame selected_plane(const JsonValue& selector);
  Frame recorded_plane(const JsonValue& sketch_data);
  void draw_stored(size_t sketch, std::vector<Curve> curves, const JsonValue& data);
  HttpReply draw_segment(size_t sketch, const Curve& curve);
  /// With one more key, unless its value is empty.
  HttpReply sketch_reply(size_t sketch, const char* key = "", const std::string& value = "") const;

  Device& device_;
  Modeler& modeler_;
  Camera camera_;
  Environment environment_;
  std::map<size_t, Pen> pens_;
  HttpReply target_reply_;  ///< Kept, so that a revert costs nothing and gives the same bytes.
  Box view_;
  /// What a failing command goes back to. A list of actions moves it on after each.
  std::optional<Environment::State> checkpoint_;
  bool is_detached_ = false;
};

/// Status 200, with `data` unless that is null.
HttpReply success_reply(Json data);

}  // namespace dexel::cad
