// The nodes that read another file.
#include <algorithm>

#include "host/formats/dxf.h"
#include "host/formats/height_map.h"
#include "host/formats/svg.h"
#include "host/geometry/boundary.h"
#include "host/geometry/boxes.h"
#include "host/model/csg_nodes.h"
#include "host/model/mesh_file.h"
#include "host/support/input.h"

namespace dexel::csg {
namespace {

/// Empty, with a warning, where none is named: models do that for a part that is optional.
std::filesystem::path file_of(Call& call) {
  const std::string name = call.text("file", "", true);
  if (name.empty()) {
    call.warn("left out, because no file is named");
    return {};
  }
  std::filesystem::path path = call.session.source.folder / name;
  call.session.files.add(path);
  return path;
}

Part import_mesh(Call& call, const std::filesystem::path& path) {
  Part& part = call.session.imports[path];
  if (part.empty()) {
    part = call.counted(load_mesh_file(call.session.context, path));
  }
  if (!call.flag("center")) {
    return part;
  }
  return transformed(part, Affine::translation(-bounds(hull_points(part)).center()));
}

Shape import_dxf(Call& call, const std::filesystem::path& path,
                 std::vector<std::string>& warnings) {
  const Vec3 origin = call.vector("origin", {});
  const double scale = call.vector("scale", {1, 1, 1}).x;
  Shape shape = parse_dxf(
      read_text(call.session.context, path), path.string(),
      {call.text("layer"), {origin.x, origin.y}, scale > 0 ? scale : 1, call.resolution()},
      warnings);
  // In an extrusion that names a file itself, `center` is about the height.
  if (!call.flag("center") || call.has("height") || shape.empty()) {
    return shape;
  }
  const Vec2 center = bounds(shape.outlines).center();
  return transformed(std::move(shape), Affine2::translation(center * -1));
}

Shape import_svg(Call& call, const std::filesystem::path& path,
                 std::vector<std::string>& warnings) {
  const double dpi = call.number("dpi", 72);
  if (!(dpi > 0)) {
    throw InputError("dpi must be positive");
  }
  SvgOptions options{call.text("id"), call.text("layer"), dpi, call.flag("center"),
                     call.resolution()};
  if (!call.session.after_2021) {
    // That version gives every curve the least number of segments, whatever $fn says.
    options.resolution.count = 3;
    options.default_cap = Cap::kSquare;
  }
  return parse_svg(read_bytes(path), path.string(), options, warnings);
}

}  // namespace

Geometry import_file(Call& call) {
  const std::filesystem::path path = file_of(call);
  if (path.empty()) {
    return {};
  }
  if (is_mesh_file(path)) {
    return import_mesh(call, path);
  }
  const std::string extension = extension_of(path);
  if (extension != ".dxf" && extension != ".svg") {
    throw InputError(path.string() + ": only STL, OFF, OBJ, 3MF, DXF and SVG can be imported");
  }
  std::vector<std::string> warnings;
  Shape shape = (extension == ".dxf" ? import_dxf : import_svg)(call, path, warnings);
  if (shape.empty()) {
    warnings.emplace_back("nothing closed is drawn there; check the layer's name");
  }
  for (const std::string& warning : warnings) {
    call.warn(path.string() + ": " + warning);
  }
  return shape;
}

Geometry surface(Call& call) {
  const std::filesystem::path path = file_of(call);
  if (path.empty()) {
    return {};
  }
  const auto [map, is_image, lowest] =
      read_height_map(call.session.context, path, call.flag("invert"));
  if (map.rows < 2 || map.columns < 2) {
    throw InputError(path.string() + ": a surface needs at least two rows and two columns");
  }
  double floor = lowest - 1;
  if (!(is_image && call.session.after_2021)) {
    floor = std::min(floor, 0.0);
  }
  const Vec3 size{static_cast<double>(map.columns - 1), static_cast<double>(map.rows - 1), 0};
  return transformed(call.counted(make_part(terrain(map, floor))),
                     Affine::translation(call.flag("center") ? size / -2 : Vec3{}));
}

}  // namespace dexel::csg
