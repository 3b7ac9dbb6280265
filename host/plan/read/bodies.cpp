#include "host/plan/read/bodies.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace dexel::plan {
namespace {

constexpr std::size_t kMostPlanes = 32;
constexpr double kFlatMm = 0.01;

void add_plane(std::vector<HalfSpace>& planes, const HalfSpace& plane) {
  if (std::ranges::none_of(planes, [&](const HalfSpace& known) {
        return length(known.normal - plane.normal) < 1e-4 &&
               std::abs(known.offset - plane.offset) < 10 * kFlatMm;
      })) {
    planes.push_back(plane);
  }
}

bool holds(const std::vector<HalfSpace>& planes, Vec3 point) {
  return std::ranges::all_of(planes,
                             [&](const HalfSpace& plane) { return plane.height(point) < kFlatMm; });
}

Box box_of(const Body& body) {
  Box box;
  for (const Vec3& corner : body.corners) {
    box.add(corner);
  }
  return box;
}

bool boxes_overlap(const Body& a, const Body& b) {
  const Vec3 size = overlap(box_of(a), box_of(b)).size();
  return std::min({size.x, size.y, size.z}) > kFlatMm;
}

/// Has no corners if the half-spaces leave no volume.
Body convex_body(const std::vector<HalfSpace>& planes) {
  Body body;
  body.convex = true;
  for (std::size_t i = 0; i < planes.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      for (std::size_t k = 0; k < j; ++k) {
        const Affine rows{{planes[i].normal, planes[j].normal, planes[k].normal}, {}};
        if (std::abs(rows.determinant()) < 1e-4) {
          continue;
        }
        const Vec3 point = rows.inverse()({planes[i].offset, planes[j].offset, planes[k].offset});
        if (holds(planes, point) && std::ranges::none_of(body.corners, [&](Vec3 known) {
              return length(known - point) < 3 * kFlatMm;
            })) {
          body.corners.push_back(point);
        }
      }
    }
  }
  for (const HalfSpace& plane : planes) {
    const auto on_it =
        std::ranges::count_if(body.corners, [&](Vec3 p) { return plane.height(p) > -3 * kFlatMm; });
    if (on_it == std::ssize(body.corners)) {
      return {};
    }
    if (on_it >= 3) {
      add_plane(body.planes, plane);
    }
  }
  return body;
}

Body clipped(const Body& body, std::vector<HalfSpace> planes) {
  planes.insert(planes.begin(), body.planes.begin(), body.planes.end());
  Body result = convex_body(planes);
  result.machined = body.machined;
  return result;
}

void find_planes(Body& body) {
  std::vector<std::pair<double, HalfSpace>> faces;
  for (const Triangle& t : body.triangles) {
    const Vec3 area =
        cross(body.corners[t[1]] - body.corners[t[0]], body.corners[t[2]] - body.corners[t[0]]);
    if (length(area) > kFlatMm) {
      faces.emplace_back(length(area),
                         HalfSpace{normalized(area), dot(normalized(area), body.corners[t[0]])});
    }
  }
  std::ranges::stable_sort(faces, std::greater{}, [](const auto& face) { return face.first; });
  for (std::size_t f = 0; f < faces.size() && body.planes.size() <= kMostPlanes; ++f) {
    add_plane(body.planes, faces[f].second);
  }
  body.convex =
      body.planes.size() <= kMostPlanes &&
      std::ranges::all_of(body.corners, [&](Vec3 corner) { return holds(body.planes, corner); });
}

std::vector<Body> shells_of(const Primitive& primitive) {
  const Mesh& mesh = *primitive.mesh;
  std::vector<std::uint32_t> leader(mesh.vertices.size());
  std::iota(leader.begin(), leader.end(), 0);
  const auto find = [&](std::uint32_t v) {
    while (leader[v] != v) {
      v = leader[v] = leader[leader[v]];
    }
    return v;
  };
  for (const Triangle& t : mesh.triangles) {
    leader[find(t[1])] = find(t[0]);
    leader[find(t[2])] = find(t[0]);
  }
  std::map<std::uint32_t, Body> shells;
  std::vector<std::uint32_t> local(mesh.vertices.size());
  for (std::uint32_t v = 0; v < mesh.vertices.size(); ++v) {
    std::vector<Vec3>& corners = shells[find(v)].corners;
    local[v] = static_cast<std::uint32_t>(corners.size());
    corners.push_back(primitive.transform(mesh.vertices[v]));
  }
  const int swap = primitive.transform.determinant() < 0 ? 1 : 0;
  for (const Triangle& t : mesh.triangles) {
    shells[find(t[0])].triangles.push_back({local[t[0]], local[t[1 + swap]], local[t[2 - swap]]});
  }
  std::vector<Body> bodies;
  for (auto& [first, body] : shells) {
    find_planes(body);
    if (body.planes.size() >= 4) {
      bodies.push_back(std::move(body));
    }
  }
  return bodies;
}

/// A cutter that reaches into a convex body through one face only is a saw cut.
void subtract(const Body& cutter, Body& body) {
  if (!boxes_overlap(cutter, body)) {
    return;
  }
  if (!cutter.convex || !body.convex) {
    body.machined = true;
    return;
  }
  if (clipped(body, cutter.planes).corners.empty()) {
    return;
  }
  for (const HalfSpace& plane : cutter.planes) {
    const Body offcut = clipped(body, {plane});
    if (std::ranges::all_of(offcut.corners,
                            [&](Vec3 corner) { return holds(cutter.planes, corner); })) {
      body = clipped(body, {{-plane.normal, -plane.offset}});
      return;
    }
  }
  body.machined = true;
}

std::vector<Body> intersect(const std::vector<Body>& bodies, const std::vector<Body>& others) {
  std::vector<Body> result;
  for (const Body& body : bodies) {
    for (const Body& other : others) {
      if (body.convex && other.convex && boxes_overlap(body, other)) {
        result.push_back(clipped(body, other.planes));
      } else if (boxes_overlap(body, other)) {
        result.push_back(body);
        result.back().machined = true;
        break;
      }
    }
  }
  return result;
}

}  // namespace

std::vector<Body> bodies_of(const Solid& solid) {
  std::vector<std::vector<Body>> of_node;
  for (const Node& node : solid.nodes()) {
    std::vector<Body> bodies;
    if (node.operation == Operation::kPrimitive) {
      bodies = shells_of(solid.primitives()[node.primitive]);
    }
    for (const NodeId& child : node.children) {
      std::vector<Body> others = std::move(of_node[child]);
      if (node.operation == Operation::kUnion || &child == node.children.data()) {
        std::ranges::move(others, std::back_inserter(bodies));
      } else if (node.operation == Operation::kIntersection) {
        bodies = intersect(bodies, others);
      } else {
        for (const Body& cutter : others) {
          std::ranges::for_each(bodies, [&](Body& body) { subtract(cutter, body); });
        }
      }
    }
    std::erase_if(bodies, [](const Body& body) { return body.corners.empty(); });
    of_node.push_back(std::move(bodies));
  }
  return of_node.empty() ? std::vector<Body>() : std::move(of_node.back());
}

}  // namespace dexel::plan
