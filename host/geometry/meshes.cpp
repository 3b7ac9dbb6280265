#include "host/geometry/meshes.h"

namespace dexel {

Mesh transformed(Mesh mesh, const Affine& transform) {
  for (Vec3& p : mesh.vertices) {
    p = transform(p);
  }
  if (transform.determinant() < 0) {
    for (Triangle& t : mesh.triangles) {
      std::swap(t[1], t[2]);
    }
  }
  return mesh;
}

void append(Mesh& mesh, const Mesh& more) {
  const auto first = static_cast<Id>(mesh.vertices.size());
  mesh.vertices.insert(mesh.vertices.end(), more.vertices.begin(), more.vertices.end());
  for (const Triangle& t : more.triangles) {
    mesh.triangles.push_back({first + t[0], first + t[1], first + t[2]});
  }
  mesh.convex = false;
}

double signed_volume(const Mesh& mesh) {
  double volume = 0;
  for (const Triangle& t : mesh.triangles) {
    volume += dot(mesh.vertices[t[0]] - mesh.vertices[0], normal_of(mesh, t));
  }
  return volume / 6;
}

}  // namespace dexel
