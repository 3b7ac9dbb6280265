#pragma once

#include <string>

#include "host/sequence/sequence.h"

namespace dexel::reconstruct {

/// The sequence's CadQuery script, with a check after each join and cut. A rebuilt part's extrudes
/// share curved faces far more often than a designer's do, and CadQuery's Booleans can fail there.
std::string verified_script(const cad::Sequence& sequence);

}  // namespace dexel::reconstruct
