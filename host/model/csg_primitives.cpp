// The nodes that make geometry from numbers alone. As in OpenSCAD, a size that is not positive
// and finite gives nothing.
#include <fmt/core.h>

#include <algorithm>

#include "host/geometry/primitives.h"
#include "host/geometry/repair.h"
#include "host/geometry/text.h"
#include "host/geometry/triangulate.h"
#include "host/model/csg_nodes.h"
#include "host/solid/implicit.h"
#include "host/support/input.h"

namespace dexel::csg {
namespace {

bool is_size(double value) {
  return value > 0 && std::isfinite(value);
}

template <class Make>
Part shared_unit(Call& call, const decltype(Session::unit_parts)::key_type& key, const Make& make) {
  Part& part = call.session.unit_parts[key];
  if (part.empty()) {
    part = call.counted(make_part(make()));
  }
  return part;
}

Part rounded(Call& call, Part part, const Implicit& shape) {
  constexpr double kMostFacetsOfAPrism = 12;
  const double facets = call.resolution().count;
  if (call.session.source.exact && (facets <= 0 || facets > kMostFacetsOfAPrism)) {
    std::shared_ptr<const Implicit>& shared = call.session.exact_shapes[part.mesh.get()];
    if (!shared) {
      shared = std::make_shared<const Implicit>(shape);
    }
    part.implicit = shared;
  }
  return part;
}

/// Nothing, with a warning, if any is not a point.
std::vector<Vec3> points_of(const Call& call) {
  std::vector<Vec3> points;
  for (const CsgValue& value : call.list("points", true)) {
    const std::optional<Vec3> point = as_point(value);
    if (!point) {
      call.warn(fmt::format("left out, because point {} is not made of numbers", points.size()));
      return {};
    }
    points.push_back(*point);
  }
  return points;
}

/// Indices past the points are skipped with a warning, as in OpenSCAD.
std::vector<Id> indices_of(const Call& call, const CsgValue& list, std::size_t points) {
  std::vector<Id> indices;
  indices.reserve(list.items.size());
  for (const CsgValue& item : list.items) {
    if (item.kind == CsgValue::Kind::kNumber && item.number >= 0 &&
        item.number < static_cast<double>(points)) {
      indices.push_back(static_cast<Id>(item.number));
    } else {
      call.warn(fmt::format("skipped an index that names none of the {} points", points));
    }
  }
  return indices;
}

/// Libraries take the hull of bare points through a polyhedron whose faces merely name them.
Part point_cloud(const Call& call, const std::vector<Vec3>& points,
                 const std::vector<CsgValue>& faces) {
  std::vector<bool> named(points.size());
  Mesh cloud;
  for (const CsgValue& face : faces) {
    for (const Id i : indices_of(call, face, points.size())) {
      if (!named[i]) {
        cloud.vertices.push_back(points[i]);
      }
      named[i] = true;
    }
  }
  // A part without triangles would count as empty.
  if (!cloud.vertices.empty()) {
    cloud.triangles.push_back({0, 0, 0});
  }
  return make_part(std::move(cloud));
}

}  // namespace

Geometry cube(Call& call) {
  const Vec3 size = call.vector("size", {1, 1, 1}, true);
  if (!is_size(size.x) || !is_size(size.y) || !is_size(size.z)) {
    return {};
  }
  Affine place = Affine::scaling(size);
  if (call.flag("center")) {
    place.offset = size / -2;
  }
  return transformed(shared_unit(call, {"cube", 0, 0, 0}, unit_cube), place);
}

Geometry sphere(Call& call) {
  const double r = call.radius("", 1, true);
  if (!is_size(r)) {
    return {};
  }
  const int n = call.resolution().segments(r);
  const Part unit = shared_unit(call, {"sphere", n, 0, 0}, [&] { return unit_sphere(n); });
  return transformed(rounded(call, unit, {ExactSphere{}}), Affine::scaling({r, r, r}));
}

Geometry cylinder(Call& call) {
  const double height = call.number("h", 1, true);
  const double bottom = call.radius("1", call.radius("", 1));
  const double top = call.radius("2", call.radius("", 1));
  const double r = std::max(bottom, top);
  if (!is_size(height) || !is_size(r) || !(bottom >= 0 && top >= 0)) {
    return {};
  }
  const int n = call.resolution().segments(r);
  Affine place = Affine::scaling({r, r, height});
  if (call.flag("center")) {
    place.offset.z = -height / 2;
  }
  const Part unit = shared_unit(call, {"cylinder", n, bottom / r, top / r},
                                [&] { return unit_cylinder(n, bottom / r, top / r); });
  return transformed(rounded(call, unit, {ExactCone{0, 1, bottom / r, top / r}}), place);
}

Geometry polyhedron(Call& call) {
  Mesh mesh{points_of(call), {}};
  if (mesh.vertices.empty()) {
    return {};
  }
  const std::vector<CsgValue>& faces = call.list(call.has("faces") ? "faces" : "triangles");
  if (call.only_in_hulls) {
    return point_cloud(call, mesh.vertices, faces);
  }
  for (const CsgValue& face : faces) {
    // OpenSCAD's faces turn clockwise.
    std::vector<Id> loop = indices_of(call, face, mesh.vertices.size());
    std::ranges::reverse(loop);
    add_polyhedron_face(mesh, loop);
  }
  for (const std::string& note : repair(mesh)) {
    call.warn(note);
  }
  return call.counted(make_part(std::move(mesh)));
}

Geometry square(Call& call) {
  const Vec3 size = call.vector("size", {1, 1, 1}, true);
  if (!is_size(size.x) || !is_size(size.y)) {
    return {};
  }
  const Vec3 low = call.flag("center") ? size / -2 : Vec3{};
  const Vec3 high = low + size;
  return Shape{{{{low.x, low.y}, {high.x, low.y}, {high.x, high.y}, {low.x, high.y}}}};
}

Geometry circle(Call& call) {
  const double r = call.radius("", 1, true);
  if (!is_size(r)) {
    return {};
  }
  return Shape{{circle_outline(r, call.resolution().segments(r))}};
}

Geometry polygon(Call& call) {
  const std::vector<Vec3> points = points_of(call);
  if (points.empty()) {
    return {};
  }
  std::vector<Outline> outlines;
  for (const CsgValue& path : call.list("paths")) {
    Outline& outline = outlines.emplace_back();
    for (const Id i : indices_of(call, path, points.size())) {
      outline.push_back({points[i].x, points[i].y});
    }
  }
  if (outlines.empty()) {
    Outline& outline = outlines.emplace_back();
    for (const Vec3& p : points) {
      outline.push_back({p.x, p.y});
    }
  }
  return fill(outlines, FillRule::kEvenOdd);
}

Geometry text(Call& call) {
  TypesetRequest request;
  request.text = call.text("text", "", true);
  if (std::string font = call.text("font"); !font.empty()) {
    request.font = std::move(font);
  }
  request.direction = call.text("direction");
  request.language = call.text("language", "en");
  request.script = call.text("script");
  for (const std::filesystem::path& file : call.session.files.paths()) {
    if (extension_of(file) == ".ttf" || extension_of(file) == ".otf") {
      request.font_files.push_back(file);
    }
  }
  Lettering lettering = letter(
      request, {call.number("size", 10), call.number("spacing", 1), call.text("halign", "default"),
                call.text("valign", "default"), call.resolution(), !call.session.after_2021});
  for (const std::string& warning : lettering.warnings) {
    call.warn(warning);
  }
  return std::move(lettering.shape);
}

}  // namespace dexel::csg
