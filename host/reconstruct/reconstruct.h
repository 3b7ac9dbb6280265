// Turns a solid back into sketches and extrudes.
#pragma once

#include "host/reconstruct/target.h"
#include "host/support/context.h"

namespace dexel::reconstruct {

struct Settings {
  double seconds = 20;
  std::uint64_t seed = 0;
};

/// The best result so far, after so many steps.
struct Milestone {
  int steps = 0;
  double iou = 0;
  bool exact = false;
};

struct MissedFace {
  int number = 0;  ///< From 1, in the order of the part's faces.
  cad::SurfaceType surface = cad::SurfaceType::kPlane;
  double area_mm2 = 0;
  Vec3 point;
};

struct Result {
  cad::Sequence sequence;
  cad::Shape shape;  ///< The sequence, replayed.
  Mesh mesh;
  bool exact = false;  ///< By `exact_iou`, never by samples or voxels.
  double iou = 0;      ///< Below 1 unless exact.
  int steps = 0;       ///< Extrudes that were built, in all the sequences that were tried.
  bool ran_out_of_time = false;
  std::vector<Milestone> history;
  std::vector<MissedFace> missed;

  size_t extrudes() const { return sequence.extrudes.size(); }
};

/// Always gives a valid solid: an approximation if it finds nothing exact.
Result rebuild(Context& context, cad::Modeler& modeler, const Target& target,
               const Settings& settings);

/// What `rebuild` gives for a part that is plainly one extrude of its bottom faces, and nothing for
/// any other. The target needs no mesh, and the result then has none either.
std::optional<Result> rebuild_plain_prism(Context& context, cad::Modeler& modeler,
                                          const Target& target);

/// One line for a person.
std::string summary_of(const Result& result);

const char* surface_name(cad::SurfaceType surface);

}  // namespace dexel::reconstruct
