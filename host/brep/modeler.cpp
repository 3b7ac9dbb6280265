#include "host/brep/modeler.h"

#include "host/brep/wire.h"
#include "host/brep/worker.h"
#include "host/support/modules.h"

namespace dexel::cad {
namespace {

/// Only ever called in a worker's process.
Modeler& opencascade() {
  static Modeler* const modeler =
      load_module("occt").function<Modeler*()>("dexel_open_opencascade")();
  return *modeler;
}

template <auto kMethod>
struct Remote;

/// Calls a method of the module's Modeler in the worker's process.
template <class Result, class... Args, Result (Modeler::*kMethod)(Args...)>
struct Remote<kMethod> {
  static Result call(Worker& worker, Args... args) {
    std::string request;
    (wire::write(request, args), ...);
    const std::string reply = worker.run(&answer, request);
    std::string_view in = reply;
    return wire::read<Result>(in);
  }

  static std::string answer(std::string_view in) {
    // Braces evaluate from left to right.
    const std::tuple<std::decay_t<Args>...> args{wire::read<std::decay_t<Args>>(in)...};
    std::string reply;
    std::apply([&](const auto&... arg) { wire::write(reply, (opencascade().*kMethod)(arg...)); },
               args);
    return reply;
  }
};

class IsolatedModeler final : public Modeler {
 public:
  IsolatedModeler(const Device& device, double time_limit_seconds)
      : worker_(device, time_limit_seconds) {}

  Shape read_step(const std::string& text) override {
    return Remote<&Modeler::read_step>::call(worker_, text);
  }
  std::string write_step(const Shape& shape) override {
    return Remote<&Modeler::write_step>::call(worker_, shape);
  }
  Shape sew(const std::vector<Polyhedron>& bodies) override {
    return Remote<&Modeler::sew>::call(worker_, bodies);
  }
  Shape merge_faces(const Shape& shape) override {
    return Remote<&Modeler::merge_faces>::call(worker_, shape);
  }
  Shape extrude(const Shape& shape, const std::vector<Feature>& features) override {
    try {
      return Remote<&Modeler::extrude>::call(worker_, shape, features);
    } catch (const WorkerCrash&) {
      return extrude_with_care(shape, features);
    }
  }
  std::vector<Profile> find_profiles(const std::vector<Curve>& curves) override {
    return Remote<&Modeler::find_profiles>::call(worker_, curves);
  }
  Measures measure(const Shape& shape) override {
    return Remote<&Modeler::measure>::call(worker_, shape);
  }
  Overlap overlap(const Shape& first, const Shape& second, double fuzz_mm) override {
    return Remote<&Modeler::overlap>::call(worker_, first, second, fuzz_mm);
  }
  bool have_same_faces(const Shape& first, const Shape& second) override {
    return Remote<&Modeler::have_same_faces>::call(worker_, first, second);
  }
  std::vector<Mesh> tessellate(const Shape& shape, double tolerance_mm) override {
    return Remote<&Modeler::tessellate>::call(worker_, shape, tolerance_mm);
  }
  FaceGraph face_graph(const Shape& shape) override {
    return Remote<&Modeler::face_graph>::call(worker_, shape);
  }
  std::vector<FaceGrid> face_grids(const Shape& shape) override {
    return Remote<&Modeler::face_grids>::call(worker_, shape);
  }
  std::vector<int> faces_near(const Shape& shape, const Vec3& point, double reach_mm) override {
    return Remote<&Modeler::faces_near>::call(worker_, shape, point, reach_mm);
  }

 private:
  /// Nearly all crashes and endless loops are in the merging of faces, which a solid can do
  /// without.
  Shape extrude_with_care(Shape shape, const std::vector<Feature>& features) {
    for (Feature feature : features) {
      while (true) {
        try {
          shape = Remote<&Modeler::extrude>::call(worker_, shape, {feature});
          break;
        } catch (const WorkerCrash& crash) {
          if (!feature.merge_faces) {
            throw Error(feature.label + ": " + crash.what());
          }
          feature.merge_faces = false;
          shape.warnings.push_back(
              feature.label + ": OpenCASCADE could not merge the faces that lie on one surface");
        }
      }
    }
    return shape;
  }

  Worker worker_;
};

}  // namespace

std::unique_ptr<Modeler> open_modeler(const Device& device, double time_limit_seconds) {
  return std::make_unique<IsolatedModeler>(device, time_limit_seconds);
}

}  // namespace dexel::cad
