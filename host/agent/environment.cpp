#include "host/agent/environment.h"

#include "host/brep/exact_iou.h"
#include "host/brep/load.h"

namespace dexel::agent {
namespace {

/// The probes see small features, so the voxels only have to rank designs. A set takes 32 KiB.
constexpr int kSearchCells = 64;
constexpr size_t kMaxCachedTools = 2048;

/// From model space to axes of the part's own, so that the grid fits a turned part as closely:
/// those of the largest flat face and its longest line.
Affine pose_of(const cad::FaceGraph& graph) {
  constexpr double kClearlyMore = 1 + 1e-6;
  const cad::Face* largest = nullptr;
  for (const cad::Face& face : graph.faces) {
    if (face.planar && (largest == nullptr || face.area_mm2 > largest->area_mm2 * kClearlyMore)) {
      largest = &face;
    }
  }
  if (largest == nullptr) {
    return {};
  }
  const cad::Frame& frame = largest->planar->frame;
  Vec2 longest{0, 0};
  for (const cad::Curve& curve : largest->planar->profile.loops.front().curves) {
    const auto* line = std::get_if<cad::Line>(&curve.geometry);
    if (line != nullptr && length(line->end - line->start) > length(longest) * kClearlyMore) {
      longest = line->end - line->start;
    }
  }
  const Vec3 x = length(longest) > 0
                     ? normalized(frame.x_axis * longest.x + frame.y_axis * longest.y)
                     : frame.x_axis;
  return Affine::frame(x, cross(frame.z_axis, x), frame.z_axis, largest->point).inverse();
}

/// Empty for a face whose loops do not close. A design that uses it then fails at its replay, which
/// costs that design and not the search.
cad::Feature only_feature(const cad::Sequence& one_extrude) {
  try {
    return cad::feature_of(one_extrude, 0);
  } catch (const InputError&) {
    cad::Feature nothing;
    nothing.sweeps.resize(1);
    return nothing;
  }
}

}  // namespace

Environment::Environment(Device& device, cad::Modeler& modeler, const cad::Shape& imported)
    : device_(device),
      modeler_(modeler),
      target_(cad::make_target(modeler, imported)),
      probes_(device, target_.graph),
      to_pose_(pose_of(target_.graph)) {}

const Observer& Environment::observer(bool with_grids) {
  std::optional<Observer>& observer = observers_[with_grids ? 1 : 0];
  if (!observer) {
    observer.emplace(
        target_.graph, probes_,
        with_grids ? modeler_.face_grids(target_.shape) : std::vector<cad::FaceGrid>());
  }
  return *observer;
}

std::optional<Cover> Environment::after(const Cover& cover,
                                        const cad::FaceExtrusion& action) const {
  if (!cad::extrusion_distance(graph(), action.start_face, action.end_face)) {
    return std::nullopt;
  }
  Cover next = probes_.after(cover, action);
  return std::ranges::count(next, 1) > 0 ? std::optional(std::move(next)) : std::nullopt;
}

bool Environment::has_legal_action() const {
  for (int start = 0; start < std::ssize(graph().faces); ++start) {
    for (int end = 0; end < start; ++end) {
      if (cad::extrusion_distance(graph(), start, end)) {
        return true;
      }
    }
  }
  return false;
}

cad::Sequence Environment::sequence_of(const Actions& design) const {
  cad::Sequence sequence;
  for (const cad::FaceExtrusion& action : design) {
    cad::append_face_extrusion(sequence, graph(), action);
  }
  return sequence;
}

Environment::Tool Environment::tool_of(const cad::FaceExtrusion& action) const {
  const double distance = *cad::extrusion_distance(graph(), action.start_face, action.end_face);
  int end = 0;
  while (std::abs(cad::extrusion_distance(graph(), action.start_face, end).value_or(0) - distance) >
         1e-9 * std::abs(distance)) {
    ++end;
  }
  return {action.start_face, end};
}

void Environment::voxelize_target() {
  const Solid solid =
      transformed(cad::to_solid(modeler_, target_.shape, 1e-3 * probes_.scale_mm()), to_pose_);
  Box box;
  for (const Primitive& body : solid.primitives()) {
    for (const Vec3 vertex : body.mesh->vertices) {
      box.add(body.transform(vertex));
    }
  }
  grid_.emplace(box, kSearchCells);
  fixed_sets_.emplace(device_, *grid_, std::vector<Solid>{solid, Solid()});
}

void Environment::voxelize_tools(const std::vector<Actions>& designs) {
  if (tools_.size() > kMaxCachedTools) {
    tools_.clear();
    tool_batches_.clear();
  }
  std::vector<cad::VoxelSet*> slots;
  std::vector<cad::Feature> features;
  for (const Actions& design : designs) {
    for (const cad::FaceExtrusion& action : design) {
      if (const auto [place, is_new] = tools_.try_emplace(tool_of(action)); is_new) {
        slots.push_back(&place->second);
        features.push_back(only_feature(sequence_of({action})));
      }
    }
  }
  if (!features.empty()) {
    const cad::VoxelSets& batch = tool_batches_.emplace_back(device_, *grid_, features, to_pose_);
    for (Index i = 0; i < batch.size(); ++i) {
      *slots[i] = batch[i];
    }
  }
}

std::vector<cad::CellOverlap> Environment::score(const std::vector<Actions>& designs) {
  if (!grid_) {
    voxelize_target();
  }
  voxelize_tools(designs);
  const cad::VoxelSet target = (*fixed_sets_)[0];
  const cad::VoxelSet nothing = (*fixed_sets_)[1];
  cad::VoxelSets built(device_, *grid_, std::ssize(designs));
  std::vector<cad::VoxelSets::Assignment> steps;
  for (Index slot = 0; slot < built.size(); ++slot) {
    const Actions& design = designs[slot];
    // A design often continues an earlier one of the batch.
    const auto earlier = designs.begin() + slot;
    const auto parent =
        std::find(designs.begin(), earlier, Actions(design.begin(), design.end() - 1));
    cad::VoxelSet current = parent != earlier ? built[parent - designs.begin()] : nothing;
    for (size_t i = parent != earlier ? design.size() - 1 : 0; i < design.size(); ++i) {
      steps.push_back({slot, current, design[i].operation, tools_.at(tool_of(design[i]))});
      current = built[slot];
    }
  }
  built.assign(steps);
  std::vector<cad::CellOverlap> overlaps;
  for (const cad::ToolScore& joined : built.score(nothing, target)) {
    overlaps.push_back(joined.join);
  }
  return overlaps;
}

std::optional<double> Environment::true_iou(const Actions& design) {
  // A new body adds the same volume as a join, and neighbours with one operation commute.
  std::vector<std::array<int, 3>> key;
  for (const cad::FaceExtrusion& action : design) {
    const bool is_new = action.operation == cad::BodyOperation::kNewBody;
    key.push_back({static_cast<int>(is_new ? cad::BodyOperation::kJoin : action.operation),
                   action.start_face, tool_of(action).second});
    for (size_t i = key.size() - 1; i > 0 && key[i - 1][0] == key[i][0] && key[i] < key[i - 1];
         --i) {
      std::swap(key[i - 1], key[i]);
    }
  }
  const auto [verdict, is_new] = verdicts_.try_emplace(key);
  if (is_new) {
    try {
      verdict->second = cad::exact_iou(device_, modeler_,
                                       cad::replay(modeler_, sequence_of(design)), target_.shape);
    } catch (const Interrupted&) {
      throw;
    } catch (const Error&) {
      return std::nullopt;
    }
  }
  return verdict->second;
}

}  // namespace dexel::agent
