// The exact surface of a Boolean tree, as one watertight mesh.
#pragma once

#include "host/optimize/tree.h"

namespace dexel::optimize {

/// Convex pieces that cover the surface of the tree's part within `bounds` once. Their corners may
/// lie on each other's edges.
std::vector<Polygon> surface_pieces(const Tree& tree, const Box& bounds);

double enclosed_volume(const std::vector<Polygon>& pieces);
double enclosed_volume(const Mesh& mesh);

/// Joins the pieces, so that each edge is used once in each direction.
Mesh stitched(const std::vector<Polygon>& pieces);

/// The vertices of each connected solid in the mesh, largest volume first. Cavities are not listed.
std::vector<std::vector<Vec3>> separate_solids(const Mesh& mesh);

/// The surface where the density, interpolated between element centres, is `level`. It
/// encloses exactly the centres whose density is higher. `bias` moves it outwards, by that share
/// of the way to the next centre.
Mesh contour(const Problem& problem, const std::vector<float>& density, float level,
             double bias = 0);

}  // namespace dexel::optimize
