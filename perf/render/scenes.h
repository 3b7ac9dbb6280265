// Generated scenes of the kind and size of those in the hashed CSG paper.
#pragma once

#include "host/solid/solid.h"

namespace dexel::scenes {

/// Universal joints of 23 primitives each, packed in a box.
Solid cardans(int across, int deep, int high);
/// A cube less 2,500 fine spheres.
Solid cheese();
/// 345 large spheres under unions, intersections and differences.
Solid spheres();
/// A cube less 8,500 small ones.
Solid cubes();
/// A plate less `count` lenses, each the intersection of two spheres.
Solid lenses(int count);

}  // namespace dexel::scenes
