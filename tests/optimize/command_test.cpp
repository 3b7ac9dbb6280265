// `dexel optimize` and `dexel analyze`, as their users meet them.
#include <nlohmann/json.hpp>
#include <pugixml.hpp>

#include <map>

#include "host/formats/stl.h"
#include "host/geometry/meshes.h"
#include "host/support/input.h"
#include "tests/optimize/problems.h"

namespace dexel::optimize {
namespace {

using nlohmann::json;
using testing::contains;
using testing::run_dexel;
using testing::Scratch;
using Words = std::vector<std::string>;

json small_beam() {
  return json::parse(R"({"size": [30, 15], "elements": [30, 15], "volume_fraction": 0.5,
    "supports": [{"box": [[0, 0], [0, 15]], "fix": "x"}, {"box": [[30, 0], [30, 0]], "fix": "y"}],
    "loads": [{"box": [[0, 15], [0, 15]], "force": [0, -1]}]})");
}

/// No two axes are alike.
json small_bracket() {
  return json::parse(R"({"size": [28, 12, 16], "elements": [14, 6, 8], "volume_fraction": 0.35,
    "supports": [{"box": [[0, 0, 0], [0, 12, 16]], "fix": "xyz"}],
    "loads": [{"box": [[28, 0, 0], [28, 4, 0]], "force": [0, 0, -1]}],
    "void": [{"box": [[16, 0, 10], [28, 12, 16]]}]})");
}

json with(json problem, const char* changes) {
  problem.merge_patch(json::parse(changes));
  return problem;
}

class OptimizeCommand : public ::testing::Test {
 protected:
  testing::Outcome attempt(const char* command, const json& problem, Words words) {
    words.insert(words.begin(), {command, scratch.write("problem.json", problem.dump()), "--json",
                                 "--device", "cpu"});
    return run_dexel(words);
  }

  json succeed(const char* command, const json& problem, const Words& words) {
    const testing::Outcome outcome = attempt(command, problem, words);
    EXPECT_EQ(outcome.code, 0) << outcome.err;
    return json::parse(outcome.out);
  }

  json design(const json& problem, Words words = {}, const std::string& folder = "out") {
    words.insert(words.end(), {"-o", scratch / folder});
    return succeed("optimize", problem, words);
  }

  std::string file(const std::string& name) { return read_bytes(scratch / name); }

  /// The volume of an STL file, which must be watertight as its single-precision corners stand.
  double closed_volume(const std::string& name) {
    Context context(testing::cpu_device());
    const Mesh mesh = read_stl(context, scratch / name);
    std::map<std::array<double, 6>, int> balance;
    for (const Triangle& triangle : mesh.triangles) {
      for (size_t i = 0; i < 3; ++i) {
        const Vec3 a = mesh.vertices[triangle[i]];
        const Vec3 b = mesh.vertices[triangle[(i + 1) % 3]];
        ++balance[{a.x, a.y, a.z, b.x, b.y, b.z}];
        --balance[{b.x, b.y, b.z, a.x, a.y, a.z}];
      }
    }
    EXPECT_TRUE(std::ranges::all_of(balance, [](const auto& edge) { return edge.second == 0; }));
    return signed_volume(mesh);
  }

  /// Both exports, read back and analysed, must be the design that was reported.
  void expect_round_trip(const json& problem, const json& report, double domain) {
    EXPECT_NEAR(closed_volume("out/design.stl") / domain, report["volume_fraction"], 1e-5);
    for (const char* name : {"out/design.scad", "out/design.stl"}) {
      const json again = succeed("analyze", problem, {scratch / name});
      EXPECT_NEAR(again["compliance"].get<double>() / report["compliance"].get<double>(), 1, 5e-3)
          << name;
    }
  }

  /// An array of design.vti, decoded by coreutils.
  std::vector<float> vti_array(const std::string& name) {
    pugi::xml_document document;
    EXPECT_TRUE(document.load_file((scratch / "out/design.vti").c_str()));
    const auto array = document.select_node(("//DataArray[@Name='" + name + "']").c_str()).node();
    const std::string bytes =
        testing::run_program({"base64", "-d", scratch.write("array", array.text().get())}).out;
    std::uint64_t size = 0;
    std::memcpy(&size, bytes.data(), sizeof(size));
    EXPECT_EQ(size, bytes.size() - sizeof(size));
    std::vector<float> values(size / sizeof(float));
    std::memcpy(values.data(), bytes.data() + sizeof(size), size);
    return values;
  }

