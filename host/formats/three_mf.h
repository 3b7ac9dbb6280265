// 3MF: the core specification, with model parts as in the production extension.
#pragma once

#include <filesystem>

#include "host/geometry/part.h"
#include "host/support/context.h"

namespace dexel {

/// The union of the build items, in millimetres. Each object's mesh is repaired once and shared
/// by its instances. In projects of PrusaSlicer and Bambu Studio, negative volumes are subtracted
/// and modifiers left out.
Part read_3mf(Context& context, const std::filesystem::path& path);

}  // namespace dexel
