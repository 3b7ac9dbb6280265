// Makes the networks' inputs. Apart from the optional grids, none depends on the part's position,
// orientation or size, and none looks ahead at what an action would score.
#pragma once

#include "host/agent/observation.h"
#include "host/agent/probes.h"

namespace dexel::agent {

class Observer {
 public:
  /// `grids` is empty, or has one for each face. The other arguments must outlive this.
  Observer(const cad::FaceGraph& target, const Probes& probes,
           const std::vector<cad::FaceGrid>& grids);

  /// With the paper's masks: only flat faces, and a new body first. Nothing is marked as right.
  Observation observe(const Cover& cover) const;
  EndQuery query(const Cover& cover, int start_face) const;

 private:
  /// The edges between a face and one neighbour.
  struct Border {
    int face = 0;
    double share = 0;  ///< Of the perimeter.
  };

  void describe_face(int face, const std::vector<const cad::Edge*>& edges,
                     std::vector<float>& row) const;
  void describe_direction(int face, std::vector<float>& row) const;
  void describe_grid(int face, const cad::FaceGrid& grid, std::vector<float>& row) const;

  const cad::FaceGraph& target_;
  const Probes& probes_;
  std::vector<std::vector<Border>> borders_;
  std::shared_ptr<TargetInput> input_;
};

}  // namespace dexel::agent