  Scratch scratch;
};

TEST_F(OptimizeCommand, TheDefaultIsAShortTreeAsStiffAsTheDensityOptimum) {
  const json problem = json::parse(read_bytes(testing::source_file("examples/optimize/mbb.json")));
  const json report = design(problem, {"--seed", "7"});
  EXPECT_LT(report["compliance"], 1.02 * 75.62);
  EXPECT_LE(report["volume_fraction"], 0.5);
  EXPECT_LE(report["sampled_volume_fraction"], 0.5);
  EXPECT_EQ(report["solids"], 1);
  EXPECT_EQ(report["warnings"], json::array());
  EXPECT_LT(std::ranges::count(file("out/design.scad"), '\n'), 40);
  expect_round_trip(problem, report, 1800);

  const auto built = testing::run_program(
      {"openscad", "-o", scratch / "openscad.stl", scratch / "out/design.scad"});
  ASSERT_EQ(built.code, 0) << built.err;
  EXPECT_NEAR(closed_volume("openscad.stl") / 1800, report["volume_fraction"], 1e-4);
  const auto sliced = run_dexel({"slice", scratch / "out/design.scad", "-o", scratch / "layers.zip",
                                 "--pixel", "0.1", "--layer", "0.5", "--json"});
  ASSERT_EQ(sliced.code, 0) << sliced.err;
  EXPECT_NEAR(json::parse(sliced.out)["volume_mm3"].get<double>() / 1800, report["volume_fraction"],
              2e-3);
}

TEST_F(OptimizeCommand, AnAsymmetricPartKeepsItsAxesInEveryFile) {
  for (const char* method : {"fitted", "density"}) {
    const json report = design(small_bracket(), {"--method", method, "--iterations", "60"});
    expect_round_trip(small_bracket(), report, 28 * 12 * 16);
    EXPECT_NEAR(report["volume_fraction"], 0.35, 0.01);
    // VTK runs through x first, then y, then z.
    const std::vector<float> density = vti_array("density");
    ASSERT_EQ(density.size(), 14U * 6 * 8);
    EXPECT_EQ(density[13], 1);
    EXPECT_EQ(density[13 + 14 * 6 * 7], 0);
    EXPECT_EQ(std::ranges::max(vti_array("von_mises_mpa")), report["max_stress_mpa"].get<float>());
    const std::vector<float> moved = vti_array("displacement_mm");
    ASSERT_EQ(moved.size(), 3U * 15 * 7 * 9);
    const double work = -(moved[3 * 14 + 2] + moved[3 * 29 + 2] + moved[3 * 44 + 2]) / 3;
    EXPECT_NEAR(work / report["compliance"].get<double>(), 1, 1e-5);
    EXPECT_TRUE(contains(file("out/design.vti"),
                         R"(WholeExtent="0 14 0 6 0 8" Origin="0 0 0" Spacing="2 2 2")"));
  }
}

TEST_F(OptimizeCommand, RegionsHoldAsBoxesAndAsModels) {
  scratch.write("boss.scad", "translate([15, 7.5, -1]) cylinder(r = 4, h = 3, $fn = 20);");
  scratch.write("bore.scad", "translate([15, 7.5, -1]) cylinder(r = 2, h = 3, $fn = 20);");
  const json problem = with(small_beam(), R"({"void": [{"model": "bore.scad"}],
    "keep": [{"model": "boss.scad"}, {"box": [[26, 0], [30, 3]]}]})");
  const json report = design(problem);
  EXPECT_LE(report["volume_fraction"], 0.5);
  expect_round_trip(with(problem, R"({"void": null, "keep": null})"), report, 450);
  const std::vector<float> density = vti_array("density");
  for (int i = 0; i < 450; ++i) {
    const int row = i / 30;
    const double distance = std::hypot(i % 30 + 0.5 - 15, row + 0.5 - 7.5);
    if (distance < 1.9 || (distance > 2.01 && distance < 3.9) || (i % 30 >= 26 && row < 3)) {
      EXPECT_EQ(density[i], distance < 1.9 ? 0 : 1) << i;
    }
  }
}

