// Runs the `openscad` program, which alone interprets its language.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "host/model/file_list.h"
#include "host/support/context.h"

namespace dexel {

/// The .csg text of a .scad file, as for a final render. OpenSCAD's warnings become ours, and its
/// errors an InputError. The environment variable OPENSCAD may name the program.
std::string flatten_scad(Context& context, const std::filesystem::path& path,
                         const std::vector<std::string>& definitions, FileList& files);

}  // namespace dexel
