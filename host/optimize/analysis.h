// The response of a finished solid, under the plain material law.
#pragma once

#include "host/optimize/optimize.h"

namespace dexel::optimize {

struct Analysis {
  Response response;
  double solve_seconds = 0;  ///< Set-up included.
  double sampled_volume_fraction = 0;
  double max_stress_mpa = 0;
  double max_displacement_mm = 0;
  std::vector<float> density;
  std::vector<float> stress;
  std::vector<std::vector<float>> displacements;  ///< For each load case.
};

/// For a density of zeros and ones, or if it is empty, for the domain less its void regions.
Analysis analyze(Context& context, const Problem& problem, const std::vector<float>& density,
                 SolverKind solver = SolverKind::kAuto, double tolerance = 1e-8);

/// A design as it is exported.
struct Outcome {
  Design design;
  double asked_volume_fraction = 0;
  Mesh mesh;
  double volume_fraction = 0;  ///< Of the mesh.
  int solids = 0;
  Analysis analysis;
};

Outcome finish(Context& context, const Problem& problem, Design design,
               double asked_volume_fraction, SolverKind solver = SolverKind::kAuto);

}  // namespace dexel::optimize
