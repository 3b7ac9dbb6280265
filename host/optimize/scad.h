// A design as an OpenSCAD program.
#pragma once

#include "host/optimize/analysis.h"

namespace dexel::optimize {

/// The file beside the program from which it imports the model of region `number`.
std::string region_file_name(const Problem& problem, size_t number);

/// A design without a tree imports `mesh_file`.
std::string scad_program(const Problem& problem, const Outcome& outcome,
                         const std::string& mesh_file);

}  // namespace dexel::optimize
