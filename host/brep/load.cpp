#include "host/brep/load.h"

#include "host/geometry/repair.h"
#include "host/sequence/gallery.h"
#include "host/support/input.h"

namespace dexel::cad {
namespace {

/// Sloppy STEP files and slivers leave cracks between the faces' meshes.
std::vector<Mesh> closed_meshes(Modeler& modeler, const Shape& shape, double tolerance_mm) {
  std::vector<Mesh> meshes = modeler.tessellate(shape, tolerance_mm);
  for (Mesh& mesh : meshes) {
    if (!is_closed(mesh)) {
      repair(mesh);
    }
  }
  return meshes;
}

}  // namespace

bool is_cad_file(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  return extension == ".step" || extension == ".stp" || extension == ".json";
}

Shape replay(Modeler& modeler, const Sequence& sequence) {
  if (sequence.extrudes.empty()) {
    throw InputError("the sequence has no extrude");
  }
  const std::vector<Feature> features = features_of(sequence);
  Shape shape = modeler.extrude({}, features);
  if (shape.empty()) {
    throw InputError(features.back().label + " leaves no solid");
  }
  return shape;
}

Shape load_shape(Context& context, Modeler& modeler, const std::filesystem::path& path) {
  Shape shape;
  if (extension_of(path) == ".json") {
    const Sequence sequence = read_sequence(context, path);
    shape = naming_errors(path.string(), [&] { return replay(modeler, sequence); });
  } else {
    const std::string text = read_text(context, path, kMaxStepBytes);
    shape = naming_errors(path.string(), [&] { return modeler.read_step(text); });
  }
  for (const std::string& warning : shape.warnings) {
    context.warn(path.string() + ": " + warning);
  }
  return shape;
}

Solid to_solid(Modeler& modeler, const Shape& shape, double tolerance_mm) {
  Solid solid;
  std::vector<NodeId> bodies;
  for (Mesh& mesh : closed_meshes(modeler, shape, tolerance_mm)) {
    bodies.push_back(solid.add(Primitive{std::make_shared<const Mesh>(std::move(mesh)), {}, {}}));
  }
  solid.add(Operation::kUnion, std::move(bodies));
  return solid;
}

Mesh to_mesh(Modeler& modeler, const Shape& shape, double tolerance_mm) {
  Mesh all;
  for (const Mesh& body : closed_meshes(modeler, shape, tolerance_mm)) {
    append(all, body);
  }
  return all;
}

Solid load_solid(Context& context, const std::filesystem::path& path, Shape* exact) {
  // Large assemblies are slow to read without anything being wrong.
  std::error_code unreadable;
  const auto megabytes = static_cast<double>(std::filesystem::file_size(path, unreadable)) / 1e6;
  const std::unique_ptr<Modeler> modeler =
      open_modeler(context.device(), kDefaultModelerSeconds + (unreadable ? 0 : 10 * megabytes));
  const Shape shape = load_shape(context, *modeler, path);
  if (exact != nullptr) {
    *exact = shape;
  }
  return naming_errors(path.string(), [&] { return to_solid(*modeler, shape); });
}

}  // namespace dexel::cad
