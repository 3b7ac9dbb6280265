// The files that the Gym hands out. All are in centimetres, like the rest of its protocol.
#pragma once

#include "host/gym/graph_json.h"
#include "host/gym/io.h"

namespace dexel::cad {

/// `extension` is ".stl" or ".obj".
std::string gym_mesh_file(Modeler& modeler, const Shape& shape, const std::string& extension);

std::string sketch_dxf(const Sketch& sketch);
std::string sketch_png(const Sketch& sketch);

/// A graph of the design after each step, as <stem>_0000.json and so on. In the PerFace format
/// the steps are face extrusions, which <stem>_sequence.json lists.
std::vector<NamedFile> graph_sequence_files(Device& device, Modeler& modeler,
                                            const Environment::State& state,
                                            const std::string& stem, GraphFormat format,
                                            bool labels);

}  // namespace dexel::cad