TEST_F(OptimizeCommand, TheLoadStaysConnectedAtALowVolume) {
  const json problem =
      with(json::parse(read_bytes(testing::source_file("examples/optimize/mbb.json"))),
           R"({"volume_fraction": 0.12})");
  const json report = design(problem);
  EXPECT_LT(report["compliance"], 600);
  EXPECT_EQ(report["solids"], 1);
  EXPECT_EQ(vti_array("density")[60 * 29], 1);
}

TEST_F(OptimizeCommand, AMirroredDesignIsSymmetricUnderAnUnevenLoad) {
  const json problem = with(small_beam(), R"({"mirror": "y"})");
  for (const char* method : {"density", "paper", "fitted"}) {
    const json report = design(problem, {"--method", method, "--iterations", "90"});
    const std::vector<float> density = vti_array("density");
    for (int i = 0; i < 450; ++i) {
      ASSERT_EQ(density[i], density[i % 30 + 30 * (14 - i / 30)]) << method;
    }
    EXPECT_NEAR(closed_volume("out/design.stl") / 450, report["volume_fraction"], 1e-5);
  }
  const json report = design(small_beam(), {"--from", scratch / "out"}, "free");
  EXPECT_LT(report["compliance"],
            succeed("analyze", problem, {scratch / "out/design.scad"})["compliance"]);
}

TEST_F(OptimizeCommand, OneSeedGivesOneDesignOnAnyNumberOfThreads) {
  const json problem = with(small_beam(), R"({"elements": [100, 50]})");
  for (const char* method : {"fitted", "paper"}) {
    const auto run = [&](const char* seed, const char* threads) {
      design(problem, {"--method", method, "--iterations", "12", "--starts", "1", "--depth", "4",
                       "--seed", seed, "--threads", threads});
      return file("out/design.json") + file("out/design.vti");
    };
    const std::string first = run("3", "1");
    EXPECT_TRUE(first == run("3", "3")) << method;
    EXPECT_FALSE(first == run("4", "1")) << method;
  }
}

TEST_F(OptimizeCommand, StartsSideBySideScoreAsTheyDoAlone) {
  const auto scores = [&](const char* seed, const char* starts) {
    return design(small_beam(), {"--method", "paper", "--iterations", "6", "--depth", "3", "--seed",
                                 seed, "--starts", starts})["start_scores"];
  };
  const json together = scores("5", "4");
  ASSERT_EQ(together.size(), 4U);
  EXPECT_NE(together[1], together[3]);
  EXPECT_EQ(together[1], scores("6", "1")[0]);
  EXPECT_EQ(together[3], scores("8", "1")[0]);
}

TEST_F(OptimizeCommand, OperatorsCanBeFixed) {
  for (const char* method : {"fitted", "paper"}) {
    design(small_beam(), {"--method", method, "--operators", "union", "--depth", "3"});
    EXPECT_FALSE(contains(file("out/design.json"), "difference"));
    EXPECT_FALSE(contains(file("out/design.json"), "intersection"));
  }
  EXPECT_LE(design(small_beam(), {"--operators", "difference", "--depth", "2"})["primitives"], 4);
  EXPECT_TRUE(json::parse(file("out/design.json"))["tree"].contains("difference"));
}

TEST_F(OptimizeCommand, ASweepTradesVolumeForStiffness) {
  design(small_beam(), {"--iterations", "1"});
  scratch.write("out/volume-notes.html", "mine");
  const json sweep = design(small_beam(), {"--sweep", "0.4,0.55,0.7", "--starts", "1"})["sweep"];
  ASSERT_EQ(sweep.size(), 3U);
  EXPECT_GT(sweep[0]["compliance"], sweep[1]["compliance"]);
  EXPECT_GT(sweep[1]["compliance"], sweep[2]["compliance"]);
  EXPECT_NEAR(closed_volume("out/volume-0.55.stl"), 0.55 * 450, 8);
  EXPECT_TRUE(contains(file("out/report.html"), R"(href="volume-0.7.html")"));
  EXPECT_FALSE(std::filesystem::exists(scratch / "out/design.scad"));
  EXPECT_EQ(file("out/volume-notes.html"), "mine");
}

TEST_F(OptimizeCommand, AFineGridIsSearchedCoarselyAndFinishedOnItself) {
  const json problem = with(small_beam(), R"({"elements": [180, 90]})");
  const json report = design(problem, {"--starts", "1", "--iterations", "110"});
  EXPECT_EQ(report["iterations"], 110);
  EXPECT_LT(report["compliance"], 84);
  expect_round_trip(problem, report, 450);
}

