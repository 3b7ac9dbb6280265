// Sequences as programs that a person can edit: millimetres, true arcs, parameters at the top.
#pragma once

#include <string>

#include "host/sequence/sequence.h"

namespace dexel::cad {

/// A Python script that leaves its solid in `result`.
std::string cadquery_script(const Sequence& sequence);

/// OpenSCAD has no splines and no taper: those become fine polylines and thin steps.
std::string openscad_script(const Sequence& sequence);

}  // namespace dexel::cad
