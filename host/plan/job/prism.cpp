#include "host/plan/job/prism.h"

#include <algorithm>

namespace dexel::plan {
namespace {

bool separates(Vec3 axis, const Prism& a, const Prism& b) {
  const auto height = [&](Vec3 corner) { return dot(axis, corner); };
  return height(std::ranges::max(a.corners, {}, height)) <
         height(std::ranges::min(b.corners, {}, height)) + 0.05;
}

}  // namespace

Prism::Prism(const Part& part, const Piece& piece) {
  auto [bottom, top] = faces_of(part, piece);
  faces = {{bottom.rbegin(), bottom.rend()}, top};
  for (std::size_t i = 0; i < top.size(); ++i) {
    const std::size_t next = (i + 1) % top.size();
    faces.push_back({bottom[i], bottom[next], top[next], top[i]});
  }
  for (std::vector<Vec3>& face : faces) {
    std::ranges::transform(face, face.begin(), *part.place);
    Vec3 area;
    for (std::size_t i = 1; i + 1 < face.size(); ++i) {
      area = area + cross(face[i] - face[0], face[i + 1] - face[0]);
    }
    normals.push_back(length(area) > 0 ? normalized(area) : area);
  }
  corners = faces[0];
  corners.insert(corners.end(), faces[1].begin(), faces[1].end());
}

std::optional<Vec3> separating_axis(const Prism& a, const Prism& b) {
  for (const auto& [prism, sense] : {std::pair(&a, 1.0), {&b, -1.0}}) {
    for (const Vec3& normal : prism->normals) {
      if (length(normal) > 0 && separates(normal * sense, a, b)) {
        return normal * sense;
      }
    }
  }
  // Boards that cross at an angle are parted only by a plane along an edge of each.
  const Vec3 skew = cross(a.corners[1] - a.corners[0], b.corners[1] - b.corners[0]);
  for (const double sense : {1.0, -1.0}) {
    if (length(skew) > 1e-6 && separates(normalized(skew) * sense, a, b)) {
      return normalized(skew) * sense;
    }
  }
  return std::nullopt;
}

}  // namespace dexel::plan
