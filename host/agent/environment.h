// One target, and the three ways to compare a design with it, from quick to certain: probes,
// voxels on the device, and OpenCASCADE. Several searches in turn may share its caches.
#pragma once

#include <deque>
#include <map>

#include "host/agent/observer.h"
#include "host/brep/voxels.h"

namespace dexel::agent {

using Actions = std::vector<cad::FaceExtrusion>;

class Environment {
 public:
  Environment(Device& device, cad::Modeler& modeler, const cad::Shape& imported);
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;

  const cad::FaceGraph& graph() const { return target_.graph; }
  const Probes& probes() const { return probes_; }
  const Observer& observer(bool with_grids);
  bool has_legal_action() const;
  /// Nothing if the faces make no extrusion, or if it would leave no solid.
  std::optional<Cover> after(const Cover& cover, const cad::FaceExtrusion& action) const;

  /// The overlap of each design with the target, counted in one launch. Actions must be legal.
  std::vector<cad::CellOverlap> score(const std::vector<Actions>& designs);

  /// By `exact_iou`. Nothing if OpenCASCADE cannot build or measure the design.
  std::optional<double> true_iou(const Actions& design);

  cad::Sequence sequence_of(const Actions& design) const;

 private:
  /// A start face, and the first face in the plane where the sweep ends.
  using Tool = std::pair<int, int>;

  Tool tool_of(const cad::FaceExtrusion& action) const;
  void voxelize_target();
  void voxelize_tools(const std::vector<Actions>& designs);

  Device& device_;
  cad::Modeler& modeler_;
  cad::Target target_;
  Probes probes_;
  std::array<std::optional<Observer>, 2> observers_;
  Affine to_pose_;
  std::optional<cad::VoxelGrid> grid_;
  std::optional<cad::VoxelSets> fixed_sets_;  ///< The target, and then the empty set.
  std::deque<cad::VoxelSets> tool_batches_;
  std::map<Tool, cad::VoxelSet> tools_;
  std::map<std::vector<std::array<int, 3>>, std::optional<double>> verdicts_;
};

}  // namespace dexel::agent
