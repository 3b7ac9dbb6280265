// Small things to do with a mesh.
#pragma once

#include <cstdint>

#include "host/solid/mesh.h"

namespace dexel {

/// The number of a vertex, a triangle or a corner.
using Id = std::uint32_t;
inline constexpr Id kNoId = ~Id{0};

/// Keeps the mesh facing outward if the transform mirrors.
Mesh transformed(Mesh mesh, const Affine& transform);

/// Adds the shells of `more`.
void append(Mesh& mesh, const Mesh& more);

/// Counts space as often as the mesh winds around it.
double signed_volume(const Mesh& mesh);

/// Twice as long as the triangle's area.
inline Vec3 normal_of(const Mesh& mesh, const Triangle& t) {
  const Vec3 a = mesh.vertices[t[0]];
  return cross(mesh.vertices[t[1]] - a, mesh.vertices[t[2]] - a);
}

}  // namespace dexel
