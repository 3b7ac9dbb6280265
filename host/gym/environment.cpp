#include "host/gym/environment.h"

#include <fmt/core.h>

#include <set>

#include "host/brep/exact_iou.h"
#include "host/sequence/gallery.h"
#include "host/sequence/text.h"

namespace dexel::cad {
namespace {

/// An id lasts as long as its profile's boundary is unchanged. The centroid tells apart regions
/// that the same curves bound, such as the halves of a circle.
void name_profiles(std::vector<Profile>& profiles) {
  for (Profile& profile : profiles) {
    std::set<std::string> curves;
    for (const Loop& loop : profile.loops) {
      for (const Curve& curve : loop.curves) {
        curves.insert(curve.id);
      }
    }
    const ProfileProperties properties = profile_properties(profile);
    // The shift keeps round coordinates away from the places where rounding tips over.
    const auto cell = [](double mm) { return std::llround(mm * 1e4 + 0.37); };
    std::string key =
        fmt::format("{} {}", cell(properties.centroid.x), cell(properties.centroid.y));
    for (const std::string& id : curves) {
      key += id;
    }
    profile.id = uuid_of(key);
  }
}

Sketch numbered_sketch(Sketch sketch, size_t index) {
  if (index >= kMaxSketches) {
    throw InputError(fmt::format("a design has at most {} sketches; clear it", kMaxSketches));
  }
  sketch.name = fmt::format("Sketch{}", index + 1);
  sketch.id = uuid_of(sketch.name);
  return sketch;
}

}  // namespace

void Environment::clear() {
  target_.reset();
  restore({});
}

void Environment::set_target(Target target) {
  target_ = std::move(target);
  revert_to_target();
}

void Environment::revert_to_target() {
  if (!target_) {
    throw InputError("no target is set");
  }
  restore({.shape = {.last_face_id = target_->shape.last_face_id}});
}

void Environment::restore(State state) {
  state_ = std::move(state);
  graph_.reset();
}

size_t Environment::add_sketch(const Frame& frame) {
  state_.sketches.push_back(numbered_sketch({.frame = frame}, state_.sketches.size()));
  return state_.sketches.size() - 1;
}

std::string Environment::add_curves(size_t sketch, std::vector<Curve> curves) {
  Sketch next = state_.sketches.at(sketch);
  if (curves.empty()) {
    return {};
  }
  if (next.curves.size() + curves.size() > kMaxSketchCurves) {
    throw InputError(fmt::format("a sketch has at most {} curves", kMaxSketchCurves));
  }
  for (Curve& curve : curves) {
    check_curve(curve);
    curve.id = uuid_of(fmt::format("{} curve {}", next.name, next.curves.size()));
    next.curves.push_back(std::move(curve));
  }
  next.profiles = modeler_.find_profiles(next.curves);
  name_profiles(next.profiles);
  state_.sketches[sketch] = std::move(next);
  return state_.sketches[sketch].curves.back().id;
}

int Environment::timeline_length() const {
  return static_cast<int>(state_.sketches.size() + state_.sequence.extrudes.size());
}

void Environment::apply(Sequence steps, int first_timeline_index) {
  Sequence& sequence = state_.sequence;
  if (sequence.extrudes.size() + steps.extrudes.size() > kMaxExtrudes) {
    throw InputError(fmt::format("a design has at most {} extrudes; clear it", kMaxExtrudes));
  }
  state_.shape = modeler_.extrude(state_.shape, features_of(steps));
  graph_.reset();
  const size_t first_sketch = sequence.sketches.size();
  for (Sketch& sketch : steps.sketches) {
    sketch.id = fmt::format("sketch{}", sequence.sketches.size() + 1);
    sequence.sketches.push_back(std::move(sketch));
  }
  for (Extrude& extrude : steps.extrudes) {
    for (ProfileIndex& use : extrude.profiles) {
      use.sketch += first_sketch;
    }
    extrude.id = fmt::format("extrude{}", sequence.extrudes.size() + 1);
    sequence.extrudes.push_back(std::move(extrude));
    state_.timeline_index.push_back(first_timeline_index++);
  }
}

void Environment::add_extrude(size_t sketch, const std::string& profile_id, double distance_mm,
                              BodyOperation operation) {
  const Sketch& source = state_.sketches.at(sketch);
  const auto profile = std::ranges::find(source.profiles, profile_id, &Profile::id);
  if (profile == source.profiles.end()) {
    throw InputError(fmt::format("{} has no profile {}", source.name, quoted_text(profile_id)));
  }
  Sequence step;
  Extrude& extrude = append_extrude(step, source.frame, {*profile}, distance_mm,
                                    state_.shape.empty() ? BodyOperation::kNewBody : operation);
  extrude.id = extrude.name = fmt::format("Extrude{}", state_.sequence.extrudes.size() + 1);
  step.sketches.front().id = step.sketches.front().name = source.name;
  apply(std::move(step), timeline_length());
}

void Environment::add_face_extrusion(const FaceExtrusion& action) {
  if (!target_) {
    throw InputError("no target is set");
  }
  Sequence step;
  append_face_extrusion(step, target_->graph, action);
  Extrude& extrude = step.extrudes.front();
  extrude.id = extrude.name = fmt::format("Extrude{}", state_.sequence.extrudes.size() + 1);
  apply(std::move(step), timeline_length());
}

void Environment::reconstruct(const Sequence& design) {
  std::vector<Sketch> added;
  std::vector<int> timeline_index;
  std::set<size_t> seen;
  for (const Extrude& extrude : design.extrudes) {
    for (const ProfileIndex& use : extrude.profiles) {
      if (seen.insert(use.sketch).second) {
        added.push_back(numbered_sketch(with_drawn_curves(design.sketches.at(use.sketch)),
                                        state_.sketches.size() + added.size()));
      }
    }
    timeline_index.push_back(timeline_length() +
                             static_cast<int>(added.size() + timeline_index.size()));
  }
  apply(design, 0);
  std::ranges::copy(timeline_index, state_.timeline_index.end() - std::ssize(timeline_index));
  state_.sketches.insert(state_.sketches.end(), added.begin(), added.end());
}

Frame Environment::plane_of_face(int face_id) {
  const bool in_target = target_ && face_id <= target_->shape.last_face_id;
  for (const Face& face : (in_target ? target_->graph : graph()).faces) {
    if (face.origin.id == face_id) {
      if (!face.planar) {
        throw InputError(fmt::format("face {} is not planar", face_id));
      }
      return face.planar->frame;
    }
  }
  throw InputError(fmt::format("there is no face {}", face_id));
}

std::optional<Frame> Environment::plane_near(Vec3 point, double reach_mm) {
  const auto search = [&](const Shape& shape, const FaceGraph& faces) -> std::optional<Frame> {
    for (const int index : modeler_.faces_near(shape, point, reach_mm)) {
      if (const std::optional<PlanarFace>& planar = faces.faces[index].planar) {
        return planar->frame;
      }
    }
    return std::nullopt;
  };
  const std::optional<Frame> frame = search(state_.shape, graph());
  return frame || !target_ ? frame : search(target_->shape, target_->graph);
}

const FaceGraph& Environment::graph() {
  if (!graph_) {
    graph_ = modeler_.face_graph(state_.shape);
  }
  return *graph_;
}

std::optional<double> Environment::iou() {
  return target_ ? exact_iou(device_, modeler_, state_.shape, target_->shape) : std::nullopt;
}

}  // namespace dexel::cad
