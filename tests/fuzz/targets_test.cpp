#include "tests/fuzz/targets/targets.h"

#include <fmt/core.h>

#include "host/support/input.h"
#include "tests/harness/harness.h"

namespace dexel::fuzz {
namespace {

using testing::contains;
using testing::error_of;

// A seed that is refused would leave the fuzzer stuck in front of the parser's first check.
TEST(Targets, AcceptAllTheirSeeds) {
  const Sandbox sandbox(testing::source_file(""));
  for (const Target& target : all_targets()) {
    const std::vector<std::string> seeds = target.seeds(sandbox);
    EXPECT_FALSE(seeds.empty()) << target.name;
    for (const std::string& seed : seeds) {
      EXPECT_NO_THROW(target.run(sandbox, seed)) << target.name << ": " << seed.substr(0, 100);
    }
  }
}

TEST(Targets, FollowNoNameOutOfTheSandbox) {
  const Sandbox sandbox(testing::source_file(""));
  const testing::Scratch outside;
  const std::filesystem::path part =
      outside.write("part.stl", read_bytes(sandbox.folder() / "part.stl"));
  const auto refusal = [&](const char* target, const std::string& input) {
    return error_of([&] { target_named(target).run(sandbox, input); });
  };
  for (const std::string name : {part, part.lexically_relative(sandbox.folder())}) {
    for (const char* node : {"import(", "surface(file = ", "linear_extrude(file = "}) {
      EXPECT_TRUE(contains(refusal("csg", fmt::format("{}\"{}\");", node, name)), "sandbox"));
    }
    EXPECT_TRUE(
        contains(refusal("problem", R"({"keep": [{"model": ")" + name + "\"}]}"), "sandbox"));
  }
  EXPECT_TRUE(contains(refusal("problem", R"({"void": [{"model": "part.scad"}]})"), "sandbox"));
}

}  // namespace
}  // namespace dexel::fuzz