TEST_F(OptimizeCommand, UnitsAreConvertedToMillimetresAndNewtons) {
  const json metric = with(small_beam(), R"({"thickness": 4, "material": {"young": 200000},
    "loads": [{"box": [[0, 15], [0, 15]], "force": [0, -2000]}]})");
  const json si = json::parse(R"({"units": {"length": "m", "force": "kN", "stress": "GPa"},
    "size": [0.03, 0.015], "thickness": 0.004, "elements": [30, 15], "material": {"young": 200},
    "supports": [{"box": [[0, 0.015], [0, 0]], "fix": "X"}, {"box": [[0.03, 0], [0.03, 0]], "fix": ["y"]}],
    "load_cases": [{"loads": [{"box": [[0, 0.015], [0, 0.015]], "force": [0, -2]}]}]})");
  const double unit = succeed("analyze", small_beam(), {})["compliance"];
  EXPECT_NEAR(succeed("analyze", metric, {})["compliance"], 5 * unit, 1e-6);
  EXPECT_NEAR(succeed("analyze", si, {})["compliance"], 5 * unit, 1e-6);
}

TEST_F(OptimizeCommand, NamesStayTextInReports) {
  json problem = with(small_beam(), R"({"name": "<script>a</script>", "loads": null})");
  const json load_case = {{"name", "<img src=x>"}, {"loads", small_beam()["loads"]}};
  problem["load_cases"] = {load_case, load_case};
  design(problem, {"--iterations", "3"});
  succeed("analyze", problem, {"-o", scratch / "out"});
  for (const std::string& page : {file("out/report.html"), file("out/analysis.html")}) {
    EXPECT_TRUE(contains(page, "&lt;script&gt;"));
    EXPECT_EQ(page.find("<script"), std::string::npos);
    EXPECT_EQ(page.find("<img"), std::string::npos);
    EXPECT_EQ(page.find("http"), std::string::npos);
  }
}

TEST_F(OptimizeCommand, ALooseLoadIsNamed) {
  const json report = succeed(
      "analyze", with(small_beam(), R"({"supports": [{"box": [[30, 0], [30, 15]], "fix": "xy"}]})"),
      {scratch.write("gap.scad", "cube([10, 15, 1]); translate([12, 0]) cube([18, 15, 1]);")});
  EXPECT_GT(report["compliance"], 1e7);
  EXPECT_TRUE(contains(report["warnings"].dump(), "not joined to a support"));
}

TEST_F(OptimizeCommand, BadProblemsGetAnErrorThatNamesTheCause) {
  const std::vector<std::pair<json, const char*>> cases = {
      {with(small_beam(), R"({"loads": []})"), "no load"},
      {with(small_beam(), R"({"loads": [{"box": [[0, 3], [0, 3]], "force": [1, 0]}]})"),
       "only on fixed"},
      {with(small_beam(), R"({"supports": null})"), "can slide along x"},
      {with(small_beam(), R"({"supports": [{"box": [[0, 0], [0, 15]], "fix": "x"}]})"),
       "slide along y"},
      {with(small_beam(), R"({"supports": [{"box": [[30, 2], [30, 2]], "fix": "xy"}]})"),
       "turn about (30, 2)"},
      {with(small_bracket(), R"({"supports": [{"box": [[2, 0, 4], [2, 12, 4]], "fix": "xyz"}]})"),
       "line along y through (2, 0, 4)"},
      {with(small_beam(), R"({"loads": [{"box": [[3.4, 0], [3.4, 9]], "force": [0, 1]}]})"),
       "loads[0].box: holds no node; they lie 1 apart, and the nearest has x = 3"},
      {with(small_beam(), R"({"volume_fracton": 0.4})"), R"(Did you mean "volume_fraction")"},
      {with(small_beam(), R"({"material": {"youngs": 2}})"), R"(Did you mean "young")"},
      {with(small_bracket(), R"({"elements": [280000, 120000, 160000]})"), "GB of memory"},
      {with(small_beam(), R"({"volume_fraction": 40})"), "write 0.4 for 40%"},
      {with(small_beam(), R"({"volume_fraction": null})"), R"("volume_fraction" is missing)"},
      {with(small_beam(), R"({"elements": [30, 15, 2]})"), "elements: needs 2 numbers"},
      {with(small_beam(), R"({"elements": [30.5, 15]})"), "whole numbers"},
      {with(small_beam(), R"({"size": ["30", 15]})"), "size[0]: must be a number"},
      {with(small_beam(), R"({"material": {"poisson": 0.5}})"), "material.poisson"},
      {with(small_beam(), R"({"units": {"length": "yd"}})"), "not one of mm"},
      {with(small_beam(), R"({"mirror": "z"})"), R"(letters of "xy")"},
      {with(small_beam(), R"({"version": 2})"), "reads version 1"},
      {with(small_beam(), R"({"keep": [{"box": [[0, 0], [30, 9]]}]})"), "nothing to design with"},
      {with(small_beam(), R"({"keep": [{"box": [[40, 0], [50, 9]]}]})"),
       "keep[0]: holds no element"},
      {with(small_beam(), R"({"void": [{"box": [[0, 13], [2, 15]]}]})"), "cut a load"}};
  for (const auto& [problem, cause] : cases) {
    const testing::Outcome outcome = attempt("optimize", problem, {"-o", scratch / "out"});
    EXPECT_EQ(outcome.code, 2) << cause;
    EXPECT_TRUE(contains(outcome.err, cause));
  }
  EXPECT_TRUE(contains(
      attempt("optimize", small_beam(), {"-o", scratch / "out", "--filter", "density"}).err,
      "--filter does not apply"));
  EXPECT_EQ(scratch.names(), Words{"problem.json"});
}

