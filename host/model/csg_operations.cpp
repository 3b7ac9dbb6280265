// The nodes that make geometry from their children.
#include <algorithm>

#include "host/geometry/boundary.h"
#include "host/geometry/boxes.h"
#include "host/geometry/extrude.h"
#include "host/geometry/hull.h"
#include "host/geometry/limits.h"
#include "host/geometry/minkowski.h"
#include "host/geometry/projection.h"
#include "host/model/csg_nodes.h"

namespace dexel::csg {
namespace {

Geometry boolean(Call& call, Operation operation) {
  if (call.is_flat()) {
    return combine(operation, call.shapes());
  }
  return combine(operation, call.parts());
}

/// A flat shape takes the matrix's XY part.
Geometry moved(Geometry geometry, const Affine& m) {
  if (geometry.shape.empty()) {
    return transformed(std::move(geometry.part), m);
  }
  return transformed(
      std::move(geometry.shape),
      {{m.rows[0].x, m.rows[1].x}, {m.rows[0].y, m.rows[1].y}, {m.offset.x, m.offset.y}});
}

/// Rows and columns that are left out keep the identity's values.
std::optional<Affine> matrix_of(const Call& call) {
  std::array<std::array<double, 4>, 4> m{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}};
  const std::vector<CsgValue>& rows = call.list("m", true);
  for (std::size_t i = 0; i < rows.size() && i < 4; ++i) {
    if (rows[i].kind != CsgValue::Kind::kList) {
      throw InputError("the matrix must be a list of rows");
    }
    for (std::size_t j = 0; j < rows[i].items.size() && j < 4; ++j) {
      const CsgValue& item = rows[i].items[j];
      m[i][j] = item.kind == CsgValue::Kind::kNumber ? item.number : NAN;
    }
  }
  Affine affine;
  for (int i = 0; i < 3; ++i) {
    affine.rows[i] = Vec3{m[i][0], m[i][1], m[i][2]} / m[3][3];
    affine.offset[i] = m[i][3] / m[3][3];
    if (!std::isfinite(length(affine.rows[i]) + affine.offset[i])) {
      return std::nullopt;
    }
  }
  return affine;
}

template <class Body>
Body sum_of(std::vector<Body> bodies) {
  std::erase_if(bodies, [](const Body& body) { return body.empty(); });
  if (bodies.empty()) {
    return {};
  }
  for (std::size_t i = 1; i < bodies.size(); ++i) {
    bodies[0] = minkowski_sum(bodies[0], bodies[i]);
  }
  return std::move(bodies[0]);
}

/// Old files name a DXF file in the extrusion itself.
Shape profile_of(Call& call) {
  return call.text("file").empty() ? call.united_shapes() : import_file(call).shape;
}

double finite_number(const Call& call, std::string_view name, double fallback) {
  const double value = call.number(name, fallback);
  return std::isfinite(value) ? value : fallback;
}

int count_of(const Call& call, std::string_view name) {
  const double count = std::max(0.0, finite_number(call, name, 0));
  require_at_most(count, kMaxSegments, name);
  return static_cast<int>(count);
}

}  // namespace

Geometry group(Call& call) {
  return boolean(call, Operation::kUnion);
}

Geometry difference(Call& call) {
  return boolean(call, Operation::kDifference);
}

Geometry intersection(Call& call) {
  return boolean(call, Operation::kIntersection);
}

Geometry multmatrix(Call& call) {
  if (const std::optional<Affine> matrix = matrix_of(call)) {
    Geometry geometry = group(call);
    if (call.only_in_hulls && matrix->determinant() == 0 && !geometry.part.empty()) {
      // A flattened solid is empty, but its points still stretch a hull.
      geometry.part = make_part({hull_points(geometry.part), {{0, 0, 0}}});
      geometry.part.transform = *matrix;
      return geometry;
    }
    return moved(std::move(geometry), *matrix);
  }
  call.warn("left out, because the matrix is not made of finite numbers");
  return {};
}

Geometry color(Call& call) {
  Geometry geometry = group(call);
  const std::vector<CsgValue>& c = call.get("c", true).items;
  // OpenSCAD writes -1 for a color that it does not know.
  if (c.size() >= 3 && c[0].number >= 0) {
    const auto channel = [&](std::size_t i) {
      const bool given = i < c.size() && c[i].number >= 0;
      return given ? static_cast<float>(std::min(c[i].number, 1.0)) : 1.0F;
    };
    geometry.part.color = Color{channel(0), channel(1), channel(2), channel(3)};
  }
  return geometry;
}

