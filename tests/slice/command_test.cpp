#include <nlohmann/json.hpp>

#include "host/support/input.h"
#include "tests/harness/harness.h"
#include "tests/slice/readers.h"

namespace dexel::testing {
namespace {

constexpr const char* kTube =
    "difference() { cube(size = [20, 10, 4]);\n"
    "multmatrix([[1, 0, 0, 2], [0, 1, 0, 2], [0, 0, 1, 0], [0, 0, 0, 1]]) cube(size = [16, 6, 4]); "
    "}";

nlohmann::json report_of(std::vector<std::string> arguments) {
  arguments.emplace_back("--json");
  const Outcome outcome = run_dexel(arguments);
  EXPECT_EQ(outcome.code, 0) << outcome.err;
  return nlohmann::json::parse(outcome.out);
}

TEST(SliceCommand, ReportsWhereTheImagesLie) {
  const Scratch scratch;
  const std::string model = scratch.write("tube.csg", kTube);
  EXPECT_NEAR(report_of({"info", model})["volume_mm3"].get<double>(), 416, 0.05);
  const auto report = report_of({"slice", model, "-o", scratch / "out.zip", "--pixel=0.5",
                                 "--layer", "2", "--scale", "2", "--bottom=-2"});
  EXPECT_EQ(report["origin_mm"], nlohmann::json({-0.5, -0.5, -2}));
  EXPECT_EQ(report["layers"], 5);
  EXPECT_EQ(report["volume_mm3"], 8 * 416);
  const auto entries = read_zip(scratch / "out.zip");
  EXPECT_EQ(read_png(entries.at("layer00000.png")).lit(), 0);
  EXPECT_EQ(read_png(entries.at("layer00004.png")).lit(), 16 * 104);
  EXPECT_EQ(nlohmann::json::parse(entries.at("layers.json"))["version"], 1);
}

TEST(SliceCommand, TheExampleGoesToAPrinter) {
  const Scratch scratch;
  const std::string knob = source_file("examples/knob.scad");
  const auto report = report_of({"slice", knob, "-D", "height=12", "--printer", "sl1s", "-o",
                                 scratch / "knob.sl1", "--check"});
  EXPECT_EQ(report["layers"], 240);
  EXPECT_TRUE(report["islands"].empty() && report["cavities"].empty() &&
              report["warnings"].empty());
  EXPECT_NEAR(report["volume_mm3"].get<double>() /
                  report_of({"info", knob, "-D", "height=12"})["volume_mm3"].get<double>(),
              1, 1e-3);
  EXPECT_EQ(read_png(read_zip(scratch / "knob.sl1").at("knob00239.png")).height, 2560);
}

TEST(SliceCommand, SeveralModelsShareAPlateWithoutTouching) {
  const Scratch scratch;
  const std::string model = scratch.write("tube.csg", kTube);
  const auto report = report_of({"slice", model, model, model, "--printer", "mars5ultra", "--layer",
                                 "1", "-o", scratch / "three.goo"});
  EXPECT_NEAR(report["volume_mm3"].get<double>(), 3 * 416, 1);
}

TEST(SliceCommand, EveryRunWritesTheSameBytes) {
  const Scratch scratch;
  const std::string model = scratch.write("ball.csg", "sphere(r = 30, $fn = 30);");
  const auto bytes = [&] {
    report_of({"slice", model, "--pixel", "0.3", "--layer", "0.2", "-o", scratch / "out.zip"});
    return read_bytes(scratch / "out.zip");
  };
  const std::string first = bytes();
  for (int run = 0; run < 10; ++run) {
    ASSERT_TRUE(bytes() == first);
  }
}

TEST(SliceCommand, TheAdvisedScaleFits) {
  const Scratch scratch;
  std::vector<std::string> arguments = {
      "slice",     scratch.write("big.csg", "cube(size = [300, 10, 1]);"),
      "--printer", "sl1s",
      "-o",        scratch / "big.sl1",
      "--scale",   "2"};
  const Outcome refusal = run_dexel(arguments);
  EXPECT_EQ(refusal.code, 2);
  EXPECT_TRUE(contains(refusal.err, "600 x 20 x 2 mm"));
  EXPECT_TRUE(contains(refusal.err, "--scale 0.426"));
  arguments.back() = "0.426";
  EXPECT_EQ(run_dexel(arguments).code, 0);
}

TEST(SliceCommand, BadInputNamesItsCauseAndKeepsTheEarlierFile) {
  const Scratch scratch;
  const std::string good = scratch.write("good.csg", kTube);
  const std::string out = scratch.write("out.zip", "earlier");
  const std::pair<std::vector<std::string>, const char*> cases[] = {
      {{scratch.write("cut.csg", std::string(kTube, 70))}, "cut.csg:2"},
      {{scratch.write("odd.csg", "\nteapot();")}, "teapot"},
      {{scratch.write("cut.stl", "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0")},
       "cut.stl"},
      {{scratch.write("none.csg", "difference() { cube(size = 1); cube(size = 2); }")}, "empty"},
      {{good, "--pixel", "1e-5"}, "at most 65535"},
      {{good, "--layer", "1e-7"}, "more than 500000 layers"},
      {{good, "--layer", "0,05"}, "decimal point"},
      {{good, "--bottom", "9"}, "there is no layer"},
      {{good, "--aa", "0"}, "--aa"},
      {{good, "--printer", "sl1s", "--center", "3,40"}, "out of the plate"},
      {{good, "--exposure", "3"}, "need --printer"},
  };
  const std::vector<std::string> before = scratch.names();
  for (auto [arguments, cause] : cases) {
    arguments.insert(arguments.begin(), {"slice", "-o", out});
    const Outcome outcome = run_dexel(arguments);
    EXPECT_EQ(outcome.code, 2) << cause;
    EXPECT_TRUE(contains(outcome.err, cause));
  }
  EXPECT_TRUE(
      contains(run_dexel({"slice", good, "-o", scratch / "no/out.zip"}).err, "cannot write"));
  EXPECT_TRUE(
      contains(run_dexel({"slice", good, "-o", scratch / "out.ctb"}).err, "cannot write .ctb"));
  EXPECT_EQ(read_bytes(out), "earlier");
  EXPECT_EQ(scratch.names(), before);
}

TEST(SliceCommand, AFailedWriteOrASignalKeepsTheEarlierFile) {
  const Scratch scratch;
  const std::string model = scratch.write("ball.csg", "sphere(r = 30, $fn = 60);");
  const std::string out = scratch.write("out.zip", "earlier");
  const std::string dexel = built_program("dexel");
  const Outcome full = run_program({"prlimit", "--fsize=100000", dexel, "slice", model, "-o", out});
  EXPECT_EQ(full.code, 1);
  EXPECT_TRUE(contains(full.err, "cannot write"));
  // These runs would take many minutes, so the signal always finds them at work.
  for (const char* signal : {"INT", "KILL"}) {
    EXPECT_NE(run_program({"timeout", "--foreground", "--signal", signal, "0.3", dexel, "slice",
                           model, "--pixel", "0.001", "--layer", "0.0002", "-o", out})
                  .code,
              0);
  }
  EXPECT_EQ(read_bytes(out), "earlier");
  EXPECT_EQ(scratch.names(), (std::vector<std::string>{"ball.csg", "out.zip"}));
}

}  // namespace
}  // namespace dexel::testing
