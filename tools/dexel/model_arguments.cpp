#include "tools/dexel/model_arguments.h"

#include <utility>

namespace dexel::cli {
namespace {

constexpr std::pair<const char*, double> kUnitsInMm[] = {
    {"um", 0.001}, {"mm", 1}, {"cm", 10}, {"m", 1000}, {"in", 25.4}, {"inch", 25.4}, {"ft", 304.8}};

}  // namespace

void ModelArguments::declare(Options& options, Count count) {
  const std::string kinds = ".scad, .csg, .stl, .obj, .off, .3mf, .step or a Gallery .json";
  Option& model = count == Count::kSeveral
                      ? options.add("MODEL", several_, "One or more models: " + kinds)
                      : options.add("MODEL", single_, "The model: " + kinds);
  if (count != Count::kOptional) {
    model.required();
  }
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
  return load_model(context, paths().at(0), options());
}

std::vector<Solid> ModelArguments::load_all(Context& context) const {
  std::vector<Solid> solids;
  for (const std::filesystem::path& path : paths()) {
    solids.push_back(load_model(context, path, options()));
  }
  return solids;
}

}  // namespace dexel::cli
