#include "tools/dexel/model_arguments.h"

#include <fmt/core.h>

#include <utility>

namespace dexel::cli {
namespace {

constexpr std::pair<const char*, double> kUnitsInMm[] = {
    {"um", 0.001}, {"mm", 1}, {"cm", 10}, {"m", 1000}, {"in", 25.4}, {"inch", 25.4}, {"ft", 304.8}};

Mesh checked_mesh(const TriangleMesh& given, const std::string& name) {
  if (given.vertices.size() % 3 != 0 || given.triangles.size() % 3 != 0) {
    throw InputError(name + ": each vertex and each triangle must be three numbers");
  }
  Mesh mesh;
  for (auto at = given.vertices.begin(); at != given.vertices.end(); at += 3) {
    mesh.vertices.push_back({at[0], at[1], at[2]});
  }
  for (auto at = given.triangles.begin(); at != given.triangles.end(); at += 3) {
    if (const std::uint32_t last = std::max({at[0], at[1], at[2]}); last >= mesh.vertices.size()) {
      throw InputError(
          fmt::format("{}: triangle {} uses vertex {}, but there are {}, counted from 0", name,
                      mesh.triangles.size(), last, mesh.vertices.size()));
    }
    mesh.triangles.push_back({at[0], at[1], at[2]});
  }
  return mesh;
}

}  // namespace

Option& ModelArguments::declare(Options& options, Count count) {
  const std::string kinds = ".scad, .csg, .stl, .obj, .off, .3mf, .step or a Gallery .json";
  Option& model = count == Count::kSeveral
                      ? options.add("MODEL", several_, "One or more models: " + kinds)
                      : options.add("MODEL", single_, "The model: " + kinds);
  if (count != Count::kOptional) {
    model.required();
  }
  model.take_mesh = [this, set_name = model.set](TriangleMesh mesh) {
    const std::string name = fmt::format("mesh {}", paths().size() + 1);
    set_name(name);
    meshes_[name] = std::move(mesh);
  };
  options.add("-D,--define", definitions_, "Set a variable of a .scad file; may be repeated")
      .value_name("NAME=VALUE");
  std::vector<std::string> names;
  for (const auto& [name, mm] : kUnitsInMm) {
    names.emplace_back(name);
  }
  options.add("--units", units_, "The model's unit, where its format has none (default mm)")
      .choices(std::move(names));
  options.flag("--exact", exact_,
               "Make spheres and cylinders truly round, unless $fn is 12 or less");
  return model;
}

std::vector<std::filesystem::path> ModelArguments::paths() const {
  return single_ ? std::vector{*single_} : several_;
}

ModelOptions ModelArguments::options() const {
  ModelOptions result{definitions_, std::nullopt, exact_};
  for (const auto& [name, mm] : kUnitsInMm) {
    if (units_ == name) {
      result.unit_mm = mm;
    }
  }
  return result;
}

Solid ModelArguments::load(Context& context) const {
  return load(context, paths().at(0));
}

Solid ModelArguments::load(Context& context, const std::filesystem::path& path) const {
  const auto mesh = meshes_.find(path);
  return mesh == meshes_.end()
             ? load_model(context, path, options())
             : mesh_model(context, checked_mesh(mesh->second, path), path, options());
}

std::vector<Solid> ModelArguments::load_all(Context& context) const {
  std::vector<Solid> solids;
  for (const std::filesystem::path& path : paths()) {
    solids.push_back(load(context, path));
  }
  return solids;
}

}  // namespace dexel::cli
