#pragma once

#include <filesystem>
#include <string>

#include "cuda/runtime/shared_library.h"

namespace dexel {

/// The folder `modules` that was built or installed with this program or library.
std::filesystem::path modules_folder();

/// Loads what `dexel_module(name)` built. A module exports one extern "C" function that returns an
/// abstract interface, and keeps a library that is slow to load out of the program's start-up.
SharedLibrary load_module(const std::string& name);

}  // namespace dexel
