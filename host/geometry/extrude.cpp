#include "host/geometry/extrude.h"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <numeric>

#include "host/geometry/limits.h"
#include "host/geometry/triangulate.h"
#include "include/dexel/error.h"

namespace dexel {
namespace {

/// A shape's points in one list, in the order that `triangulate` counts them.
struct Profile {
  std::vector<Vec2> points;
  std::vector<Id> next;
  std::vector<bool> in_hole;

  explicit Profile(const Shape& shape) {
    for (const Outline& outline : shape.outlines) {
      const std::size_t first = points.size();
      points.insert(points.end(), outline.begin(), outline.end());
      in_hole.resize(points.size(), signed_area(outline) < 0);
      for (std::size_t i = 1; i <= outline.size(); ++i) {
        next.push_back(static_cast<Id>(first + i % outline.size()));
      }
    }
  }

  Id size() const { return static_cast<Id>(points.size()); }
};

/// Closes a sweep whose first copy of the shape starts at vertex 0 and whose last at `last`.
void add_ends(Mesh& mesh, const Shape& shape, Id last) {
  for (const Triangle& t : triangulate(shape.outlines)) {
    mesh.triangles.push_back({t[2], t[1], t[0]});
    mesh.triangles.push_back({last + t[0], last + t[1], last + t[2]});
  }
}

Affine2 slice_transform(const LinearExtrusion& extrusion, int slice) {
  const double t = 1.0 * slice / extrusion.slices;
  return Affine2::scaling(Vec2{1, 1} * (1 - t) + extrusion.scale * t) *
         Affine2::rotation(-extrusion.twist_degrees * t);
}

/// Negative if `a` is the shorter across the plane, and zero if they agree to five digits.
int compare_spans(Vec3 a, Vec3 b) {
  const double first = length(Vec2{a.x, a.y});
  const double second = length(Vec2{b.x, b.y});
  if (2e5 * std::abs(first - second) <= first + second) {
    return 0;
  }
  return first < second ? -1 : 1;
}

void add_walls(Mesh& mesh, const Profile& profile, const LinearExtrusion& extrusion, int slice) {
  const Id low = static_cast<Id>(slice) * profile.size();
  const Id high = low + profile.size();
  const Vec3 step = extrusion.travel * (1.0 / extrusion.slices);
  // Where the top collapses to a line, the shorter diagonal would leave flaps of no thickness.
  const bool collapses =
      slice + 1 == extrusion.slices && (extrusion.scale.x == 0 || extrusion.scale.y == 0);
  const std::vector<Vec3>& v = mesh.vertices;
  for (Id i = 0; i < profile.size(); ++i) {
    const Id j = profile.next[i];
    const int order =
        compare_spans(v[high + j] - v[low + i] - step, v[high + i] - v[low + j] - step);
    const bool tie_rises = profile.in_hole[i] == (extrusion.twist_degrees <= 0);
    if ((order == 0 ? tie_rises : order < 0) != collapses) {
      mesh.triangles.push_back({low + i, low + j, high + j});
      mesh.triangles.push_back({low + i, high + j, high + i});
    } else {
      mesh.triangles.push_back({low + i, low + j, high + i});
      mesh.triangles.push_back({low + j, high + j, high + i});
    }
  }
}

/// The length of the path of a point at `radius`, seen from above: an arc, or under an even scale
/// a piece of an Archimedean spiral.
double twist_path_length(double radius, double radians, Vec2 scale) {
  if (scale.x != scale.y || scale.x == 1) {
    return radius * radians;
  }
  const double end = radians * std::max(scale.x, 1.0) / std::abs(scale.x - 1);
  const auto spiral = [&](double t) {
    return radius / end * (t * std::hypot(1.0, t) + std::asinh(t)) / 2;
  };
  return spiral(end) - spiral(end - radians);
}

/// Each edge's greatest length over the slices.
std::vector<double> edge_lengths(const Outline& outline, const LinearExtrusion& extrusion) {
  std::vector<double> lengths(outline.size());
  for (int slice = 0; slice <= extrusion.slices; ++slice) {
    const Affine2 transform = slice_transform(extrusion, slice);
    for (std::size_t i = 0; i < outline.size(); ++i) {
      const Vec2 edge = outline[(i + 1) % outline.size()] - outline[i];
      lengths[i] = std::max(lengths[i], length(transform.linear(edge)));
    }
  }
  return lengths;
}

/// Shares at most `total` pieces among edges in proportion to length, equal edges alike: bisects
/// for the shortest piece length at which the rounded counts still fit.
std::vector<double> apportion(const std::vector<double>& lengths, double total) {
  std::vector<double> pieces(lengths.size());
  const auto count_at = [&](double piece_length) {
    for (std::size_t i = 0; i < lengths.size(); ++i) {
      pieces[i] = std::max(1.0, std::round(lengths[i] / piece_length));
    }
    return std::accumulate(pieces.begin(), pieces.end(), 0.0);
  };
  double too_short = 0;
  double fits = *std::ranges::max_element(lengths);
  for (int round = 0; round < 50; ++round) {
    const double middle = (too_short + fits) / 2;
    (count_at(middle) <= total ? fits : too_short) = middle;
  }
  count_at(fits * 1.001);
  return pieces;
}

}  // namespace

Mesh linear_extrude(const Shape& shape, const LinearExtrusion& extrusion) {
  const Profile profile(shape);
  require_at_most(2.0 * profile.size() * (extrusion.slices + 1.0), kMaxTriangles, "triangles");
  Mesh mesh;
  for (int slice = 0; slice <= extrusion.slices; ++slice) {
    const Affine2 transform = slice_transform(extrusion, slice);
    const Vec3 shift = extrusion.travel * (1.0 * slice / extrusion.slices);
    for (const Vec2 point : profile.points) {
      const Vec2 p = transform(point);
      mesh.vertices.push_back(Vec3{p.x, p.y, 0} + shift);
    }
  }
  for (int slice = 0; slice < extrusion.slices; ++slice) {
    add_walls(mesh, profile, extrusion, slice);
  }
  add_ends(mesh, shape, static_cast<Id>(extrusion.slices) * profile.size());
  mesh.convex =
      extrusion.twist_degrees == 0 && extrusion.scale.x == extrusion.scale.y && is_convex(shape);
  return mesh;
}

int default_slices(const Shape& shape, const LinearExtrusion& extrusion,
                   const Resolution& resolution) {
  const double twist = std::abs(extrusion.twist_degrees);
  const Vec2 scale = extrusion.scale;
  if (twist == 0 && scale.x == scale.y) {
    return 1;
  }
  double radius = 0;
  double drift = 0;
  for (const Outline& outline : shape.outlines) {
    for (const Vec2 p : outline) {
      radius = std::max(radius, length(p));
      drift = std::max(drift, length(p - Affine2::scaling(scale)(p)));
    }
  }
  const auto steps_along = [&](double across) {
    return std::ceil(std::hypot(across, extrusion.travel.z) / resolution.min_length_mm);
  };
  double slices = 0;
  if (twist == 0) {
    slices = resolution.count > 0 ? std::floor(resolution.count) : steps_along(drift);
  } else if (resolution.count > 0) {
    slices = std::ceil(twist / 360 * resolution.count);
  } else {
    const double path = twist_path_length(radius, twist * std::numbers::pi / 180, scale);
    slices = std::min(std::ceil(twist / resolution.min_degrees), steps_along(path));
  }
  slices = std::max({slices, std::ceil(twist / 120), 1.0});
  require_at_most(slices, kMaxSegments, "slices");
  return static_cast<int>(slices);
}

Shape subdivided(Shape shape, const LinearExtrusion& extrusion, int segments,
                 const Resolution& resolution) {
  const bool by_length = segments == 0 && resolution.count <= 0;
  double most = segments > 0 ? segments : std::floor(resolution.count);
  if (by_length) {
    most = std::ceil(360 / resolution.min_degrees);
  }
  require_at_most(2 * most * extrusion.slices * static_cast<double>(shape.outlines.size()),
                  kMaxTriangles, "triangles");
  for (Outline& outline : shape.outlines) {
    if (static_cast<double>(outline.size()) >= most) {
      continue;
    }
    const std::vector<double> lengths = edge_lengths(outline, extrusion);
    std::vector<double> pieces = lengths;
    for (double& n : pieces) {
      n = std::max(1.0, std::ceil(n / resolution.min_length_mm));
    }
    if (!by_length || std::accumulate(pieces.begin(), pieces.end(), 0.0) >= most) {
      pieces = apportion(lengths, most);
    }
    Outline finer;
    for (std::size_t i = 0; i < outline.size(); ++i) {
      const Vec2 edge = outline[(i + 1) % outline.size()] - outline[i];
      for (int k = 0; k < pieces[i]; ++k) {
        finer.push_back(outline[i] + edge * (k / pieces[i]));
      }
    }
    outline = std::move(finer);
  }
  return shape;
}

Mesh rotate_extrude(const Shape& profile, const RotaryExtrusion& extrusion) {
  const Rectangle box = bounds(profile.outlines);
  // Six-digit numbers can push a profile that was drawn up to the axis just over it.
  const double slack = 1e-5 * box.size().x;
  if (box.min.x < -slack && box.max.x > slack) {
    throw InputError(
        fmt::format("the profile runs from x = {:g} to {:g}; it must stay on one side of x = 0",
                    box.min.x, box.max.x));
  }
  const double side = box.center().x < 0 ? -1 : 1;
  const Profile ring(profile);
  const bool closed = std::abs(extrusion.degrees) >= 360;
  const auto segments = static_cast<Id>(extrusion.segments);
  const Id rings = closed ? segments : segments + 1;
  require_at_most(2.0 * ring.size() * rings, kMaxTriangles, "triangles");
  Mesh mesh;
  for (Id k = 0; k < rings; ++k) {
    const Vec2 d = direction(extrusion.start_degrees + extrusion.degrees * k / segments);
    for (const Vec2 p : ring.points) {
      const double radius = p.x * side > 0 ? p.x : 0;
      mesh.vertices.push_back({radius * d.x, radius * d.y, p.y});
    }
  }
  for (Id k = 0; k < segments; ++k) {
    const Id from = k * ring.size();
    const Id to = (k + 1) % rings * ring.size();
    for (Id i = 0; i < ring.size(); ++i) {
      const Id j = ring.next[i];
      mesh.triangles.push_back({from + i, from + j, to + j});
      mesh.triangles.push_back({from + i, to + j, to + i});
    }
  }
  if (!closed) {
    add_ends(mesh, profile, segments * ring.size());
  }
  // As built, the sweep faces outward when it moves along the profile's normal, which is -y.
  if (side * extrusion.degrees > 0) {
    for (Triangle& t : mesh.triangles) {
      std::swap(t[1], t[2]);
    }
  }
  return mesh;
}

}  // namespace dexel
