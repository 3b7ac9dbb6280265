#include "host/reconstruct/by_agent.h"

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
  result.iou = result.exact ? 1 : std::min(found.last.iou, kBestInexactIou);
  result.steps = found.steps;
  result.ran_out_of_time = found.timed_out;
  result.history = {{std::min(found.steps, agent::kEarlySteps), found.early.iou, found.early.exact},
                    {found.steps, result.iou, result.exact}};
  if (!result.exact) {
    result.missed = missed_faces(context.device(), target, result.mesh);
  }
  return result;
}

}  // namespace dexel::reconstruct
