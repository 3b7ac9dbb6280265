#include "host/optimize/polytope.h"

namespace dexel::optimize {

Polytope box_polytope(const Box& box) {
  Polytope polytope;
  for (int axis = 0; axis < 3; ++axis) {
    Vec3 normal;
    normal[axis] = 1;
    polytope.push_back({normal, box.max[axis]});
    polytope.push_back({-normal, -box.min[axis]});
  }
  return polytope;
}

Box enlarged(const Box& box, double margin) {
  return {box.min - Vec3{margin, margin, margin}, box.max + Vec3{margin, margin, margin}};
}

bool contains(const Polytope& polytope, Vec3 point) {
  return std::ranges::all_of(polytope,
                             [&](const HalfSpace& space) { return space.distance(point) <= 0; });
}

Vec3 mean_of(const Polygon& polygon) {
  Vec3 total;
  for (const Vec3& corner : polygon) {
    total = total + corner;
  }
  return total / static_cast<double>(polygon.size());
}

std::array<Vec3, 2> tangents(Vec3 normal) {
  const Vec3 level = cross({0, 0, 1}, normal);
  const Vec3 first = length(level) > 1e-12 ? normalized(level) : Vec3{1, 0, 0};
  return {first, cross(normal, first)};
}

Polygon clipped(const Polygon& polygon, const HalfSpace& space, double tolerance) {
  Polygon inside;
  inside.reserve(polygon.size() + 1);
  bool has_interior = false;
  for (size_t i = 0; i < polygon.size(); ++i) {
    const Vec3 from = polygon[i];
    const Vec3 to = polygon[i + 1 == polygon.size() ? 0 : i + 1];
    const double here = space.distance(from);
    const double there = space.distance(to);
    has_interior = has_interior || here < -tolerance;
    if (here <= tolerance) {
      inside.push_back(from);
    }
    if (std::min(here, there) < -tolerance && std::max(here, there) > tolerance) {
      inside.push_back(from + (to - from) * (here / (here - there)));
    }
  }
  return has_interior ? inside : Polygon();
}

std::vector<Face> faces_of(const Polytope& polytope, const Box& bounds) {
  Polytope all = box_polytope(bounds);
  all.insert(all.end(), polytope.begin(), polytope.end());
  const double reach = length(bounds.size());
  const double tolerance = 1e-11 * reach;
  std::vector<Face> faces;
  for (size_t i = 0; i < all.size(); ++i) {
    const auto [u, v] = tangents(all[i].normal);
    const Vec3 middle = bounds.center() - all[i].normal * all[i].distance(bounds.center());
    Polygon corners = {middle + (u + v) * reach, middle + (v - u) * reach, middle - (u + v) * reach,
                       middle + (u - v) * reach};
    for (size_t j = 0; j < all.size() && !corners.empty(); ++j) {
      // Of equal planes, the first one has the face.
      const bool is_equal = length(all[j].normal - all[i].normal) < 1e-11 &&
                            std::abs(all[j].offset - all[i].offset) <= tolerance;
      if (j < i || !is_equal) {
        corners = clipped(corners, all[j], tolerance);
      }
    }
    if (!corners.empty()) {
      faces.push_back({all[i], std::move(corners), i < 6});
    }
  }
  return faces;
}

Box bounds_of(const std::vector<Face>& faces) {
  Box box;
  for (const Face& face : faces) {
    for (const Vec3& corner : face.corners) {
      box.add(corner);
    }
  }
  return box;
}

}  // namespace dexel::optimize
