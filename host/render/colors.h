#pragma once

#include <cstdint>
#include <vector>

#include "host/solid/solid.h"

namespace dexel::render {

/// RGBA with red lowest.
inline constexpr std::uint32_t kDefaultColor = 0xFF48B8F0;

/// The colour of each primitive's faces. A cutter without one of its own takes the colour of what
/// it cuts, if that is all of one colour.
std::vector<std::uint32_t> face_colors(const Solid& solid);

}  // namespace dexel::render
