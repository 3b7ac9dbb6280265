// Opens a mesh file of any supported format, and repairs it.
#pragma once

#include <filesystem>

#include "host/geometry/part.h"
#include "host/support/context.h"

namespace dexel {

bool is_mesh_file(const std::filesystem::path& path);

/// Repairs become warnings that start with `source`.
Part repaired_part(Context& context, Mesh mesh, const std::string& source);

/// Repairs become warnings. Throws an InputError if the file has no triangles.
Part load_mesh_file(Context& context, const std::filesystem::path& path);

}  // namespace dexel
