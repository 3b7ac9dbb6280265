// Cuts each primitive's faces along the other primitives, and keeps the pieces that have the solid
// on exactly one side.
#include "host/optimize/surface.h"

namespace dexel::optimize {
namespace {

struct Operand {
  const Tree* leaf;
  Polytope planes;  ///< Of a convex operand's faces.
  std::vector<Face> faces;
  std::vector<Box> face_boxes;
  Box box;
};

Box box_around(const Polygon& polygon, double margin) {
  Box box;
  for (const Vec3& corner : polygon) {
    box.add(corner);
  }
  return enlarged(box, margin);
}

std::vector<Face> triangle_faces(const Mesh& mesh) {
  std::vector<Face> faces;
  for (const auto& [a, b, c] : mesh.triangles) {
    const Polygon corners = {mesh.vertices[a], mesh.vertices[b], mesh.vertices[c]};
    const Vec3 area = cross(corners[1] - corners[0], corners[2] - corners[0]);
    if (length(area) > 0) {
      faces.push_back({{normalized(area), dot(normalized(area), corners[0])}, corners});
    }
  }
  return faces;
}

/// By the faces that a ray crosses, in a direction that no model favours.
bool winds_around(const std::vector<Face>& triangles, Vec3 point) {
  const Vec3 ray = {0.5376671395461, 0.8338850145951, 0.1247213595499};
  int winding = 0;
  for (const auto& [plane, corners, is_of_bounds] : triangles) {
    const double facing = dot(plane.normal, ray);
    bool is_hit = plane.distance(point) * facing < 0;
    for (int i = 0; is_hit && i < 3; ++i) {
      is_hit = dot(cross(corners[i] - point, corners[(i + 1) % 3] - point), ray) * facing > 0;
    }
    winding += is_hit ? (facing > 0 ? 1 : -1) : 0;
  }
  return winding > 0;
}

class SurfaceFinder {
 public:
  SurfaceFinder(const Tree& tree, const Box& bounds)
      : tree_(Tree::of(Operation::kIntersection, {Tree::primitive(box_polytope(bounds)), tree})),
        tolerance_(1e-11 * length(bounds.size())) {
    const Box outer = enlarged(bounds, 0.01 * length(bounds.size()));
    for_each_primitive(tree_, [&](Tree& leaf, int /*sign*/) {
      Operand& operand = operands_.emplace_back();
      operand.leaf = &leaf;
      operand.faces = leaf.mesh ? triangle_faces(*leaf.mesh) : faces_of(leaf.polytope, outer);
      operand.box = enlarged(bounds_of(operand.faces), 1000 * tolerance_);
      for (const Face& face : operand.faces) {
        operand.planes.push_back(face.plane);
        operand.face_boxes.push_back(box_around(face.corners, tolerance_));
      }
    });
  }

  std::vector<Polygon> pieces() const {
    std::vector<Polygon> found;
    for (size_t owner = 0; owner < operands_.size(); ++owner) {
      for (const Face& face : operands_[owner].faces) {
        for (Polygon& piece : face.is_of_bounds ? std::vector<Polygon>() : cut_up(face, owner)) {
          const int facing = surface_facing(mean_of(piece), face.plane.normal, owner);
          if (facing < 0) {
            std::ranges::reverse(piece);
          }
          if (facing != 0) {
            found.push_back(std::move(piece));
          }
        }
      }
    }
    return found;
  }

 private:
  bool lies_on(const Polygon& polygon, const HalfSpace& plane) const {
    return std::ranges::all_of(
        polygon, [&](Vec3 corner) { return std::abs(plane.distance(corner)) <= tolerance_; });
  }

  /// Splits off the parts outside a convex operand, unless all of the polygon is.
  void cut_convex(Polygon polygon, const Polytope& planes, std::vector<Polygon>& out) const {
    Polygon inside = polygon;
    for (size_t i = 0; i < planes.size() && !inside.empty(); ++i) {
      inside = lies_on(polygon, planes[i]) ? inside : clipped(inside, planes[i], tolerance_);
    }
    for (size_t i = 0; i < planes.size() && !inside.empty(); ++i) {
      split_off(polygon, planes[i], out);
    }
    out.push_back(std::move(polygon));
  }

  /// If the plane crosses the polygon, moves the part in front of it to `out`.
  void split_off(Polygon& polygon, const HalfSpace& plane, std::vector<Polygon>& out) const {
    Polygon front = clipped(polygon, plane.opposite(), tolerance_);
    Polygon back = front.empty() ? Polygon() : clipped(polygon, plane, tolerance_);
    if (!back.empty()) {
      polygon = std::move(back);
      out.push_back(std::move(front));
    }
  }

