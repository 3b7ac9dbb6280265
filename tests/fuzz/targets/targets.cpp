#include "tests/fuzz/targets/targets.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "host/formats/stl.h"
#include "host/geometry/primitives.h"
#include "host/support/input.h"
#include "host/support/text.h"

namespace dexel::fuzz {
namespace {

/// Has fontconfig see one font, in the sandbox, and nothing else.
void confine_fonts(const Sandbox& sandbox) {
  std::filesystem::create_directory(sandbox.folder() / "fonts");
  for (const auto& entry : std::filesystem::recursive_directory_iterator("/usr/share/fonts")) {
    if (entry.path().filename() == "LiberationSans-Regular.ttf") {
      sandbox.write("fonts/sans.ttf", read_bytes(entry.path()));
    }
  }
  const std::string settings =
      fmt::format("<fontconfig><dir>{0}/fonts</dir><cachedir>{0}/cache</cachedir></fontconfig>",
                  escape_markup(sandbox.folder().string()));
  setenv("FONTCONFIG_FILE", sandbox.write("fonts.conf", settings).c_str(), 1);
}

}  // namespace

Sandbox::Sandbox(const std::filesystem::path& source_root)
    : source_root_(source_root), device_(open_device({DeviceKind::kCpu, 1})) {
  write("part.stl", encode_stl(unit_cube()));
  write("drawing.dxf", seed_files("dxf", {}).at(0));
  write("drawing.svg", seed_files("svg", {}).at(0));
  write("heights.dat", seed_files("surface", {}).at(0));
  confine_fonts(*this);
}

// write_file() would wait for the disk each time.
std::filesystem::path Sandbox::write(const std::string& name, std::string_view bytes) const {
  std::filesystem::remove(folder_ / name);
  std::ofstream file(folder_ / name, std::ios::binary);
  if (!(file << bytes << std::flush)) {
    throw Error("cannot write " + (folder_ / name).string());
  }
  return folder_ / name;
}

std::vector<std::string> Sandbox::seed_files(const std::string& name,
                                             const std::vector<std::string>& examples) const {
  std::vector<std::filesystem::path> paths;
  std::error_code none;
  for (const auto& entry :
       std::filesystem::directory_iterator(source_root_ / "tests/fuzz/seeds" / name, none)) {
    paths.push_back(entry.path());
  }
  std::ranges::sort(paths);
  for (const std::string& example : examples) {
    paths.push_back(source_root_ / "examples" / example);
  }
  std::vector<std::string> files;
  for (const std::filesystem::path& path : paths) {
    files.push_back(read_bytes(path));
  }
  return files;
}

void require_plain_name(std::string_view name) {
  if (name.starts_with('.') || name.find('/') != std::string_view::npos) {
    throw InputError("the input names a file outside the sandbox");
  }
}

void Target::run(const Sandbox& sandbox, std::string_view bytes) const {
  Context context(sandbox.device());
  parse({sandbox, context, bytes});
}

std::vector<std::string> Target::seeds(const Sandbox& sandbox) const {
  std::vector<std::string> all = sandbox.seed_files(name, examples);
  if (make_seeds != nullptr) {
    std::ranges::move(make_seeds(sandbox), std::back_inserter(all));
  }
  return all;
}

const std::vector<Target>& all_targets() {
  static const std::vector<Target> all = [] {
    std::vector<Target> joined;
    for (const auto& some : {model_targets(), gym_targets(), engine_targets(), text_targets()}) {
      joined.insert(joined.end(), some.begin(), some.end());
    }
    return joined;
  }();
  return all;
}

const Target& target_named(std::string_view name) {
  const auto found = std::ranges::find(all_targets(), name, &Target::name);
  if (found == all_targets().end()) {
    throw Error("there is no fuzz target named " + std::string(name));
  }
  return *found;
}

}  // namespace dexel::fuzz
