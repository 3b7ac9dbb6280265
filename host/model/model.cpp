#include "host/model/model.h"

#include <fmt/core.h>

#include "host/brep/load.h"
#include "host/model/csg_model.h"
#include "host/model/mesh_file.h"
#include "host/model/openscad.h"
#include "host/support/input.h"

namespace dexel {
namespace {

Part load_scad(Context& context, const std::filesystem::path& path, const ModelOptions& options,
               FileList& files) {
  const std::string text = flatten_scad(context, path, options.definitions, files);
  const auto stage = context.stage("load");
  return evaluate_csg(context, text,
                      {path.string() + " (as .csg)", path.parent_path(), options.exact}, files);
}

Part load_part(Context& context, const std::filesystem::path& path, const ModelOptions& options,
               FileList& files) {
  const std::string extension = extension_of(path);
  if (extension == ".scad") {
    return load_scad(context, path, options, files);
  }
  const auto stage = context.stage("load");
  if (extension == ".csg") {
    return evaluate_csg(context, read_text(context, path),
                        {path.string(), path.parent_path(), options.exact}, files);
  }
  if (is_mesh_file(path)) {
    return load_mesh_file(context, path);
  }
  throw InputError(fmt::format(
      "{}: not a kind of model that can be opened; use .scad, .csg, .stl, .obj, .off, .3mf, "
      ".step or a Gallery sequence (.json)",
      path.string()));
}

Solid in_millimetres(const Part& part, double unit_mm, const std::string& name) {
  if (part.empty()) {
    throw InputError(name + ": the model is empty");
  }
  return to_solid(transformed(part, Affine::scaling({unit_mm, unit_mm, unit_mm})));
}

}  // namespace

Solid load_model(Context& context, const std::filesystem::path& path, const ModelOptions& options,
                 std::vector<std::filesystem::path>* files_read) {
  std::vector<std::filesystem::path> unwanted;
  FileList files(files_read != nullptr ? *files_read : unwanted);
  files.add(path);
  const std::string extension = extension_of(path);
  if (!options.definitions.empty() && extension != ".scad") {
    context.warn(path.string() + ": -D has no effect, since this is not a .scad file");
  }
  double mm = options.unit_mm.value_or(1);
  if (options.unit_mm && (extension == ".3mf" || cad::is_cad_file(path))) {
    context.warn(path.string() + ": --units has no effect, since this format states its unit");
    mm = 1;
  }
  if (cad::is_cad_file(path)) {
    const auto stage = context.stage("load");
    return cad::load_solid(context, path);
  }
  return in_millimetres(load_part(context, path, options, files), mm, path);
}

Solid mesh_model(Context& context, Mesh mesh, const std::string& name,
                 const ModelOptions& options) {
  const auto stage = context.stage("load");
  return in_millimetres(repaired_part(context, std::move(mesh), name), options.unit_mm.value_or(1),
                        name);
}

}  // namespace dexel
