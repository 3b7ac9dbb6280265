#include "host/geometry/primitives.h"

#include "host/geometry/extrude.h"
#include "host/geometry/limits.h"
#include "host/geometry/triangulate.h"

namespace dexel {
namespace {

struct Ring {
  double radius;
  double z;
};

/// Joins circles about the z axis, given from the bottom up. A ring of no radius is one vertex.
Mesh stack(const std::vector<Ring>& rings, int segments) {
  const Outline circle = circle_outline(1, segments);
  const auto n = static_cast<Id>(segments);
  Mesh mesh;
  std::vector<Id> starts;
  for (const Ring& ring : rings) {
    starts.push_back(static_cast<Id>(mesh.vertices.size()));
    for (Id i = 0; i < (ring.radius > 0 ? n : 1); ++i) {
      mesh.vertices.push_back({circle[i].x * ring.radius, circle[i].y * ring.radius, ring.z});
    }
  }
  const auto at = [&](std::size_t ring, Id i) {
    return starts[ring] + (rings[ring].radius > 0 ? i % n : 0);
  };
  const auto add = [&](Id a, Id b, Id c) {
    if (a != b && b != c && c != a) {
      mesh.triangles.push_back({a, b, c});
    }
  };
  const std::size_t top = rings.size() - 1;
  for (std::size_t r = 0; r < top; ++r) {
    for (Id i = 0; i < n; ++i) {
      add(at(r, i), at(r, i + 1), at(r + 1, i + 1));
      add(at(r, i), at(r + 1, i + 1), at(r + 1, i));
    }
  }
  for (const Triangle& t : triangulate({circle})) {
    add(at(0, t[2]), at(0, t[1]), at(0, t[0]));
    add(at(top, t[0]), at(top, t[1]), at(top, t[2]));
  }
  mesh.convex = true;
  return mesh;
}

/// The grid's border points, counter-clockwise from the origin.
std::vector<Id> rim(Id columns, Id rows) {
  std::vector<Id> loop;
  loop.reserve(std::size_t{2} * (columns + rows));
  for (Id x = 0; x + 1 < columns; ++x) {
    loop.push_back(x);
  }
  for (Id y = 0; y + 1 < rows; ++y) {
    loop.push_back(y * columns + columns - 1);
  }
  for (Id x = columns - 1; x > 0; --x) {
    loop.push_back((rows - 1) * columns + x);
  }
  for (Id y = rows - 1; y > 0; --y) {
    loop.push_back(y * columns);
  }
  return loop;
}

}  // namespace

Outline circle_outline(double radius, int segments) {
  Outline outline;
  outline.reserve(static_cast<std::size_t>(segments));
  for (int i = 0; i < segments; ++i) {
    outline.push_back(direction(360.0 * i / segments) * radius);
  }
  return outline;
}

Mesh unit_cube() {
  return linear_extrude({{{{0, 0}, {1, 0}, {1, 1}, {0, 1}}}}, {});
}

Mesh unit_sphere(int segments) {
  const int count = (segments + 1) / 2;
  require_at_most(2.0 * segments * count, kMaxTriangles, "triangles");
  std::vector<Ring> rings;
  for (int i = count - 1; i >= 0; --i) {
    const Vec2 polar = direction(180 * (i + 0.5) / count);
    rings.push_back({polar.y, polar.x});
  }
  return stack(rings, segments);
}

Mesh unit_cylinder(int segments, double bottom_radius, double top_radius) {
  return stack({{bottom_radius, 0}, {top_radius, 1}}, segments);
}

Mesh terrain(const HeightMap& map, double floor) {
  require_at_most(4.0 * static_cast<double>(map.heights.size()), kMaxTriangles, "triangles");
  const auto columns = static_cast<Id>(map.columns);
  const auto rows = static_cast<Id>(map.rows);
  Mesh mesh;
  const auto add_vertex = [&](Vec3 p) {
    mesh.vertices.push_back(p);
    return static_cast<Id>(mesh.vertices.size() - 1);
  };
  for (Id y = 0; y < rows; ++y) {
    for (Id x = 0; x < columns; ++x) {
      add_vertex({1.0 * x, 1.0 * y, map.heights[y * map.columns + x]});
    }
  }
  for (Id y = 0; y + 1 < rows; ++y) {
    for (Id x = 0; x + 1 < columns; ++x) {
      const Id first = y * columns + x;
      const std::array<Id, 4> cell{first, first + 1, first + columns + 1, first + columns};
      double sum = 0;
      for (const Id corner : cell) {
        sum += map.heights[corner];
      }
      const Id middle = add_vertex({x + 0.5, y + 0.5, sum / 4});
      for (Id i = 0; i < 4; ++i) {
        mesh.triangles.push_back({cell[i], cell[(i + 1) % 4], middle});
      }
    }
  }
  const std::vector<Id> top = rim(columns, rows);
  const Id hub = add_vertex({(columns - 1) / 2.0, (rows - 1) / 2.0, floor});
  for (const Id i : top) {
    add_vertex({mesh.vertices[i].x, mesh.vertices[i].y, floor});
  }
  for (Id i = 0; i < top.size(); ++i) {
    const auto j = static_cast<Id>((i + 1) % top.size());
    mesh.triangles.push_back({hub + 1 + i, hub + 1 + j, top[j]});
    mesh.triangles.push_back({hub + 1 + i, top[j], top[i]});
    mesh.triangles.push_back({hub, hub + 1 + j, hub + 1 + i});
  }
  return mesh;
}

}  // namespace dexel
