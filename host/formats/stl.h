// STL, binary and ASCII.
#pragma once

#include <filesystem>
#include <string>

#include "host/solid/mesh.h"
#include "host/support/context.h"

namespace dexel {

/// The triangles as the file has them, each with vertices of its own. See repair().
Mesh read_stl(Context& context, const std::filesystem::path& path);

/// Binary STL.
std::string encode_stl(const Mesh& mesh);
void write_stl(const std::filesystem::path& path, const Mesh& mesh);

}  // namespace dexel
