// Face graphs in the Gym's two formats: NetworkX's node-link layout, in centimetres.
#pragma once

#include "host/gym/environment.h"
#include "host/support/json.h"

namespace dexel::cad {

enum class GraphFormat { kPerFace, kPerExtrude };

struct GraphStyle {
  GraphFormat format = GraphFormat::kPerFace;
  /// Ids are whole numbers as text if this is empty, and otherwise UUIDs that depend on it.
  std::string uuid_scope{};
  /// If set, each node is labelled with the extrude of this state that made it.
  const Environment::State* labels = nullptr;
};

Json graph_json(Modeler& modeler, const Shape& shape, const FaceGraph& graph,
                const GraphStyle& style);

std::string node_id(const Face& face, const GraphStyle& style);

/// The faces that the extrude with this number left: start faces, then sides, then end faces.
Json extrude_faces_json(const FaceGraph& graph, int feature);

}  // namespace dexel::cad
