// What every test uses: the device under test, scratch files, and the `dexel` program.
#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <string>
#include <vector>

#include "host/support/context.h"
#include "host/support/output.h"

namespace dexel::testing {

/// The device that this run of the suite is for: the CPU, the emulator or a GPU.
Device& device();
/// Always the CPU, to compare with.
Device& cpu_device();

/// A file of the source tree, such as "examples/bracket.scad".
std::filesystem::path source_file(const std::string& relative);

/// A folder that lives as long as the test.
class Scratch : public TemporaryFolder {
 public:
  /// Returns the file's path.
  std::filesystem::path write(const std::string& name, std::string_view bytes) const;
  /// The names in the folder, hidden ones too, sorted.
  std::vector<std::string> names() const;
};

struct Outcome {
  int code = 0;  ///< The exit code, or 128 plus the signal.
  std::string out;
  std::string err;
};

/// Runs a program from the PATH, with no shell. `environment` holds NAME=VALUE entries to add.
Outcome run_program(const std::vector<std::string>& command,
                    const std::vector<std::string>& environment = {});
/// "dexel" or "dexel-emulated", beside the test program.
std::filesystem::path built_program(const std::string& name);
Outcome run_dexel(std::vector<std::string> arguments);
Outcome run_dexel_emulated(std::vector<std::string> arguments,
                           const std::vector<std::string>& environment = {});

/// For EXPECT_TRUE: passes if `text` holds `part`, and shows both if not.
::testing::AssertionResult contains(const std::string& text, const std::string& part);

/// The text of the `Expected` error that `work` throws, or a text that says it did not.
template <class Expected = InputError, class Work>
std::string error_of(const Work& work) {
  try {
    work();
  } catch (const Expected& error) {
    return error.what();
  }
  return "(nothing was thrown)";
}

}  // namespace dexel::testing
