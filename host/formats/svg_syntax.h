// The small languages inside SVG attributes: number lists, transforms and path data.
#pragma once

#include <string_view>
#include <vector>

#include "host/geometry/curves.h"
#include "host/geometry/resolution.h"

namespace dexel {

std::vector<double> parse_svg_numbers(std::string_view text);

Affine2 parse_svg_transform(std::string_view text);

/// One polyline for each subpath. A closed one ends on its first point.
std::vector<Polyline> parse_svg_path(std::string_view text, const Resolution& resolution);

}  // namespace dexel
