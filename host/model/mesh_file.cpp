#include "host/model/mesh_file.h"

#include <fmt/core.h>

#include "host/formats/obj.h"
#include "host/formats/off.h"
#include "host/formats/stl.h"
#include "host/formats/three_mf.h"
#include "host/geometry/repair.h"
#include "host/support/input.h"

namespace dexel {
namespace {

Part load_single_mesh(Context& context, const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  const std::string source = path.string();
  Mesh mesh = extension == ".stl"
                  ? read_stl(context, path)
                  : (extension == ".obj" ? parse_obj : parse_off)(read_text(context, path), source);
  return repaired_part(context, std::move(mesh), source);
}

}  // namespace

Part repaired_part(Context& context, Mesh mesh, const std::string& source) {
  try {
    for (const std::string& note : repair(mesh)) {
      context.warn(fmt::format("{}: {}", source, note));
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", source, error.what()));
  }
  return make_part(std::move(mesh));
}

bool is_mesh_file(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  return extension == ".stl" || extension == ".obj" || extension == ".off" || extension == ".3mf";
}

Part load_mesh_file(Context& context, const std::filesystem::path& path) {
  Part part =
      extension_of(path) == ".3mf" ? read_3mf(context, path) : load_single_mesh(context, path);
  if (part.empty()) {
    throw InputError(path.string() + ": the model is empty; it has no triangles");
  }
  return part;
}

}  // namespace dexel
