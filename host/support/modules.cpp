#include "host/support/modules.h"

namespace dexel {

std::filesystem::path modules_folder() {
  return std::filesystem::read_symlink("/proc/self/exe").parent_path() / "modules";
}

SharedLibrary load_module(const std::string& name) {
  return SharedLibrary(modules_folder() / ("libdexel_" + name + ".so"));
}

}  // namespace dexel
