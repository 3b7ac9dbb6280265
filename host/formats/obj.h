// Wavefront OBJ: vertices and faces only.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "host/solid/mesh.h"

namespace dexel {

/// All objects and groups as one mesh. `source` names the file in errors.
Mesh parse_obj(std::string_view text, const std::string& source);

std::string encode_obj(const Mesh& mesh);
void write_obj(const std::filesystem::path& path, const Mesh& mesh);

}  // namespace dexel
