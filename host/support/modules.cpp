#include "host/support/modules.h"

#include <charconv>
#include <cstdint>
#include <fstream>

#include "include/dexel/error.h"

namespace dexel {
namespace {

/// The program or shared library that this code is part of. Unlike dladdr(), the kernel's map gives
/// a path that is absolute and has no links.
std::filesystem::path own_binary() {
  const auto address = reinterpret_cast<std::uintptr_t>(&own_binary);
  std::ifstream map("/proc/self/maps");
  for (std::string line; std::getline(map, line);) {
    const char* const end = line.data() + line.size();
    std::uintptr_t low = 0;
    std::uintptr_t high = 0;
    std::from_chars(std::from_chars(line.data(), end, low, 16).ptr + 1, end, high, 16);
    if (address >= low && address < high && line.find('/') != std::string::npos) {
      return line.substr(line.find('/'));
    }
  }
  throw Error("cannot find Dexel's modules, because /proc is not mounted");
}

}  // namespace

std::filesystem::path modules_folder() {
  static const std::filesystem::path folder = own_binary().parent_path();
  // An installed library lies among those of other packages, and has a folder of its own there.
  std::error_code ignored;
  return std::filesystem::is_directory(folder / "dexel" / "modules", ignored)
             ? folder / "dexel" / "modules"
             : folder / "modules";
}

SharedLibrary load_module(const std::string& name) {
  return SharedLibrary(modules_folder() / ("libdexel_" + name + ".so"));
}

}  // namespace dexel
