#include "host/optimize/face_moves.h"

#include "host/optimize/rounding.h"

namespace dexel::optimize {

FaceMoves::FaceMoves(Tree anchor, const Problem& problem)
    : anchor_(std::move(anchor)),
      dimensions_(problem.dimensions()),
      span_(kSpan * problem.pitch()) {
  for_each_primitive(anchor_, [&](Tree& leaf, int /*sign*/) {
    for (const Face& face : faces_of(std::exchange(leaf.polytope, {}), primitive_bounds(problem))) {
      if (face.is_of_bounds) {
        continue;
      }
      Hinge hinge = {mean_of(face.corners), face.plane.normal, tangents(face.plane.normal)};
      for (Vec3& tilt : hinge.tilts) {
        double reach = 3 * problem.pitch();
        for (const Vec3& corner : face.corners) {
          reach = std::max(reach, std::abs(dot(corner - hinge.middle, tilt)));
        }
        tilt = tilt * (span_ / reach);
      }
      hinges_.push_back(hinge);
      leaf.polytope.push_back(face.plane);
    }
  });
}

Vec3 FaceMoves::tilted_normal(const std::vector<double>& x, size_t face) const {
  Vec3 normal = hinges_[face].normal;
  for (size_t i = 1; i < dimensions_; ++i) {
    normal = normal + hinges_[face].tilts[i - 1] * (x[face * dimensions_ + i] - 0.5);
  }
  return normal;
}

Tree FaceMoves::tree(const std::vector<double>& x) const {
  Tree moved = anchor_;
  size_t face = 0;
  for_each_primitive(moved, [&](Tree& leaf, int /*sign*/) {
    for (HalfSpace& space : leaf.polytope) {
      space.normal = normalized(tilted_normal(x, face));
      space.offset =
          dot(space.normal, hinges_[face].middle) + span_ * (x[face * dimensions_] - 0.5);
      ++face;
    }
  });
  return moved;
}

std::vector<double> FaceMoves::pull_back(const std::vector<double>& x, const SoftTree& soft,
                                         const TreeGradient& gradient) const {
  std::vector<double> slopes(variables());
  for (size_t face = 0; face < hinges_.size(); ++face) {
    const float* origin = soft.leaves[soft.planes[face].leaf].origin;
    const auto [by_x, by_y, by_z, by_offset] = gradient[face];
    const Vec3 lever = hinges_[face].middle - Vec3{origin[0], origin[1], origin[2]};
    const Vec3 by_normal = Vec3{by_x, by_y, by_z} + lever * by_offset;
    const Vec3 tilted = tilted_normal(x, face);
    const Vec3 across = by_normal - tilted * (dot(by_normal, tilted) / dot(tilted, tilted));
    slopes[face * dimensions_] = by_offset * span_;
    for (size_t i = 1; i < dimensions_; ++i) {
      slopes[face * dimensions_ + i] = dot(across, hinges_[face].tilts[i - 1]) / length(tilted);
    }
  }
  return slopes;
}

}  // namespace dexel::optimize
