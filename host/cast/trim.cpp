#include "host/cast/trim.h"

#include <optional>

namespace dexel {
namespace {

using Facet = std::array<Vec3, 3>;

/// Keeps the side where `sign` * (p[axis] - limit) <= 0. The cut is capped with a fan, whose
/// triangles may overlap: their signs still add up to the right winding number.
std::vector<Facet> cut_by_plane(const std::vector<Facet>& facets, int axis, double limit,
                                double sign) {
  const auto is_kept = [&](Vec3 p) { return sign * (p[axis] - limit) <= 0; };
  // Both facets of an edge must get the same point, so it is always found from the kept end.
  const auto crossing = [&](Vec3 kept, Vec3 lost) {
    Vec3 p = kept + (lost - kept) * ((limit - kept[axis]) / (lost[axis] - kept[axis]));
    p[axis] = limit;
    return p;
  };
  std::vector<Facet> result;
  std::optional<Vec3> hub;
  for (const Facet& facet : facets) {
    std::vector<Vec3> outline;
    std::optional<Vec3> leaves;
    Vec3 returns;
    for (int k = 0; k < 3; ++k) {
      const Vec3 from = facet[k];
      const Vec3 to = facet[(k + 1) % 3];
      if (is_kept(from)) {
        outline.push_back(from);
      }
      if (is_kept(from) && !is_kept(to)) {
        leaves = outline.emplace_back(crossing(from, to));
      } else if (!is_kept(from) && is_kept(to)) {
        returns = outline.emplace_back(crossing(to, from));
      }
    }
    for (std::size_t k = 2; k < outline.size(); ++k) {
      result.push_back({outline[0], outline[k - 1], outline[k]});
    }
    if (leaves) {
      hub = hub.value_or(*leaves);
      result.push_back({*hub, returns, *leaves});
    }
  }
  return result;
}

}  // namespace

Mesh trim_to_box(const Mesh& mesh, const Affine& transform, const Box& box) {
  const bool mirrored = transform.determinant() < 0;
  std::vector<Facet> facets;
  for (const auto& [a, b, c] : mesh.triangles) {
    facets.push_back({transform(mesh.vertices[a]), transform(mesh.vertices[mirrored ? c : b]),
                      transform(mesh.vertices[mirrored ? b : c])});
  }
  for (int axis = 0; axis < 3; ++axis) {
    facets = cut_by_plane(cut_by_plane(facets, axis, box.min[axis], -1), axis, box.max[axis], 1);
  }
  Mesh result;
  for (const Facet& facet : facets) {
    const auto first = static_cast<std::uint32_t>(result.vertices.size());
    result.vertices.insert(result.vertices.end(), facet.begin(), facet.end());
    result.triangles.push_back({first, first + 1, first + 2});
  }
  return result;
}

}  // namespace dexel
