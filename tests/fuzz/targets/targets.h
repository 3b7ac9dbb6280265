// Every parser that Dexel has, behind one signature, for libFuzzer and for the tests.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "host/support/context.h"
#include "host/support/output.h"

namespace dexel::fuzz {

/// The only folder that a target may touch. It holds the files that an input may name: part.stl,
/// drawing.dxf, drawing.svg, heights.dat and one font.
class Sandbox {
 public:
  explicit Sandbox(const std::filesystem::path& source_root);

  Device& device() const { return *device_; }
  const std::filesystem::path& folder() const { return folder_.path(); }
  std::filesystem::path write(const std::string& name, std::string_view bytes) const;
  /// The files in tests/fuzz/seeds/`name`, and these of examples/.
  std::vector<std::string> seed_files(const std::string& name,
                                      const std::vector<std::string>& examples) const;

 private:
  std::filesystem::path source_root_;
  TemporaryFolder folder_;
  std::unique_ptr<Device> device_;
};

/// Throws an InputError unless `name` can only mean a file directly in the sandbox.
void require_plain_name(std::string_view name);

/// One input, with a context of its own so that warnings do not pile up.
struct Input {
  const Sandbox& sandbox;
  Context& context;
  std::string_view bytes;

  std::filesystem::path as_file(const std::string& name) const {
    return sandbox.write(name, bytes);
  }
};

struct Target {
  std::string name;
  /// Returns, or throws an InputError. Anything else is a fault.
  void (*parse)(const Input& input);
  std::vector<std::string> examples{};  ///< Seeds in examples/.
  /// Seeds in a binary format, from Dexel's own writer.
  std::vector<std::string> (*make_seeds)(const Sandbox& sandbox) = nullptr;

  void run(const Sandbox& sandbox, std::string_view bytes) const;
  /// Inputs that `parse` accepts.
  std::vector<std::string> seeds(const Sandbox& sandbox) const;
};

const std::vector<Target>& all_targets();
/// Throws an Error if there is none.
const Target& target_named(std::string_view name);

std::vector<Target> text_targets();
std::vector<Target> model_targets();
std::vector<Target> engine_targets();
std::vector<Target> gym_targets();

}  // namespace dexel::fuzz
