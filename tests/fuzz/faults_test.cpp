// Inputs that could hang, crash or mislead a parser, each with the answer that it must get.
#include <fmt/core.h>

#include "host/support/input.h"
#include "tests/fuzz/targets/targets.h"
#include "tests/harness/harness.h"

namespace dexel::fuzz {
namespace {

using testing::contains;

class Faults : public ::testing::Test {
 protected:
  std::string refusal(const char* target, const std::string& input) const {
    return testing::error_of([&] { target_named(target).run(sandbox_, input); });
  }

  /// The target's first seed, with the first `from` in it changed.
  std::string seed_with(const char* target, const std::string& from, const std::string& to) const {
    std::string seed = target_named(target).seeds(sandbox_).front();
    return seed.replace(seed.find(from), from.size(), to);
  }

  const Sandbox sandbox_{testing::source_file("")};
};

TEST_F(Faults, CoordinatesThatWouldOverflowAreRefused) {
  EXPECT_TRUE(contains(refusal("off", seed_with("off", "1 1.5 0", "1 1.7e308 0")),
                       "input.off:7: expected a coordinate within 1e30 mm"));
  EXPECT_TRUE(contains(refusal("obj", seed_with("obj", "1 1.5 0", "1 1.7e308 0")),
                       "input.obj:6: expected a coordinate within 1e30 mm"));
  EXPECT_TRUE(contains(refusal("surface", "1 2\n3 -1e200\n"), "input.dat:2: expected a coord"));
  EXPECT_TRUE(contains(refusal("dxf", seed_with("dxf", "11\n4", "11\n1e308")), "within 1e30 mm"));
  for (const char* model :
       {"polyhedron(points = [[0, 0, 0], [4, 0, 0], [4, 1, 0], [1, 1.7e308, 0], [0, 3, 2]],"
        " faces = [[0, 1, 2, 3, 4]]);",
        "linear_extrude(height = 1) circle($fn = 5, r = 1e300);",
        "linear_extrude(height = 1, slices = 1, scale = [1e150, 1]) square(1);",
        "rotate_extrude() multmatrix([[1e150, 0, 0, 0]]) square(1e20);"}) {
    EXPECT_TRUE(contains(refusal("csg", model), "within 1e30 mm")) << model;
  }
}

// Read from the bottom up, no object is more than one level above one that is already known.
TEST_F(Faults, ComponentsAreCountedThroughObjectsThatWereReadBefore) {
  std::string objects;
  std::string items;
  for (int id = 3; id < 2100; ++id) {
    objects += fmt::format(R"(<object id="{}"><components><component objectid="{}"/>)"
                           "</components></object>",
                           id, id - 1);
    items += id % 100 == 99 ? fmt::format(R"(<item objectid="{}"/>)", id) : "";
  }
  EXPECT_TRUE(contains(refusal("3mf", seed_with("3mf", "</resources><build>",
                                                objects + "</resources><build>" + items)),
                       "too many levels of components"));
}

TEST_F(Faults, TheArcsOfOnePolylineCountTowardsTheLimit) {
  std::string drawing = "0\nSECTION\n2\nENTITIES\n0\nLWPOLYLINE\n";
  for (int i = 0; i < 10000; ++i) {
    drawing += fmt::format("10\n{}\n20\n0\n42\n9\n", i);
  }
  sandbox_.write("arcs.dxf", drawing + "0\nENDSEC\n");
  EXPECT_TRUE(
      contains(refusal("csg", R"(import(file = "arcs.dxf", $fn = 1000000);)"), "too many points"));
}

TEST_F(Faults, ACacheEntryCannotClaimMoreThanItHolds) {
  const std::uint64_t faces = std::uint64_t{1} << 40;
  EXPECT_TRUE(contains(
      refusal("training_cache", std::string(reinterpret_cast<const char*>(&faces), sizeof faces)),
      "damaged"));
}

TEST_F(Faults, MillionsOfByteOrderMarksAreDroppedInOnePass) {
  std::string text;
  for (int i = 0; i < 3'000'000; ++i) {
    text += "\xef\xbb\xbf";
  }
  Context context(sandbox_.device());
  EXPECT_EQ(decode_text(context, text + "a", "input"), "a");
}

TEST_F(Faults, AMissingThicknessIsNotTakenForATitleOrAComment) {
  for (const char* cell : {"NaN", "n/a", "#DIV/0!", "\"\"", "about 0.5", "０．５"}) {
    EXPECT_TRUE(contains(refusal("layer_heights", fmt::format("thickness\n{}\n0.1\n", cell)),
                         "input.txt:2: "))
        << cell;
  }
}

TEST_F(Faults, ASequenceOfALaterVersionIsRefused) {
  EXPECT_TRUE(
      contains(refusal("sequence",
                       seed_with("sequence", "{", R"({"metadata": {"dexel_format_version": 2},)")),
               "this Dexel reads version 1"));
}

}  // namespace
}  // namespace dexel::fuzz
