// The Fusion 360 Gallery's reconstruction format: JSON, in centimetres and radians.
#pragma once

#include <filesystem>
#include <string>

#include "host/sequence/json_value.h"
#include "host/sequence/sequence.h"

namespace dexel::cad {

inline constexpr size_t kMaxExtrudes = 5000;

/// Errors name the file and the entity. Loops and extents are checked by `features_of`.
Sequence read_sequence(Context& context, const std::filesystem::path& path);
Sequence parse_sequence(const JsonValue& design);

/// The .json files directly in a folder, sorted. Throws InputError if there is none.
std::vector<std::filesystem::path> sequence_files(const std::filesystem::path& folder);

/// With drawn curves and reference planes, as Fusion's importer for the Gallery expects them.
std::string sequence_text(const Sequence& sequence);

// Parts of a design, which the Gym's protocol also carries.

Frame parse_frame(const JsonValue& transform);
Profile parse_profile(const std::string& id, const JsonValue& profile);
/// One entry of a sketch's `curves`. Nothing if it is a construction curve.
std::optional<Curve> parse_drawn_curve(const JsonValue& sketch, const std::string& id);
/// All of them, without the construction curves.
std::vector<Curve> parse_drawn_curves(const JsonValue& sketch);
/// A sketch that has only profiles is drawn as their curves, each once.
Sketch with_drawn_curves(Sketch sketch);
Json profiles_json(const std::vector<Profile>& profiles);

}  // namespace dexel::cad
