#include <numeric>

#include "include/dexel/dexel.h"
#include "tests/harness/harness.h"

namespace dexel {
namespace {

using testing::contains;
using testing::error_of;

/// A corner of a cube with sides of 6, so its volume is 36.
TriangleMesh tetrahedron() {
  return {{0, 0, 0, 6, 0, 0, 0, 6, 0, 0, 0, 6}, {0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3}};
}

TEST(SessionKernel, SlicesAMeshIntoAnArrayAndAStream) {
  Session session({.device = testing::device().name()});
  const std::vector<Flag> flags{{"pixel", 0.25}, {"layer", 0.25}};
  const Result result = session.run("slice", {tetrahedron()}, flags);
  const Array<std::uint8_t>& layers = result.array<std::uint8_t>("layers");
  EXPECT_TRUE(contains(result.json, testing::device().name()));
  EXPECT_EQ(layers.shape[0], 24U);
  EXPECT_NEAR(std::accumulate(layers.values.begin(), layers.values.end(), 0.0) / 255 / 64, 36, 0.2);

  std::vector<std::uint8_t> streamed;
  const auto append = [&](int /*index*/, const Array<std::uint8_t>& image) {
    streamed.insert(streamed.end(), image.values.begin(), image.values.end());
  };
  EXPECT_TRUE(session.run("slice", {tetrahedron()}, flags, {.on_layer = append}).arrays.empty());
  EXPECT_EQ(streamed, layers.values);
}

TEST(Session, WritesTheFileThatTheProgramWrites) {
  const testing::Scratch scratch;
  const auto model = scratch.write("ball.csg", "sphere(r = 3, $fn = 24);");
  Session().run(
      "render", {model},
      {{"output", scratch / "a.png"}, {"size", "40x30"}, {"aa", 1}, {"transparent", true}});
  testing::run_dexel(
      {"render", model, "-o", scratch / "b.png", "--size", "40x30", "--aa", "1", "--transparent"});
  EXPECT_EQ(testing::run_program({"cmp", scratch / "a.png", scratch / "b.png"}).code, 0);
}

TEST(Session, FindsNumbersByTheirPath) {
  const Result result = Session().run("info", {tetrahedron()}, {{"units", "cm"}});
  EXPECT_NEAR(result.number("max/2"), 60, 0.01);
  EXPECT_TRUE(contains(error_of([&] { result.number("device"); }), "no number \"device\""));
  EXPECT_TRUE(contains(error_of([&] { result.array<float>("image"); }), "no array \"image\""));
}

TEST(Session, NamesWhatIsWrongWithACall) {
  Session session;
  const auto error = [&](const char* command, const std::vector<Input>& inputs,
                         const std::vector<Flag>& flags = {}) {
    return error_of([&] { session.run(command, inputs, flags); });
  };
  EXPECT_TRUE(contains(error("slize", {}), "slice"));
  EXPECT_TRUE(contains(error("view", {"a.csg"}), "only as the program"));
  EXPECT_TRUE(contains(error("info", {}), "needs MODEL"));
  EXPECT_TRUE(contains(error("info", {"a.csg", "b.csg"}), "too many"));
  EXPECT_TRUE(contains(error("plan", {"a.csv"}), "needs --output"));
  EXPECT_TRUE(contains(error("plan", {tetrahedron()}), "cannot be a mesh"));
  EXPECT_TRUE(contains(error("slice", {"a.csg"}, {{"aa", 1}, {"aa", 2}}), "twice"));
  EXPECT_TRUE(contains(error("info", {TriangleMesh{{0, 0, 0}, {0, 0, 1}}}), "uses vertex 1"));
  EXPECT_TRUE(contains(error("info", {TriangleMesh{{0, 0}, {}}}), "three numbers"));
}

TEST(Session, AnInterruptStopsOneRunOnly) {
  Session session;
  const Callbacks stop{.on_progress = [&](const auto&...) { session.interrupt(); }};
  EXPECT_THROW(session.run("slice", {tetrahedron()}, {}, stop), Interrupted);
  EXPECT_NEAR(session.run("slice", {tetrahedron()}).number("volume_mm3"), 36, 0.1);
}

}  // namespace
}  // namespace dexel
