// Autodesk's Shape Manager text, as far as the Gym's sample targets need it.
#pragma once

#include <string_view>

#include "host/brep/shape.h"

namespace dexel::cad {

/// The format is not published, so only bodies with flat faces and straight edges are read, and
/// anything else is an InputError. Faces keep the file's order.
std::vector<Polyhedron> parse_smt(std::string_view text);

}  // namespace dexel::cad
