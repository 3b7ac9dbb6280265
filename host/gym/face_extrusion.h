// The paper's simplified action: sweep one flat face of the target to the plane of another.
#pragma once

#include "host/brep/modeler.h"

namespace dexel::cad {

/// The solid to be reconstructed.
struct Target {
  Shape shape{};
  FaceGraph graph{};
};

/// The faces are indices into the target's graph.
struct FaceExtrusion {
  int start_face = 0;
  int end_face = 0;
  BodyOperation operation = BodyOperation::kNewBody;

  friend bool operator==(const FaceExtrusion&, const FaceExtrusion&) = default;
};

/// Merges the faces that an exporter split, so that the graph is the one that Fusion would give.
Target make_target(Modeler& modeler, const Shape& imported);

/// Along the start face's outward normal. Nothing unless the faces are flat, parallel and apart.
std::optional<double> extrusion_distance(const FaceGraph& target, int start_face, int end_face);

/// Appends the action as a sketch and an extrude. Throws InputError if it is not legal.
void append_face_extrusion(Sequence& sequence, const FaceGraph& target,
                           const FaceExtrusion& action);

/// A design as face extrusions of its own final shape.
struct FaceSequence {
  Target target;
  std::vector<FaceExtrusion> actions;
  std::vector<size_t> sources;  ///< For each action, the design's extrude that it stands for.
};

/// Each extrude starts from the caps that survive in the final shape. The result is replayed and
/// must give that shape exactly; if no choice of caps does, this throws InputError.
FaceSequence to_face_extrusions(Device& device, Modeler& modeler, const Sequence& sequence);

}  // namespace dexel::cad
