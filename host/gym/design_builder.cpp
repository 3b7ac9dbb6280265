#include "host/gym/design_builder.h"

#include "host/brep/export.h"

namespace dexel::cad {

bool DesignBuilder::add(const Frame& frame, std::vector<Profile> profiles, double from, double to,
                        BodyOperation operation) {
  Frame start = frame;
  start.origin = frame.to_world({0, 0}, from);
  Sequence longer = sequence_;
  append_extrude(longer, start, std::move(profiles), to - from, operation);
  Shape shape;
  Measures measures;
  try {
    shape = modeler_.extrude(shape_, {feature_of(longer, longer.extrudes.size() - 1)});
    measures = modeler_.measure(shape);
  } catch (const Interrupted&) {
    throw;
  } catch (const Error&) {
    return false;
  }
  const bool changes =
      std::abs(measures.volume_mm3 - measures_.volume_mm3) > 1e-4 * measures_.volume_mm3;
  const bool splits = operation != BodyOperation::kNewBody && measures.bodies > measures_.bodies;
  if (shape.empty() || !shape.warnings.empty() || !changes || splits) {
    return false;
  }
  sequence_ = std::move(longer);
  sequence_.recorded = recorded_from(measures);
  shape_ = std::move(shape);
  measures_ = measures;
  graph_.reset();
  return true;
}

std::pair<PlanarFace, Vec2> DesignBuilder::random_spot(Dice& dice) {
  if (!graph_) {
    graph_ = modeler_.face_graph(shape_);
  }
  const Face* chosen = nullptr;
  double total = 0;
  for (const Face& face : graph_->faces) {
    if (face.planar && !face.planar->profile.loops.empty()) {
      total += face.area_mm2;
      chosen = dice.between(0, total) <= face.area_mm2 ? &face : chosen;
    }
  }
  if (chosen == nullptr) {
    throw Error("the design has no flat face");
  }
  const PlanarFace& face = *chosen->planar;
  const Rectangle box = bounds_of({face.profile});
  for (int attempt = 0; attempt < 20; ++attempt) {
    const Vec2 point{dice.between(box.min.x, box.max.x), dice.between(box.min.y, box.max.y)};
    if (contains(face.profile, point)) {
      return {face, point};
    }
  }
  return {face, face.frame.to_plane(chosen->point)};
}

}  // namespace dexel::cad