  /// Splits the polygon by the plane of each triangle that may touch it.
  void cut_by_mesh(Polygon polygon, const HalfSpace& plane, const Operand& operand,
                   std::vector<Polygon>& out) const {
    std::vector<Polygon> parts = {std::move(polygon)};
    const Box whole = box_around(parts[0], tolerance_);
    for (size_t i = 0; i < operand.faces.size(); ++i) {
      const Box& near = operand.face_boxes[i];
      const auto is_beyond = [&](double side) {
        return std::ranges::all_of(operand.faces[i].corners, [&](Vec3 corner) {
          return side * plane.distance(corner) > tolerance_;
        });
      };
      if (overlap(whole, near).empty() || is_beyond(1) || is_beyond(-1)) {
        continue;
      }
      std::vector<Polygon> fronts;
      for (Polygon& part : parts) {
        if (!overlap(box_around(part, tolerance_), near).empty()) {
          split_off(part, operand.planes[i], fronts);
        }
      }
      std::ranges::move(fronts, std::back_inserter(parts));
    }
    std::ranges::move(parts, std::back_inserter(out));
  }

  std::vector<Polygon> cut_up(const Face& face, size_t owner) const {
    std::vector<Polygon> parts = {face.corners};
    const Box whole = box_around(face.corners, 0);
    for (size_t other = 0; other < operands_.size(); ++other) {
      const Operand& operand = operands_[other];
      if (other == owner || overlap(whole, operand.box).empty()) {
        continue;
      }
      for (Polygon& part : std::exchange(parts, {})) {
        if (overlap(box_around(part, 0), operand.box).empty()) {
          parts.push_back(std::move(part));
        } else if (operand.leaf->mesh) {
          cut_by_mesh(std::move(part), face.plane, operand, parts);
        } else {
          cut_convex(std::move(part), operand.planes, parts);
        }
      }
    }
    return parts;
  }

  /// Bit 0 tells whether a node holds the point behind a piece, and bit 1 the point in front.
  static int combine_sides(const Tree& tree, const int*& sides) {
    if (tree.is_primitive()) {
      return *sides++;
    }
    int result = 0;
    for (size_t i = 0; i < tree.children.size(); ++i) {
      const int child = combine_sides(tree.children[i], sides);
      result = i == 0 || tree.operation == Operation::kUnion
                   ? result | child
                   : result & (tree.operation == Operation::kDifference ? ~child : child);
    }
    return result;
  }

  /// 1 if the solid lies just behind the point, −1 if just in front, and 0 if it has no surface
  /// there. Where operands share a face, the first of them owns it.
  int surface_facing(Vec3 point, Vec3 normal, size_t owner) const {
    const Vec3 step = normal * (10 * tolerance_);
    std::vector<int> sides(operands_.size());
    for (size_t i = 0; i < operands_.size(); ++i) {
      const Operand& operand = operands_[i];
      const auto holds = [&](Vec3 at) {
        return operand.leaf->mesh ? winds_around(operand.faces, at) : contains(operand.planes, at);
      };
      if (i == owner) {
        sides[i] = 1;
      } else if (!overlap({point, point}, operand.box).empty()) {
        sides[i] = (holds(point - step) ? 1 : 0) | (holds(point + step) ? 2 : 0);
      }
      if (i < owner && (sides[i] == 1 || sides[i] == 2)) {
        return 0;
      }
    }
    const int* next = sides.data();
    const int solid = combine_sides(tree_, next);
    return (solid & 1) - (solid >> 1);
  }

  Tree tree_;
  double tolerance_;
  std::vector<Operand> operands_;
};

}  // namespace

std::vector<Polygon> surface_pieces(const Tree& tree, const Box& bounds) {
  return SurfaceFinder(tree, bounds).pieces();
}

double enclosed_volume(const std::vector<Polygon>& pieces) {
  double volume = 0;
  for (const Polygon& piece : pieces) {
    for (size_t i = 2; i < piece.size(); ++i) {
      volume += dot(piece[0], cross(piece[i - 1], piece[i])) / 6;
    }
  }
  return volume;
}

double enclosed_volume(const Mesh& mesh) {
  double volume = 0;
  for (const auto& [a, b, c] : mesh.triangles) {
    volume += dot(mesh.vertices[a], cross(mesh.vertices[b], mesh.vertices[c])) / 6;
  }
  return volume;
}

}  // namespace dexel::optimize
