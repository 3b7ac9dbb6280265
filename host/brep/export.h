// A replayed design in the format that a file name asks for.
#pragma once

#include <filesystem>

#include "host/brep/modeler.h"
#include "host/support/context.h"

namespace dexel::cad {

/// Throws InputError unless the name ends in .step, .stp, .stl, .obj, .scad, .py or .json.
void check_export_name(const std::filesystem::path& path);

/// The bytes of a file with this lower-case extension. `shape` is the replayed `sequence`.
std::string export_design(Context& context, Modeler& modeler, const Sequence& sequence,
                          const Shape& shape, const std::string& extension);

RecordedProperties recorded_from(const Measures& measures);

/// Whether volume and area both agree to 1e-4. Nothing unless both are recorded.
std::optional<bool> matches_recorded(const Measures& measures, const RecordedProperties& recorded);

}  // namespace dexel::cad