TEST_F(OptimizeCommand, AKilledRunResumesToTheSameDesign) {
  design(small_beam(), {}, "whole");
  // The shell kills its own child as soon as there is a checkpoint.
  const char* script = R"sh("$0" optimize "$1" -o "$2" --device cpu --checkpoint-every 0 &
    while [ ! -e "$2.checkpoint" ] && kill -0 $!; do sleep 0.01; done; kill -9 $!; wait $!)sh";
  ASSERT_EQ(testing::run_program({"bash", "-c", script, testing::built_program("dexel"),
                                  scratch / "problem.json", scratch / "out"})
                .code,
            128 + 9);
  EXPECT_FALSE(std::filesystem::exists(scratch / "out"));
  const auto refusal = [&](const Words& words) {
    return attempt("optimize", small_beam(), words).err;
  };
  EXPECT_TRUE(contains(refusal({"-o", scratch / "out"}), "add --resume"));
  EXPECT_TRUE(contains(refusal({"-o", scratch / "out", "--resume", "--seed", "1"}), "other flags"));
  scratch.write("cut.checkpoint", file("out.checkpoint").substr(0, 500));
  EXPECT_TRUE(contains(refusal({"-o", scratch / "cut", "--resume"}), "damaged"));
  EXPECT_EQ(design(small_beam(), {"--resume"})["warnings"], json::array());
  EXPECT_TRUE(file("out/report.html") == file("whole/report.html"));
  EXPECT_FALSE(std::filesystem::exists(scratch / "out.checkpoint"));
}

TEST(Checkpoint, ARunThatStopsAfterEveryIterationEndsAsOneThatNeverDoes) {
  for (const Method method : {Method::kFitted, Method::kPaper, Method::kDensity}) {
    Settings settings = settings_for(method, 0.4);
    settings.volume_fractions.push_back(0.6);
    settings.iterations = 11;
    settings.depth = 3;
    settings.starts = 2;
    const Problem problem = as_posed(mbb(20, 10), settings);
    Context steady(testing::cpu_device());
    const std::vector<Design> expected = optimize(steady, problem, settings);

    const Scratch scratch;
    settings.checkpoint = scratch / "state";
    settings.checkpoint_seconds = 0;
    settings.resume = true;
    Context stopping(testing::cpu_device(), {nullptr, [](auto...) { throw Interrupted(); }});
    std::vector<Design> found;
    int stops = 0;
    while (found.empty() && stops <= 44) {
      try {
        found = optimize(stopping, problem, settings);
      } catch (const Interrupted&) {
        ++stops;
      }
    }
    ASSERT_EQ(stops, 44);
    for (size_t i = 0; i < 2; ++i) {
      EXPECT_EQ(found[i].start_scores, expected[i].start_scores);
      EXPECT_EQ(found[i].history.back().compliance, expected[i].history.back().compliance);
    }
  }
}

}  // namespace
}  // namespace dexel::optimize
