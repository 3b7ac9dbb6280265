#include "host/gym/face_extrusion.h"

#include <fmt/core.h>

#include "host/brep/exact_iou.h"
#include "host/brep/load.h"

namespace dexel::cad {
namespace {

constexpr double kSamePlaneMm = 1e-4;

/// One way to make an extrude: from each of `caps` to the plane of `end`.
struct CapChoice {
  std::vector<int> caps;
  int end = 0;
  double area_mm2 = 0;
};

std::vector<int> faces_at_level(const FaceGraph& graph, const Frame& frame, double level) {
  std::vector<int> found;
  for (int i = 0; i < std::ssize(graph.faces); ++i) {
    const Face& face = graph.faces[i];
    if (face.planar && are_parallel(face.planar->frame, frame) &&
        std::abs(frame.height_of(face.point) - level) < kSamePlaneMm) {
      found.push_back(i);
    }
  }
  return found;
}

/// The last level with a face on the way from `from` to `to`, or `to` if there is none. What lies
/// beyond it is usually air for a cut, and solid for a join.
double furthest_level(const FaceGraph& graph, const Frame& frame, double from, double to) {
  const double sense = to > from ? 1 : -1;
  double reach = 0;
  for (const Face& face : graph.faces) {
    const double along = (frame.height_of(face.point) - from) * sense;
    if (face.planar && are_parallel(face.planar->frame, frame) &&
        along < std::abs(to - from) + kSamePlaneMm) {
      reach = std::max(reach, along);
    }
  }
  return reach > 2 * kSamePlaneMm ? from + sense * reach : to;
}

/// A cap lies within the profiles, and faces away from the material that the extrude adds or
/// leaves.
bool is_cap(const Face& face, const Feature& feature, int number, double towards_other_end) {
  const bool faces_inwards = dot(face.normal, feature.frame.z_axis) * towards_other_end > 0;
  if (faces_inwards != (feature.operation == BodyOperation::kCut)) {
    return false;
  }
  return face.origin.feature == number ||
         std::ranges::any_of(feature.profiles, [&](const Profile& profile) {
           return contains(profile, feature.frame.to_plane(face.point));
         });
}

/// The ends from which the extrude could start, the one with the larger caps first.
std::vector<CapChoice> cap_choices(const FaceGraph& graph, const Feature& feature, int number) {
  const Sweep& sweep = feature.sweeps.front();
  if (sweep.taper != 0 || feature.sweeps.size() > 1) {
    throw InputError(feature.label + " is tapered, which a face extrusion cannot be");
  }
  std::vector<CapChoice> choices;
  for (const auto& [from, to] :
       {std::pair(sweep.near, sweep.far), std::pair(sweep.far, sweep.near)}) {
    const std::vector<int> ends =
        faces_at_level(graph, feature.frame,
                       furthest_level(graph, feature.frame, feature.start_offset_mm + from,
                                      feature.start_offset_mm + to));
    CapChoice choice;
    for (const int face : faces_at_level(graph, feature.frame, feature.start_offset_mm + from)) {
      if (is_cap(graph.faces[face], feature, number, to - from)) {
        choice.caps.push_back(face);
        choice.area_mm2 += graph.faces[face].area_mm2;
      }
    }
    if (!ends.empty() && !choice.caps.empty()) {
      const auto own = std::ranges::find_if(
          ends, [&](int face) { return is_cap(graph.faces[face], feature, number, from - to); });
      choice.end = own != ends.end() ? *own : ends.front();
      choices.push_back(choice);
    }
  }
  if (choices.size() == 2 && choices[1].area_mm2 > choices[0].area_mm2 * (1 + 1e-6)) {
    std::swap(choices[0], choices[1]);
  }
  return choices;
}

/// Replays the first choice of every extrude into `result`, without the actions that change
/// nothing, and returns the IoU with the target. An extrude without caps is left out: its work is
/// often in another's cap already, as a through-hole is.
double try_choices(Device& device, Modeler& modeler, const std::vector<Feature>& features,
                   const std::vector<std::vector<CapChoice>>& choices, FaceSequence& result) {
  result.actions.clear();
  result.sources.clear();
  Shape shape;
  double volume = 0;
  for (size_t i = 0; i < features.size(); ++i) {
    const BodyOperation operation = features[i].operation;
    const bool adds = operation == BodyOperation::kJoin || operation == BodyOperation::kNewBody;
    if (choices[i].empty() || (shape.empty() && !adds)) {
      continue;
    }
    for (const int cap : choices[i].front().caps) {
      const FaceExtrusion action{cap, choices[i].front().end,
                                 shape.empty() ? BodyOperation::kNewBody : operation};
      Sequence step;
      append_face_extrusion(step, result.target.graph, action);
      Shape next = modeler.extrude(shape, features_of(step));
      const double next_volume = modeler.measure(next).volume_mm3;
      if (std::abs(next_volume - volume) > 1e-9 * volume) {
        result.actions.push_back(action);
        result.sources.push_back(i);
        shape = std::move(next);
        volume = next_volume;
      }
    }
  }
  return exact_iou(device, modeler, shape, result.target.shape).value_or(0);
}

}  // namespace

Target make_target(Modeler& modeler, const Shape& imported) {
  Target target;
  try {
    target.shape = modeler.merge_faces(imported);
  } catch (const Interrupted&) {
    throw;
  } catch (const Error&) {
    target.shape = imported;
    target.shape.warnings.emplace_back(
        "OpenCASCADE could not merge the faces that lie on one surface");
  }
  target.graph = modeler.face_graph(target.shape);
  return target;
}

std::optional<double> extrusion_distance(const FaceGraph& target, int start_face, int end_face) {
  const Face& start = target.faces.at(start_face);
  const Face& end = target.faces.at(end_face);
  if (!start.planar || !end.planar || !are_parallel(start.planar->frame, end.planar->frame)) {
    return std::nullopt;
  }
  const double distance = start.planar->frame.height_of(end.point);
  return std::abs(distance) < kSamePlaneMm ? std::nullopt : std::optional(distance);
}

void append_face_extrusion(Sequence& sequence, const FaceGraph& target,
                           const FaceExtrusion& action) {
  for (const int face : {action.start_face, action.end_face}) {
    if (face < 0 || face >= std::ssize(target.faces)) {
      throw InputError(fmt::format("the target has no face at index {}", face));
    }
    if (!target.faces[face].planar) {
      throw InputError(fmt::format("face {} is not planar", target.faces[face].origin.id));
    }
  }
  const Face& start = target.faces[action.start_face];
  const Face& end = target.faces[action.end_face];
  const std::optional<double> distance =
      extrusion_distance(target, action.start_face, action.end_face);
  if (!distance) {
    const bool parallel = are_parallel(start.planar->frame, end.planar->frame);
    throw InputError(fmt::format("faces {} and {} {}", start.origin.id, end.origin.id,
                                 parallel ? "lie in one plane" : "are not parallel"));
  }
  append_extrude(sequence, start.planar->frame, {start.planar->profile}, *distance,
                 action.operation);
}

FaceSequence to_face_extrusions(Device& device, Modeler& modeler, const Sequence& sequence) {
  FaceSequence result;
  result.target.shape = replay(modeler, sequence);
  result.target.graph = modeler.face_graph(result.target.shape);
  const std::vector<Feature> features = features_of(sequence);
  std::vector<std::vector<CapChoice>> choices;
  for (const Feature& feature : features) {
    choices.push_back(cap_choices(result.target.graph, feature, static_cast<int>(choices.size())));
  }
  double best = try_choices(device, modeler, features, choices, result);
  // Then each extrude in turn from its other end, kept if that comes closer.
  for (size_t i = 0; i < choices.size() && !is_exact(best); ++i) {
    if (choices[i].size() == 2 &&
        std::abs(choices[i][0].area_mm2 / choices[i][1].area_mm2 - 1) > 1e-6) {
      std::swap(choices[i][0], choices[i][1]);
      const double iou = try_choices(device, modeler, features, choices, result);
      if (iou > best) {
        best = iou;
      } else {
        std::swap(choices[i][0], choices[i][1]);
      }
    }
  }
  if (!is_exact(best)) {
    const auto lost = std::ranges::find_if(choices, [](const auto& ways) { return ways.empty(); });
    throw InputError(
        fmt::format("the design has no equal in face extrusions (the best IoU is {:.5f}){}", best,
                    lost == choices.end() ? ""
                                          : ": " + features[lost - choices.begin()].label +
                                                " leaves no face to start or end at"));
  }
  return result;
}

}  // namespace dexel::cad
