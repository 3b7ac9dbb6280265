#include "host/reconstruct/target.h"

#include <fmt/core.h>

#include <algorithm>

#include "host/brep/load.h"

namespace dexel::reconstruct {
namespace {

constexpr double kAngle = 2e-6;
constexpr size_t kMostFaces = 10000;
constexpr size_t kMostDirections = 400;
constexpr size_t kMostAxes = 24;

bool is_along(Vec3 first, Vec3 second) {
  return length(cross(first, second)) < kAngle;
}

/// Of a direction's two senses, the one whose largest component is positive.
Vec3 upright(Vec3 direction) {
  int largest = 0;
  for (int axis = 0; axis < 3; ++axis) {
    direction[axis] = std::abs(direction[axis]) < 1e-9 ? 0 : direction[axis];
    largest = std::abs(direction[axis]) > std::abs(direction[largest]) + 1e-9 ? axis : largest;
  }
  return normalized(direction) * (direction[largest] < 0 ? -1 : 1);
}

/// The largest faces come first, since their directions are the most accurate.
std::vector<Vec3> directions_of(const cad::FaceGraph& graph) {
  std::vector<std::pair<double, Vec3>> found;
  for (const cad::Face& face : graph.faces) {
    if (face.planar) {
      found.emplace_back(face.area_mm2, face.normal);
    } else if (const auto cylinder = cylinder_of(face)) {
      found.emplace_back(face.area_mm2, cylinder->axis);
    }
  }
  std::ranges::stable_sort(found, std::greater<>(), &std::pair<double, Vec3>::first);
  for (const cad::Edge& edge : graph.edges) {
    const cad::Face& first = graph.faces[edge.faces[0]];
    const cad::Face& second = graph.faces[edge.faces[1]];
    if (first.planar && second.planar && length(cross(first.normal, second.normal)) > 1e-2) {
      found.emplace_back(0, normalized(cross(first.normal, second.normal)));
    }
  }
  std::vector<Vec3> directions;
  for (const auto& entry : found) {
    if (directions.size() < kMostDirections &&
        std::ranges::none_of(directions, [&](Vec3 old) { return is_along(old, entry.second); })) {
      directions.push_back(upright(entry.second));
    }
  }
  return directions.empty() ? std::vector<Vec3>{{0, 0, 1}} : directions;
}

/// How much of the faces that are not `done` the direction explains.
double merit_of(const cad::FaceGraph& graph, Vec3 direction, const std::vector<bool>& done) {
  double merit = 0;
  for (size_t i = 0; i < graph.faces.size(); ++i) {
    const cad::Face& face = graph.faces[i];
    const double weight = is_cap(face, direction)     ? 1.5
                          : !is_wall(face, direction) ? 0
                                                      : (face.planar ? 1 : 2);
    merit += done[i] ? 0 : weight * std::sqrt(std::abs(face.area_mm2));
  }
  return merit;
}

/// A greedy cover of the faces, and then the other directions by merit.
std::vector<Vec3> ranked_directions(Target& target) {
  std::vector<Vec3> left = directions_of(target.graph);
  std::vector<Vec3> ranked;
  const std::vector<bool> none(target.graph.faces.size());
  std::vector<bool> done = none;
  std::vector<double> merits;
  for (const Vec3 direction : left) {
    merits.push_back(merit_of(target.graph, direction, none));
  }
  for (bool covers = true; !left.empty() && ranked.size() < kMostAxes;) {
    std::ptrdiff_t best = 0;
    std::pair<double, double> most{-1, 0};
    for (std::ptrdiff_t i = 0; i < std::ssize(left); ++i) {
      const double fresh = covers ? merit_of(target.graph, left[i], done) : 0;
      if (fresh > most.first * (1 + 1e-6) ||
          (fresh >= most.first * (1 - 1e-6) && merits[i] > most.second * (1 + 1e-6))) {
        most = {fresh, merits[i]};
        best = i;
      }
    }
    covers = most.first > 0;
    target.needed_axes += covers ? 1 : 0;
    ranked.push_back(left[best]);
    left.erase(left.begin() + best);
    merits.erase(merits.begin() + best);
    for (size_t i = 0; i < done.size(); ++i) {
      const cad::Face& face = target.graph.faces[i];
      done[i] = done[i] || is_cap(face, ranked.back()) || is_wall(face, ranked.back());
    }
  }
  target.is_prismatic = std::ranges::count(done, false) == 0;
  return ranked;
}

/// The usual frame of the plane if a flat wall agrees with it, or else one along the largest wall.
cad::Frame sketch_frame(const cad::FaceGraph& graph, Vec3 direction) {
  cad::Frame frame = cad::frame_on_plane({}, direction);
  const cad::Face* largest = nullptr;
  for (const cad::Face& face : graph.faces) {
    if (!face.planar || !is_wall(face, direction)) {
      continue;
    }
    if (is_along(face.normal, frame.x_axis) || is_along(face.normal, frame.y_axis)) {
      return frame;
    }
    largest =
        largest == nullptr || face.area_mm2 > largest->area_mm2 * (1 + 1e-6) ? &face : largest;
  }
  if (largest != nullptr) {
    frame.x_axis = upright(cross(largest->normal, direction));
    frame.y_axis = cross(direction, frame.x_axis);
  }
  return frame;
}

/// Sketch coordinates are round numbers only if they are measured from a point of the design.
Vec3 anchor_of(const Target& target, const cad::Frame& main) {
  const auto is_world_axis = [](Vec3 v) {
    return std::max({v.x, v.y, v.z, -v.x, -v.y, -v.z}) == 1;
  };
  const Vec3 center = target.graph.bounds.center();
  if (is_world_axis(main.z_axis) && length(center) < 20 * target.size_mm) {
    return {};
  }
  const Vec3 diagonal = main.x_axis + main.y_axis * 1.3 + main.z_axis * 1000;
  std::optional<Vec3> lowest;
  for (const cad::Face& face : target.graph.faces) {
    for (const Vec3 vertex : face.vertices) {
      lowest = !lowest || dot(vertex - *lowest, diagonal) < 0 ? vertex : *lowest;
    }
  }
  return lowest.value_or(center);
}

double size_of(const cad::FaceGraph& graph) {
  double area = 0;
  double reach = 0;
  Vec3 mean;
  for (const cad::Face& face : graph.faces) {
    area += std::abs(face.area_mm2);
    mean = mean + face.point * std::abs(face.area_mm2);
  }
  for (const cad::Face& face : graph.faces) {
    for (const Vec3 vertex : face.vertices) {
      reach = std::max(reach, length(vertex - mean / area));
    }
  }
  return std::max(2 * reach, std::sqrt(area) / 2);
}

}  // namespace

std::optional<Cylinder> cylinder_of(const cad::Face& face) {
  const bool bulges = std::abs(face.max_curvature) > std::abs(face.min_curvature);
  const double curvature = bulges ? face.max_curvature : face.min_curvature;
  if (face.surface != cad::SurfaceType::kCylinder || curvature == 0) {
    return std::nullopt;
  }
  return Cylinder{face.point - face.normal / curvature,
                  bulges ? cross(face.normal, face.max_tangent) : face.max_tangent,
                  1 / std::abs(curvature)};
}

bool is_cap(const cad::Face& face, Vec3 direction) {
  return face.planar && is_along(face.normal, direction);
}

bool is_wall(const cad::Face& face, Vec3 direction) {
  using enum cad::SurfaceType;
  if (const auto cylinder = cylinder_of(face)) {
    return is_along(cylinder->axis, direction);
  }
  if (std::abs(dot(face.normal, direction)) > kAngle) {
    return false;
  }
  if (face.surface != kNurbs && face.surface != kEllipticalCylinder) {
    return face.surface == kPlane;
  }
  // Euler's formula for the curvature along the direction.
  const double share = dot(face.max_tangent, direction) * dot(face.max_tangent, direction);
  return std::abs(face.max_curvature) * share + std::abs(face.min_curvature) * (1 - share) <
         1e-6 + 1e-4 * (face.max_curvature - face.min_curvature);
}

cad::Profile cap_profile(const cad::Face& cap, const cad::Frame& frame) {
  // A face's own frame starts near the world's origin. From there, a slight tilt between the two
  // planes would move a far outline, so the map is pinned at the face.
  Affine2 map = change_of_frame(cap.planar->frame, frame);
  map.origin = frame.to_plane(cap.point) - map.linear(cap.planar->frame.to_plane(cap.point));
  return transformed(cap.planar->profile, map);
}

Box box_in(const Mesh& mesh, const cad::Frame& frame) {
  Box box;
  for (const Vec3 vertex : mesh.vertices) {
    const Vec2 flat = frame.to_plane(vertex);
    box.add(Vec3{flat.x, flat.y, frame.height_of(vertex)});
  }
  return box;
}

Mesh mesh_of(cad::Modeler& modeler, const cad::Shape& shape, double sag_mm) {
  try {
    return to_mesh(modeler, shape, sag_mm);
  } catch (const Interrupted&) {
    throw;
  } catch (const cad::ModelerTimeout&) {
    throw;
  } catch (const Error&) {
    // Where two borders of a face nearly touch, their chords can cross. Shorter ones may not.
    return to_mesh(modeler, shape, sag_mm / 20);
  }
}

Target study_faces(cad::Modeler& modeler, cad::Shape shape) {
  if (shape.faces.size() > kMostFaces) {
    throw InputError(fmt::format(
        "it has {} faces, and at most {} can be reconstructed; export its parts one by one",
        shape.faces.size(), kMostFaces));
  }
  Target target;
  target.graph = modeler.face_graph(shape);
  target.shape = std::move(shape);
  target.size_mm = size_of(target.graph);
  if (!(target.size_mm > 1e-3 && target.size_mm < 1e8)) {
    throw InputError("the part must be between a micrometre and 100 km across");
  }
  for (const Vec3 direction : ranked_directions(target)) {
    target.axes.push_back(sketch_frame(target.graph, direction));
  }
  const Vec3 anchor = anchor_of(target, target.axes.front());
  for (cad::Frame& frame : target.axes) {
    frame.origin = anchor;
  }
  target.snap_mm = 3 * cad::kFuzzMm + 2e-7 * target.size_mm;
  target.sag_mm = (target.is_prismatic ? 5e-5 : 3e-4) * target.size_mm;
  return target;
}

void add_mesh(cad::Modeler& modeler, Target& target) {
  target.mesh = mesh_of(modeler, target.shape, target.sag_mm);
  if (target.mesh.triangles.empty()) {
    throw InputError("the part has no volume");
  }
}

Target study(cad::Modeler& modeler, cad::Shape shape) {
  Target target = study_faces(modeler, std::move(shape));
  add_mesh(modeler, target);
  return target;
}

}  // namespace dexel::reconstruct
