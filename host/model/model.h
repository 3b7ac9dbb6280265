// Opens any file that commands take as a MODEL.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "host/solid/solid.h"
#include "host/support/context.h"

namespace dexel {

struct ModelOptions {
  /// "name=value" for a .scad file; the value is an OpenSCAD expression.
  std::vector<std::string> definitions;
  /// The length of the file's unit, for formats that do not state theirs. Unset means 1.
  std::optional<double> unit_mm;
  /// Spheres and cylinders that stay leaves of the tree also get their exact shape, unless a $fn
  /// of 12 or less shows that the facets are meant.
  bool exact = false;
};

/// The solid in millimetres, by the file's extension. Throws an InputError if the file is bad or
/// holds no solid. Every file that the result depends on is added to `files_read`, even if loading
/// then fails.
Solid load_model(Context& context, const std::filesystem::path& path,
                 const ModelOptions& options = {},
                 std::vector<std::filesystem::path>* files_read = nullptr);

/// The same for a mesh in memory, whose indices must be in range. Messages start with `name`.
Solid mesh_model(Context& context, Mesh mesh, const std::string& name, const ModelOptions& options);

}  // namespace dexel
