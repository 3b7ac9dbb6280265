// The module's one export: the Modeler that calls OpenCASCADE directly.
#include <Standard_Failure.hxx>
#include <fmt/core.h>

#include "host/brep/occt/bodies.h"
#include "include/dexel/error.h"

namespace dexel::cad::occt {
namespace {

/// OpenCASCADE's exceptions do not derive from std::exception.
template <class Work>
auto guarded(Work work) {
  try {
    return work();
  } catch (const Standard_Failure& failure) {
    throw Error(fmt::format("OpenCASCADE failed: {} {}", failure.DynamicType()->Name(),
                            failure.GetMessageString()));
  }
}

Measures measure_bodies(const Bodies& bodies) {
  Measures measures;
  for (const TopoDS_Shape& solid : bodies.solids) {
    const Integrals integrals = integrate(solid);
    measures.volume_mm3 += integrals.volume;
    measures.area_mm2 += integrals.area;
    measures.faces += static_cast<int>(parts_of(solid, TopAbs_FACE).size());
    ++measures.bodies;
  }
  measures.bounds = tight_box(compound_of(bodies.solids));
  return measures;
}

class DirectModeler final : public Modeler {
 public:
  Shape read_step(const std::string& text) override {
    return guarded([&] { return occt::read_step(text); });
  }
  std::string write_step(const Shape& shape) override {
    return guarded([&] { return occt::write_step(unpack(shape)); });
  }
  Shape sew(const std::vector<Polyhedron>& bodies) override {
    return guarded([&] { return pack(occt::sew(bodies), {}); });
  }
  Shape merge_faces(const Shape& shape) override {
    return guarded([&] {
      Bodies bodies = unpack(shape);
      occt::merge_faces(bodies);
      return pack(std::move(bodies), shape);
    });
  }
  Shape extrude(const Shape& shape, const std::vector<Feature>& features) override {
    return guarded([&] { return occt::extrude(shape, features); });
  }
  std::vector<Profile> find_profiles(const std::vector<Curve>& curves) override {
    return guarded([&] { return occt::find_profiles(curves); });
  }
  Measures measure(const Shape& shape) override {
    return guarded([&] { return measure_bodies(unpack(shape)); });
  }
  Overlap overlap(const Shape& first, const Shape& second, double fuzz_mm) override {
    return guarded([&] { return occt::overlap(unpack(first), unpack(second), fuzz_mm); });
  }
  bool have_same_faces(const Shape& first, const Shape& second) override {
    return guarded([&] { return occt::have_same_faces(unpack(first), unpack(second)); });
  }
  std::vector<Mesh> tessellate(const Shape& shape, double tolerance_mm) override {
    return guarded([&] { return occt::tessellate(unpack(shape), tolerance_mm); });
  }
  FaceGraph face_graph(const Shape& shape) override {
    return guarded([&] { return occt::face_graph(unpack(shape)); });
  }
  std::vector<FaceGrid> face_grids(const Shape& shape) override {
    return guarded([&] { return occt::face_grids(unpack(shape)); });
  }
  std::vector<int> faces_near(const Shape& shape, const Vec3& point, double reach_mm) override {
    return guarded([&] { return occt::faces_near(unpack(shape), point, reach_mm); });
  }
};

}  // namespace
}  // namespace dexel::cad::occt

extern "C" dexel::cad::Modeler* dexel_open_opencascade() {
  static dexel::cad::occt::DirectModeler modeler;
  return &modeler;
}
