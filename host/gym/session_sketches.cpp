// The commands that draw.
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "host/gym/session.h"
#include "host/sequence/text.h"

namespace dexel::cad {
namespace {

constexpr double kFaceReachMm = 0.1;

std::vector<Curve> curves_of(const Profile& profile) {
  std::vector<Curve> curves;
  for (const Loop& loop : profile.loops) {
    curves.insert(curves.end(), loop.curves.begin(), loop.curves.end());
  }
  return curves;
}

/// Some data sets keep only the profiles, and then those are drawn.
std::vector<Curve> all_stored_curves(const JsonValue& sketch_data) {
  if (sketch_data.find("curves") || !sketch_data.find("profiles")) {
    return parse_drawn_curves(sketch_data);
  }
  Sketch sketch;
  for (const auto& [id, profile] : sketch_data["profiles"].members()) {
    sketch.profiles.push_back(parse_profile(id, profile));
  }
  return with_drawn_curves(std::move(sketch)).curves;
}

}  // namespace

size_t Session::named_sketch(const JsonValue& data) const {
  const std::vector<Sketch>& all = environment_.state().sketches;
  const std::string name = data["sketch_name"].text();
  const auto found = std::ranges::find(all, name, &Sketch::name);
  if (found == all.end()) {
    throw InputError(fmt::format("there is no sketch {}", quoted_text(name)));
  }
  return static_cast<size_t>(found - all.begin());
}

Vec2 Session::sketch_point(const JsonValue& data, const char* key) const {
  const Frame& frame = environment_.state().sketches[named_sketch(data)].frame;
  return PointSpace(data).to_sketch(data[key].point_mm(), frame);
}

Frame Session::selected_plane(const JsonValue& selector) {
  if (selector.is_number()) {
    return environment_.plane_of_face(selector.integer());
  }
  const std::optional<Frame> frame =
      selector.is_text() ? named_plane(selector.text())
                         : environment_.plane_near(selector.point_mm(), kFaceReachMm);
  if (!frame) {
    selector.fail("expected XY, XZ, YZ, a face's id as a number, or a point on a flat face");
  }
  return *frame;
}

Frame Session::recorded_plane(const JsonValue& sketch_data) {
  if (const std::optional<JsonValue> transform = sketch_data.find("transform")) {
    return parse_frame(*transform);
  }
  const std::optional<JsonValue> reference = sketch_data.find("reference_plane");
  if (reference && reference->find("point_on_face")) {
    return environment_.plane_near((*reference)["point_on_face"].point_mm(), kFaceReachMm)
        .value_or(Frame{});
  }
  return named_plane(reference ? reference->text_or_empty("name") : "").value_or(Frame{});
}

HttpReply Session::sketch_reply(size_t sketch, const char* key, const std::string& value) const {
  const Sketch& drawn = environment_.state().sketches[sketch];
  Json data;
  data["sketch_id"] = drawn.id;
  data["sketch_name"] = drawn.name;
  if (!value.empty()) {
    data[key] = value;
  }
  data["profiles"] = profiles_json(drawn.profiles);
  return success_reply(std::move(data));
}

void Session::draw_stored(size_t sketch, std::vector<Curve> curves, const JsonValue& data) {
  const Frame& frame = environment_.state().sketches[sketch].frame;
  environment_.add_curves(sketch, placed_curves(std::move(curves), data, frame));
}

HttpReply Session::reconstruct_sketch(const JsonValue& data) {
  const std::optional<JsonValue> selector = data.find("sketch_plane");
  const size_t sketch = environment_.add_sketch(selector ? selected_plane(*selector)
                                                         : recorded_plane(data["sketch_data"]));
  draw_stored(sketch, all_stored_curves(data["sketch_data"]), data);
  return sketch_reply(sketch);
}

HttpReply Session::reconstruct_profile(const JsonValue& data) {
  const size_t sketch = named_sketch(data);
  const std::string id = data["profile_id"].text();
  draw_stored(sketch, curves_of(parse_profile(id, data["sketch_data"]["profiles"][id])), data);
  return sketch_reply(sketch, "profile_id", id);
}

HttpReply Session::reconstruct_curve(const JsonValue& data) {
  const size_t sketch = named_sketch(data);
  const std::string id = data["curve_id"].text();
  if (const std::optional<Curve> curve = parse_drawn_curve(data["sketch_data"], id)) {
    draw_stored(sketch, {*curve}, data);
  }
  return sketch_reply(sketch, "curve_id", id);
}

HttpReply Session::reconstruct_curves(const JsonValue& data) {
  const size_t sketch = named_sketch(data);
  draw_stored(sketch, all_stored_curves(data["sketch_data"]), data);
  return sketch_reply(sketch);
}

HttpReply Session::add_sketch(const JsonValue& data) {
  return sketch_reply(environment_.add_sketch(selected_plane(data["sketch_plane"])));
}

HttpReply Session::draw_segment(size_t sketch, const Curve& curve) {
  const std::string id = environment_.add_curves(sketch, {curve});
  const auto [pen, is_new] = pens_.try_emplace(sketch, Pen{start_of(curve)});
  pen->second.last = end_of(curve);
  pen->second.segments += is_new ? 0 : 1;
  return sketch_reply(sketch, "curve_id", id);
}

HttpReply Session::add_point(const JsonValue& data) {
  const size_t sketch = named_sketch(data);
  const Vec2 point = sketch_point(data, "pt");
  const auto [pen, is_new] = pens_.try_emplace(sketch, Pen{point, point});
  return is_new ? sketch_reply(sketch)
                : draw_segment(sketch, line_between(pen->second.last, point));
}

HttpReply Session::add_line(const JsonValue& data) {
  return draw_segment(named_sketch(data),
                      line_between(sketch_point(data, "pt1"), sketch_point(data, "pt2")));
}

HttpReply Session::add_arc(const JsonValue& data) {
  return draw_segment(
      named_sketch(data),
      arc_about(sketch_point(data, "pt1"), sketch_point(data, "pt2"), data["angle"].number()));
}

HttpReply Session::add_circle(const JsonValue& data) {
  const size_t sketch = named_sketch(data);
  const Curve circle{Arc{sketch_point(data, "pt"), data["radius"].length_mm()}};
  return sketch_reply(sketch, "curve_id", environment_.add_curves(sketch, {circle}));
}

HttpReply Session::close_profile(const JsonValue& data) {
  const size_t sketch = named_sketch(data);
  const auto pen = pens_.find(sketch);
  if (pen == pens_.end() || pen->second.segments < 2) {
    throw InputError("the sketch has too few points to close");
  }
  return draw_segment(sketch, line_between(pen->second.last, pen->second.first));
}

}  // namespace dexel::cad
