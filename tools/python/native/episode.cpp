#include "tools/python/native/episode.h"

#include <algorithm>

#include "host/brep/exact_iou.h"
#include "host/brep/export.h"
#include "host/brep/load.h"
#include "host/support/input.h"
#include "host/support/output.h"
#include "tools/dexel/command.h"

namespace dexel::python {
namespace {

Array<std::uint8_t> square_of_zeros(std::size_t side) {
  return {{side, side}, std::vector<std::uint8_t>(side * side)};
}

}  // namespace

Episode::Episode(const std::string& device, int threads)
    : device_(open_device({cli::device_kind(device), threads, false, &interrupt_})),
      modeler_(cad::open_modeler(*device_)) {}

agent::Environment& Episode::environment() {
  if (!environment_) {
    throw Error("the environment has no target: call reset()");
  }
  return *environment_;
}

void Episode::start(const std::filesystem::path& target) {
  if (!environment_ || target != target_) {
    environment_.reset();
    if (!cad::is_cad_file(target)) {
      throw InputError(target.string() + ": a target's name must end in .step, .stp or .json");
    }
    Context context(*device_);
    const cad::Shape shape = cad::load_shape(context, *modeler_, target);
    cad::naming_errors(target.string(), [&] { environment_.emplace(*device_, *modeler_, shape); });
    target_ = target;
  }
  actions_.clear();
  cover_ = environment().probes().nothing();
  iou_ = 0;
}

bool Episode::step(int start_face, int end_face, int operation) {
  const cad::FaceExtrusion action{start_face, end_face, static_cast<cad::BodyOperation>(operation)};
  const auto is_face = [&](int face) {
    return face >= 0 && face < std::ssize(environment().graph().faces);
  };
  if (operation < 0 || operation >= agent::kOperations || !is_face(start_face) ||
      !is_face(end_face) ||
      (actions_.empty() && action.operation != cad::BodyOperation::kNewBody)) {
    return false;
  }
  std::optional<agent::Cover> cover = environment().after(cover_, action);
  if (!cover) {
    return false;
  }
  agent::Actions actions = actions_;
  actions.push_back(action);
  const bool is_exact = environment().probes().may_match(*cover) &&
                        cad::is_exact(environment().true_iou(actions).value_or(0));
  iou_ = is_exact ? 1 : std::min(environment().score({actions})[0].iou(), cad::kBestInexactIou);
  actions_ = std::move(actions);
  cover_ = std::move(*cover);
  return true;
}

void Episode::save(const std::filesystem::path& path) {
  cad::check_export_name(path);
  if (actions_.empty()) {
    throw InputError("there is nothing to save before the first extrusion");
  }
  Context context(*device_);
  cad::Sequence sequence = environment().sequence_of(actions_);
  sequence.name = target_.stem().string();
  write_file(path, cad::export_design(context, *modeler_, sequence,
                                      cad::replay(*modeler_, sequence), extension_of(path)));
}

Array<float> Episode::features() {
  const agent::Observation seen = environment().observer(false).observe(cover_);
  Array<float> rows{{environment().graph().faces.size(), kFeatures}, {}};
  const auto append = [&](const std::vector<float>& table, Index face, int width) {
    rows.values.insert(rows.values.end(), table.begin() + face * width,
                       table.begin() + (face + 1) * width);
  };
  for (int face = 0; face < seen.target->faces(); ++face) {
    append(seen.target->features, face, agent::kShapeFeatures);
    append(seen.state, face, agent::kStateFeatures);
  }
  return rows;
}

Array<std::uint8_t> Episode::adjacency() {
  const std::size_t faces = environment().graph().faces.size();
  Array<std::uint8_t> matrix = square_of_zeros(faces);
  for (const cad::Edge& edge : environment().graph().edges) {
    const auto [one, other] = edge.faces;
    matrix.values[one * faces + other] = matrix.values[other * faces + one] = one != other ? 1 : 0;
  }
  return matrix;
}

Array<std::uint8_t> Episode::sweeps() {
  const cad::FaceGraph& graph = environment().graph();
  Array<std::uint8_t> matrix = square_of_zeros(graph.faces.size());
  auto cell = matrix.values.begin();
  for (int start = 0; start < std::ssize(graph.faces); ++start) {
    for (int end = 0; end < std::ssize(graph.faces); ++end) {
      *cell++ = cad::extrusion_distance(graph, start, end) ? 1 : 0;
    }
  }
  return matrix;
}

}  // namespace dexel::python
