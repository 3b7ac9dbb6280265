// Gallery sequences and the Gym's requests, up to where OpenCASCADE would take over.
#include <nlohmann/json.hpp>

#include <stdexcept>

#include "host/geometry/primitives.h"
#include "host/gym/session.h"
#include "host/gym/smt.h"
#include "host/sequence/gallery.h"
#include "host/sequence/scripts.h"
#include "host/support/text.h"
#include "tests/fuzz/targets/targets.h"

namespace dexel::fuzz {
namespace {

/// The real modeler starts a process. To this one, every solid is a slab with two faces.
class SlabModeler final : public cad::Modeler {
  using Shape = cad::Shape;

 public:
  Shape read_step(const std::string&) override { return extrude({}, {}); }
  std::string write_step(const Shape&) override { return "ISO-10303-21;"; }
  Shape sew(const std::vector<cad::Polyhedron>&) override { return extrude({}, {}); }
  Shape merge_faces(const Shape& shape) override { return shape; }
  Shape extrude(const Shape& shape, const std::vector<cad::Feature>& features) override {
    const int count = shape.features + static_cast<int>(features.size());
    const int id = shape.last_face_id + 2;
    return {"", {{id - 1, count - 1}, {id, count - 1}}, count, id};
  }
  std::vector<cad::Profile> find_profiles(const std::vector<cad::Curve>&) override {
    return {square()};
  }
  cad::Measures measure(const Shape&) override { return {1, 6, 2, 1, {{}, {1, 1, 1}}}; }
  cad::Overlap overlap(const Shape&, const Shape&, double) override { return {1, 1}; }
  bool have_same_faces(const Shape&, const Shape&) override { return true; }
  std::vector<Mesh> tessellate(const Shape&, double) override { return {unit_cube()}; }
  cad::FaceGraph face_graph(const Shape& shape) override {
    cad::FaceGraph graph{{}, {}, {{}, {1, 1, 1}}};
    for (const cad::FaceOrigin& origin : shape.faces) {
      const Vec3 point{0, 0, static_cast<double>(graph.faces.size())};
      const Vec3 normal{0, 0, 2 * point.z - 1};
      graph.faces.push_back({.origin = origin,
                             .area_mm2 = 1,
                             .point = point,
                             .normal = normal,
                             .planar = {{cad::frame_on_plane(point, normal), square()}}});
    }
    return graph;
  }
  std::vector<cad::FaceGrid> face_grids(const Shape& shape) override {
    return std::vector<cad::FaceGrid>(shape.faces.size());
  }
  std::vector<int> faces_near(const Shape& shape, const Vec3&, double) override {
    return std::vector<int>(shape.empty() ? 0 : 1);
  }

 private:
  static cad::Profile square() { return cad::make_profile(cad::rectangle_loop({0, 0}, {1, 1})); }
};

/// A session answers every exception with an error reply. Ours name the command or the request.
void throw_as_caught(const std::string& request, const cad::HttpReply& reply) {
  const std::string message = Json::parse(reply.body)["message"];
  const bool is_ours =
      reply.status == 400
          ? !message.starts_with("[json.exception")
          : message.starts_with("there is no command") ||
                message.starts_with(parse_json(request, "")["command"].get<std::string>() + ": ");
  if (is_ours) {
    throw InputError(message);
  }
  throw std::logic_error(message);
}

/// One request a line. The session goes on after an error, and the first is thrown at the end.
void parse_requests(const Input& input) {
  SlabModeler modeler;
  cad::Session session(input.sandbox.device(), modeler,
                       [](const Solid&, const Box&, int, int) { return std::string("picture"); });
  std::string first_error;
  for (const std::string_view line : split(trim(input.bytes), '\n')) {
    try {
      if (const cad::HttpReply reply = session.handle(std::string(line)); reply.status != 200) {
        throw_as_caught(std::string(line), reply);
      }
    } catch (const InputError& error) {
      first_error = first_error.empty() ? error.what() : first_error;
    }
  }
  if (!first_error.empty()) {
    throw InputError(first_error);
  }
}

void parse_gallery_sequence(const Input& input) {
  const cad::Sequence sequence = cad::read_sequence(input.context, input.as_file("input.json"));
  cad::features_of(sequence);
  cad::cadquery_script(sequence);
  cad::openscad_script(sequence);
  cad::sequence_text(sequence);
}

void parse_smt_file(const Input& input) {
  cad::parse_smt(input.bytes);
}

}  // namespace

std::vector<Target> gym_targets() {
  return {{"sequence", parse_gallery_sequence}, {"gym", parse_requests}, {"smt", parse_smt_file}};
}

}  // namespace dexel::fuzz
