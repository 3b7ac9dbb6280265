// What a network reads: the target's face graph, and how far the present solid is from each face.
#pragma once

#include <array>
#include <memory>

#include "cuda/nn/layers.h"

namespace dexel::agent {

inline constexpr int kShapeFeatures = 24;
inline constexpr int kStateFeatures = 8;
/// The paper's input: a surface type, and 10 by 10 points, normals and trimming marks.
inline constexpr int kGridFeatures = 708;
inline constexpr int kPairFeatures = 14;
inline constexpr int kOperations = 4;

/// What stays the same through a design.
struct TargetInput {
  int width = kShapeFeatures;   ///< With or without kGridFeatures.
  std::vector<float> features;  ///< A row for each face.
  std::vector<std::vector<int>> neighbours;
  std::vector<int> flat_faces;

  int faces() const { return static_cast<int>(neighbours.size()); }
};

/// Asks where an extrusion from one face should end, and with which operation.
struct EndQuery {
  int start_face = 0;
  std::vector<float> features;  ///< A row for each flat face.
  std::vector<nn::Mark> marks;  ///< kOperations for each flat face.
};

struct Observation {
  std::shared_ptr<const TargetInput> target;
  std::vector<float> state;  ///< A row for each face.
  std::vector<nn::Mark> start_marks;
  std::vector<EndQuery> queries;
};

}  // namespace dexel::agent
