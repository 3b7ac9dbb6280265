// Builds proposed sequences in OpenCASCADE, compares them with the part, and keeps the best.
#pragma once

#include "host/reconstruct/reconstruct.h"
#include "host/reconstruct/scorer.h"
#include "host/solid/solid.h"

namespace dexel::reconstruct {

/// Runs `work`, and tells whether OpenCASCADE managed it.
template <class Work>
bool succeeds(const Work& work) {
  try {
    work();
    return true;
  } catch (const Interrupted&) {
    throw;
  } catch (const OutOfMemory&) {
    throw;
  } catch (const Error&) {
    return false;
  }
}

class Referee {
 public:
  Referee(Context& context, cad::Modeler& modeler, const Target& target, Samples& samples,
          Deadline deadline)
      : context_(context),
        modeler_(modeler),
        target_(target),
        samples_(samples),
        deadline_(deadline) {}

  /// Extrudes that OpenCASCADE cannot build to a valid solid are left out. Returns how many samples
  /// were added at places where the solid is wrong.
  int consider(const cad::Sequence& proposal);

  const Result& best() const { return best_; }
  /// The best, with the faces that it does not reproduce.
  Result verdict();

 private:
  /// False, with no change, unless the feature leaves a valid solid.
  bool extend(Result& result, const cad::Feature& feature);
  Result build(const cad::Sequence& proposal);
  /// Sets the mesh and the verdict, and returns the samples added. Nothing if it has no mesh.
  std::optional<int> compare(Result& result);
  bool is_exact(const Result& result, int differences);
  double voxel_iou(const Mesh& mesh);

  Context& context_;
  cad::Modeler& modeler_;
  const Target& target_;
  Samples& samples_;
  Deadline deadline_;
  Result best_;
  int steps_ = 0;
  std::vector<Milestone> history_;
};

std::vector<MissedFace> missed_faces(Device& device, const Target& target, const Mesh& mesh);

Solid solid_of(const Mesh& mesh, std::optional<Color> color = {});

}  // namespace dexel::reconstruct
