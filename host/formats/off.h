// The text form of Geomview's OFF.
#pragma once

#include <string>
#include <string_view>

#include "host/solid/mesh.h"

namespace dexel {

/// Colours, normals and texture coordinates are skipped. `source` names the file in errors.
Mesh parse_off(std::string_view text, const std::string& source);

}  // namespace dexel
