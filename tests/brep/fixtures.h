// Small designs whose measures are known in closed form.
#pragma once

#include "host/brep/load.h"
#include "tests/harness/harness.h"

namespace dexel::cad {

inline constexpr double kPi = kFullTurn / 2;

/// One process for the whole suite.
inline Modeler& test_modeler() {
  static const std::unique_ptr<Modeler> modeler = open_modeler(testing::cpu_device());
  return *modeler;
}

inline Extrude& add_prism(Sequence& sequence, const Loop& outline, double from, double to,
                          BodyOperation operation = BodyOperation::kNewBody) {
  Extrude& extrude = append_extrude(sequence, {}, {make_profile(outline)}, to - from, operation);
  extrude.start_offset_mm = from;
  return extrude;
}

inline Extrude& add_box(Sequence& sequence, Vec3 low, Vec3 high,
                        BodyOperation operation = BodyOperation::kNewBody) {
  const Vec3 center = (low + high) / 2;
  return add_prism(sequence, rectangle_loop({center.x, center.y}, {high.x - low.x, high.y - low.y}),
                   low.z, high.z, operation);
}

inline Shape box_shape(Vec3 low, Vec3 high) {
  Sequence sequence;
  add_box(sequence, low, high);
  return replay(test_modeler(), sequence);
}

inline Measures measured(const Sequence& sequence) {
  return test_modeler().measure(replay(test_modeler(), sequence));
}

}  // namespace dexel::cad
