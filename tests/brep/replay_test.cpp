#include <nlohmann/json.hpp>

#include "host/formats/stl.h"
#include "host/geometry/meshes.h"
#include "host/model/model.h"
#include "host/sequence/gallery.h"
#include "host/support/input.h"
#include "tests/brep/fixtures.h"

namespace dexel::cad {
namespace {

using testing::run_dexel;

// Base less two holes, upright above the base less its bore, and the rib.
constexpr double kBracketVolume =
    5 * (2400 - 2 * kPi * 6.25) + 8 * (30 * 25 + kPi * 112.5 - kPi * 36) + 4 * 150;

std::string example(const std::string& name) {
  return testing::source_file("examples/sequences/" + name);
}

TEST(ReplayCommand, ReportsMeasuresAndWritesFilesThatLoadAsTheSameSolid) {
  const testing::Scratch scratch;
  Context context(testing::cpu_device());
  for (const char* name : {"out.step", "out.json", "out.stl", "out.obj"}) {
    const testing::Outcome outcome =
        run_dexel({"replay", example("bracket.json"), "-o", scratch / name, "--json"});
    ASSERT_EQ(outcome.code, 0) << outcome.err;
    const Json report = parse_json(outcome.out, "report");
    EXPECT_NEAR(report["volume_mm3"].get<double>(), kBracketVolume, 1e-6);
    EXPECT_EQ(report["faces"], 16);
    const Solid solid = load_model(context, scratch / name);
    ASSERT_EQ(solid.primitives().size(), 1U);
    EXPECT_NEAR(signed_volume(*solid.primitives()[0].mesh), kBracketVolume, 2e-4 * kBracketVolume);
  }
  EXPECT_EQ(context.warnings(), std::vector<std::string>());
}

TEST(ReplayCommand, OpenScadBuildsTheSameSolidFromTheScript) {
  const testing::Scratch scratch;
  Context context(testing::cpu_device());
  ASSERT_EQ(run_dexel({"replay", example("bracket.json"), "-o", scratch / "out.scad"}).code, 0);
  const testing::Outcome built =
      testing::run_program({"openscad", "-o", scratch / "out.stl", "-D", "$fn=48", "-D",
                            "extrude1_width=70", scratch / "out.scad"});
  ASSERT_EQ(built.code, 0) << built.err;
  const double wider = kBracketVolume + 10 * 40 * 5;
  EXPECT_NEAR(signed_volume(read_stl(context, scratch / "out.stl")), wider, 1e-3 * wider);
}

TEST(ReplayCommand, BadInputLeavesTheEarlierOutput) {
  const testing::Scratch scratch;
  const std::filesystem::path out = scratch.write("out.step", "earlier");
  const testing::Outcome outcome =
      run_dexel({"replay", scratch.write("bad.json", "{\"a\": "), "-o", out});
  EXPECT_EQ(outcome.code, 2);
  EXPECT_TRUE(testing::contains(outcome.err, "bad.json: not valid JSON"));
  EXPECT_EQ(read_bytes(out), "earlier");
  EXPECT_EQ(run_dexel({"replay", example("bracket.json"), "-o", scratch / "out.f3d"}).code, 2);
}

TEST(ReplayCommand, InAFolderABadDesignCostsOnlyItself) {
  const testing::Scratch scratch;
  Sequence box;
  add_box(box, {0, 0, 0}, {10, 20, 30});
  box.recorded = {6000, 2200, 6, 1};
  scratch.write("a.json", sequence_text(box));
  scratch.write("b.json", "[]");
  box.recorded.volume_mm3 = 6001;
  scratch.write("c.json", sequence_text(box));
  const testing::Outcome outcome =
      run_dexel({"replay", scratch.path(), "-o", scratch / "out", "--format", "py", "--json"});
  const Json report = parse_json(outcome.out, "report");
  EXPECT_EQ(report["failed"], 1);
  EXPECT_EQ(report["matched"], 1);
  EXPECT_EQ(report["designs"][2]["matches_recorded"], false);
  EXPECT_TRUE(std::filesystem::exists(scratch / "out/c.py"));
  EXPECT_FALSE(std::filesystem::exists(scratch / "out/b.py"));
}

TEST(ReplayCommand, OnlyTheModuleLinksOpenCascade) {
  const auto links_it = [](const std::string& name) {
    const testing::Outcome listed = testing::run_program({"ldd", testing::built_program(name)});
    EXPECT_EQ(listed.code, 0);
    return listed.out.find("libTKernel") != std::string::npos;
  };
  EXPECT_TRUE(links_it("modules/libdexel_occt.so"));
  EXPECT_FALSE(links_it("dexel"));
}

}  // namespace
}  // namespace dexel::cad