// An axis marked `auto` with no size of its own follows the axis whose new size is largest.
Geometry resize(Call& call) {
  Geometry geometry = group(call);
  const bool flat = !geometry.shape.empty();
  const Vec2 flat_size = bounds(geometry.shape.outlines).size();
  const Vec3 size =
      flat ? Vec3{flat_size.x, flat_size.y, 1} : bounds(hull_points(geometry.part)).size();
  if (!(size.x > 0 && size.y > 0 && size.z > 0)) {
    return {};
  }
  Vec3 wanted = call.vector("newsize", {}, true);
  if (flat) {
    wanted.z = 0;
  }
  Vec3 scale;
  int largest = 0;
  for (int axis = 0; axis < 3; ++axis) {
    scale[axis] = wanted[axis] > 0 ? wanted[axis] / size[axis] : 1;
    if (wanted[axis] > wanted[largest]) {
      largest = axis;
    }
  }
  const Vec3 automatic = call.vector("auto", {});
  for (int axis = 0; axis < 3; ++axis) {
    if (automatic[axis] != 0 && !(wanted[axis] > 0)) {
      scale[axis] = scale[largest];
    }
  }
  return moved(std::move(geometry), Affine::scaling(scale));
}

Geometry hull(Call& call) {
  if (!call.is_flat()) {
    return call.counted(make_part(convex_hull(hull_points(call.united_parts()))));
  }
  std::vector<Vec2> points;
  for (const Shape& shape : call.shapes()) {
    for (const Outline& o : shape.outlines) {
      points.insert(points.end(), o.begin(), o.end());
    }
  }
  return convex_hull(std::move(points));
}

Geometry minkowski(Call& call) {
  if (call.is_flat()) {
    return sum_of(call.shapes());
  }
  return call.counted(sum_of(call.parts()));
}

Geometry offset_shape(Call& call) {
  const bool round = !call.has("delta");
  const double distance = round ? call.number("r", 1, true) : call.number("delta", 1);
  if (!std::isfinite(distance)) {
    throw InputError("the distance is not a finite number");
  }
  const Join sharp = call.flag("chamfer") ? Join::kChamfer : Join::kMiter;
  return offset(call.united_shapes(), distance, round ? Join::kRound : sharp,
                call.resolution().segments(std::abs(distance)));
}

Geometry fill_holes(Call& call) {
  return without_holes(call.united_shapes());
}

Geometry projection(Call& call) {
  return call.number("cut", 0, true) != 0 ? section(call.united_parts())
                                          : shadow(call.united_parts());
}

Geometry extrude_linearly(Call& call) {
  Shape shape = profile_of(call);
  const Vec3 scale = call.vector("scale", {1, 1, 1});
  LinearExtrusion extrusion{
      normalized(call.vector("v", {0, 0, 1})) * call.number("height", 100, true),
      finite_number(call, "twist", 0),
      {std::max(0.0, scale.x), std::max(0.0, scale.y)}};
  if (shape.empty() || !(extrusion.travel.z > 0) ||
      !std::isfinite(length(extrusion.travel) + length(extrusion.scale))) {
    return {};
  }
  if (extrusion.twist_degrees != 0 || scale.x != scale.y) {
    const int slices = count_of(call, "slices");
    extrusion.slices = slices > 0 ? slices : default_slices(shape, extrusion, call.resolution());
    const int segments = count_of(call, "segments");
    if (call.session.after_2021 && (segments > 0 || !call.has("segments"))) {
      shape = subdivided(std::move(shape), extrusion, segments, call.resolution());
    }
  }
  return transformed(call.counted(make_part(linear_extrude(shape, extrusion))),
                     Affine::translation(call.flag("center") ? extrusion.travel / -2 : Vec3{}));
}

Geometry extrude_around_z(Call& call) {
  const Shape profile = profile_of(call);
  double degrees = finite_number(call, "angle", 360);
  if (degrees <= -360 || degrees > 360) {
    degrees = 360;
  }
  if (profile.empty() || degrees == 0) {
    return {};
  }
  const Rectangle box = bounds(profile.outlines);
  const double radius = std::max(-box.min.x, box.max.x);
  const double share = call.resolution().segments(radius) * std::abs(degrees) / 360;
  const double segments = call.session.after_2021 ? std::ceil(share) : std::max(share, 1.0);
  const double start = finite_number(call, "start", degrees == 360 ? 180 : 0);
  return call.counted(
      make_part(rotate_extrude(profile, {start, degrees, static_cast<int>(segments)})));
}

}  // namespace dexel::csg
