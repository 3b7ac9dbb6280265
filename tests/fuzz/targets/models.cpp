// Models, and the files that they import.
#include "host/formats/csg.h"
#include "host/formats/dxf.h"
#include "host/formats/stl.h"
#include "host/formats/svg.h"
#include "host/geometry/primitives.h"
#include "host/layers/zip.h"
#include "host/model/model.h"
#include "host/pixels/png.h"
#include "host/support/input.h"
#include "host/support/text.h"
#include "tests/fuzz/targets/targets.h"

namespace dexel::fuzz {
namespace {

void parse_csg_model(const Input& input) {
  const std::string text = decode_text(input.context, std::string(input.bytes), "input");
  for (const CsgNode& node : parse_csg(text, "input").nodes) {
    for (const CsgArgument& argument : node.arguments) {
      require_plain_name(argument.value.text);
    }
  }
  load_model(input.context, input.as_file("input.csg"), {{}, {}, text.size() % 2 == 0});
}

void parse_stl_model(const Input& input) {
  load_model(input.context, input.as_file("input.stl"));
}

std::vector<std::string> binary_stl_seeds(const Sandbox& /*sandbox*/) {
  return {encode_stl(unit_cube())};
}

void parse_obj_model(const Input& input) {
  load_model(input.context, input.as_file("input.obj"));
}

void parse_off_model(const Input& input) {
  load_model(input.context, input.as_file("input.off"));
}

/// Mutation cannot get past an archive's checksums, so the input may also be its members as text,
/// each after a line "@name".
std::filesystem::path as_archive(const Sandbox& sandbox, std::string_view bytes) {
  if (!bytes.starts_with('@')) {
    return sandbox.write("input.3mf", bytes);
  }
  ZipWriter archive(sandbox.folder() / "input.3mf");
  for (const std::string_view member : split(bytes.substr(1), '@')) {
    const std::size_t end = member.find('\n');
    archive.add(std::string(member.substr(0, end)), member.substr(end + 1));
  }
  archive.commit();
  return sandbox.folder() / "input.3mf";
}

void parse_3mf_model(const Input& input) {
  load_model(input.context, as_archive(input.sandbox, input.bytes));
}

std::vector<std::string> archive_seeds(const Sandbox& sandbox) {
  return {read_bytes(as_archive(sandbox, sandbox.seed_files("3mf", {}).at(0)))};
}

void parse_dxf_drawing(const Input& input) {
  std::vector<std::string> warnings;
  parse_dxf(decode_text(input.context, std::string(input.bytes), "input"), "input", {}, warnings);
}

void parse_svg_drawing(const Input& input) {
  std::vector<std::string> warnings;
  SvgOptions options;
  options.center = input.bytes.size() % 2 == 0;
  parse_svg(std::string(input.bytes), "input", options, warnings);
}

void parse_surface(const Input& input) {
  input.as_file("input.dat");
  load_model(input.context, input.sandbox.write("input.csg", "surface(file = \"input.dat\");"));
}

std::vector<std::string> picture_seeds(const Sandbox& /*sandbox*/) {
  const std::vector<std::uint8_t> pixels{0, 50, 100, 150, 200, 250, 9, 8, 7, 6, 5, 4};
  return {pixels_to_png(pixels, 4, 3, PixelFormat::kGrey),
          pixels_to_png(pixels, 2, 2, PixelFormat::kRgb)};
}

}  // namespace

std::vector<Target> model_targets() {
  return {{"csg", parse_csg_model},
          {"svg", parse_svg_drawing},
          {"dxf", parse_dxf_drawing},
          {"3mf", parse_3mf_model, {}, archive_seeds},
          {"stl", parse_stl_model, {}, binary_stl_seeds},
          {"obj", parse_obj_model},
          {"off", parse_off_model},
          {"surface", parse_surface, {}, picture_seeds}};
}

}  // namespace dexel::fuzz
