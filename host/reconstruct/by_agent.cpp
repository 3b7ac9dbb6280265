#include "host/reconstruct/by_agent.h"

#include "host/agent/trial.h"
#include "host/brep/exact_iou.h"
#include "host/brep/load.h"
#include "host/reconstruct/referee.h"

namespace dexel::reconstruct {

Result rebuild_by_agent(Context& context, cad::Modeler& modeler, const Target& target,
                        const agent::SearchSettings& settings) {
  const auto stage = context.stage("search");
  const agent::SearchResult found = search(context.device(), modeler, target.shape, settings);
  if (found.sequence.extrudes.empty()) {
    throw InputError(
        "the agent found no face to extrude to a parallel one; the default method needs none");
  }
  Result result;
  result.sequence = found.sequence;
  result.shape = replay(modeler, found.sequence);
  result.mesh = mesh_of(modeler, result.shape, target.sag_mm);
  result.exact = found.last.exact;
  result.iou = result.exact ? 1 : std::min(found.last.iou, cad::kBestInexactIou);
  result.steps = found.steps;
  result.ran_out_of_time = found.timed_out;
  result.history = {{std::min(found.steps, agent::kEarlySteps), found.early.iou, found.early.exact},
                    {found.steps, result.iou, result.exact}};
  if (!result.exact) {
    result.missed = missed_faces(context.device(), target, result.mesh);
  }
  return result;
}

std::optional<cad::Sequence> exact_face_extrusions(Context& context, cad::Modeler& modeler,
                                                   const Target& target, const Settings& settings) {
  const auto stage = context.stage("search");
  const agent::SearchSettings rollouts{.seed = settings.seed,
                                       .time_limit_seconds = settings.seconds};
  agent::SearchResult found;
  succeeds([&] {
    agent::Policy policy(context.device(), weights_for(rollouts));
    agent::Environment environment(context.device(), modeler, target.shape);
    found = run_search(environment, policy, rollouts, agent::Measure::kVoxels);
  });
  if (!found.last.exact) {
    return std::nullopt;
  }
  for (size_t i = 1; i < found.sequence.extrudes.size(); ++i) {
    cad::BodyOperation& operation = found.sequence.extrudes[i].operation;
    operation = operation == cad::BodyOperation::kNewBody ? cad::BodyOperation::kJoin : operation;
  }
  return std::move(found.sequence);
}

}  // namespace dexel::reconstruct
