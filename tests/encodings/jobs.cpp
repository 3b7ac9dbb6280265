#include "tests/encodings/jobs.h"

#include <array>

#include "host/support/input.h"
#include "host/support/text.h"
#include "tests/harness/harness.h"

namespace dexel::testing {
namespace {

// Each file has fractions and thousands, which a locale could change, and letters beyond ASCII.

constexpr char kModel[] = R"(// Größe: 12.5 mm
difference() {
	cube(size = [12.5, 6.25, 3.5], center = false);
	multmatrix([[1, 0, 0, 8.5], [0, 1, 0, 2.5], [0, 0, 1, -1000.5], [0, 0, 0, 1]]) {
		cylinder($fn = 8, h = 2000.25, r1 = 1.25, r2 = 1.25, center = false);
	}
}
)";

constexpr char kImports[] = R"(linear_extrude(height = 1.5) {
	import(file = "STEM.dxf", layer = "Säge");
	import(file = "STEM.svg");
	text(text = "Ä€", size = 2.5, font = "Liberation Sans:style=Bold");
}
surface(file = "STEM.dat");
hull() import(file = "STEM.stl");
import(file = "STEM.obj");
import(file = "STEM.off");
)";

constexpr char kDrawing[] =
    "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n8\nSäge\n10\n20.5\n20\n0.5\n40\n2.5\n0\nENDSEC\n0\nEOF\n";

constexpr char kSource[] = "// Größe\nwidth = 1200.5;\ncube([width, 45, 45]);\n";

constexpr char kProblem[] = R"({
  "name": "Träger 🔩",
  "size": [12.5, 6.25],
  "elements": [12, 6],
  "volume_fraction": 0.5,
  "material": {"young": 1250.5, "poisson": 0.3},
  "supports": [{"box": [[0, 0], [0, 6.25]], "fix": "XY"}],
  "loads": [{"box": [[12.5, 0], [12.5, 0]], "force": [0, -1.5]}]
}
)";

constexpr char kTree[] = R"({"version": 1, "dimensions": 2, "size": [12.5, 6.25, 1], "tree":
  {"convex": [[0.6, 0.8, 0, 8.5]]}}
)";

// Turkish has another lower case of I.
constexpr char kCutList[] = R"(ID,LÄNGE (mm),WIDTH (mm),THICKNESS (mm),QUANTITY,MATERIAL
Rückwand,1200.5,560,18,2,Birke
"Boden, fest",564,320.25,18,3,Birke
)";

constexpr char kStockList[] = R"(ID,MATERIAL,KIND,LENGTH,WIDTH,THICKNESS,PRICE
Birke groß,Birke,sheet,2440,1220,18,1095.5
)";

constexpr char kDesign[] = R"({"name": "Böckchen", "parts": [
  {"id": "Fuß", "section": "45x45", "length": 1000.5, "at": [0, 0, 0], "along": "z"},
  {"id": "Zarge", "section": "45x45", "length": "30.25 cm", "at": [45, 0, 955.5]}
]}
)";

std::string seed(const std::string& name) {
  return read_bytes(source_file("tests/fuzz/seeds/" + name));
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (auto at = text.find(from); at != text.npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

/// OpenCASCADE puts the time of day into a STEP file's header.
std::string without_step_header(const std::string& text) {
  return text.starts_with("ISO-10303-21") ? text.substr(text.find("DATA;")) : text;
}

std::string without_timings(std::string report) {
  for (const auto [key, ends] : {std::array{"seconds\":", ",}"}, std::array{"\"stages\":", "}"}}) {
    for (auto at = report.find(key); at != report.npos; at = report.find(key)) {
      report.erase(at, report.find_first_of(ends, at) - at);
    }
  }
  return report;
}

std::string as_step(const std::filesystem::path& sequence) {
  const Scratch scratch;
  run_dexel({"replay", sequence, "-o", scratch / "part.step"});
  return read_bytes(scratch / "part.step");
}

std::vector<Job> model_jobs() {
  const Files model{{"STEM.csg", kModel}};
  return {
      {"Info", "info in/STEM.csg", model},
      {"Imports",
       "info in/STEM.csg",
       {{"STEM.csg", kImports},
        {"STEM.dxf", kDrawing},
        {"STEM.svg", seed("svg/1-shapes.svg")},
        {"STEM.dat", seed("surface/hill.dat")},
        {"STEM.stl", seed("stl/corner.stl")},
        {"STEM.obj", seed("obj/angle.obj")},
        {"STEM.off", seed("off/angle.off")}}},
      {"OpenScad", "info in/STEM.scad", {{"STEM.scad", kSource}}},
      {"Render", "render in/STEM.csg --size 48x32 --camera 30.5,20.5 -o out/a.png", model},
      {"Compare",
       "compare in/STEM.csg in/STEM.obj --voxels 16",
       {{"STEM.csg", kModel}, {"STEM.obj", seed("obj/angle.obj")}}},
      {"SliceWithProfile",
       "slice in/STEM.csg --printer in/resin.ini -o out/a.sl1",
       {{"STEM.csg", kModel}, {"resin.ini", seed("printer/resin.ini")}}},
      {"SliceWithHeights",
       "slice in/STEM.csg --pixel 0.25 --layer-heights in/STEM.csv --format svg -o out/layers",
       {{"STEM.csg", kModel}, {"STEM.csv", "0.5\n0.75\n1.25\n"}}},
      {"SliceTo3mf", "slice in/a.csg --pixel 0.25 --layer 1.5 -o out/a.3mf", {{"a.csg", kModel}}}};
}

std::vector<Job> structure_jobs() {
  return {{"Optimize",
           "optimize in/STEM.json --from in/tree.json --iterations 2 -o out/beam",
           {{"STEM.json", kProblem}, {"tree.json", kTree}}},
          {"Analyze",
           "analyze in/STEM.json in/STEM.csg -o out/beam",
           {{"STEM.json", kProblem}, {"STEM.csg", kModel}}}};
}

std::vector<Job> sequence_jobs() {
  const Files arcs{{"STEM.json", seed("sequence/arcs.json")}};
  const std::filesystem::path example = source_file("examples/sequences/stepped_shaft.json");
  const Files shaft{{"STEM.json", read_bytes(example)}};
  return {{"ReplayToStep", "replay in/STEM.json -o out/a.step", arcs},
          {"ReplayToScript", "replay in/STEM.json -o out/a.py", arcs},
          {"Reconstruct",
           "reconstruct in/STEM.step --time-limit 3600 -o out/a.scad",
           {{"STEM.step", as_step(example)}}},
          {"Generate", "generate semi-synthetic --data in --count 1 -o out/designs", shaft},
          {"Train",
           "train in --agent mlp --hidden 4 --epochs 1 -o out/a.weights",
           {{"STEM.json", seed("sequence/drawn.json")}}}};
}

std::vector<Job> plan_jobs() {
  const std::string flags = " --objectives material -o out/plans";
  return {{"PlanCutList",
           "plan in/STEM.csv --stock in/stock.csv --shop in/shop.json" + flags,
           {{"STEM.csv", kCutList},
            {"stock.csv", kStockList},
            {"shop.json", read_bytes(source_file("examples/plan/shop.json"))}}},
          {"PlanDesign", "plan in/STEM.json --variant drawn" + flags, {{"STEM.json", kDesign}}},
          {"PlanModel",
           "plan in/STEM.csg" + flags,
           {{"STEM.csg", "cube(size = [1200.5, 45, 45]);\n"}}}};
}

}  // namespace

std::vector<Job> text_jobs() {
  std::vector<Job> all;
  for (const auto& some : {model_jobs(), structure_jobs(), sequence_jobs(), plan_jobs()}) {
    all.insert(all.end(), some.begin(), some.end());
  }
  return all;
}

Result run_job(const Job& job, const Form& form) {
  const Scratch scratch;
  const std::filesystem::path folder = scratch / form.stem;
  std::filesystem::create_directories(folder / "in");
  std::filesystem::create_directories(folder / "out");
  const auto named = [&](const std::string& text) { return replaced(text, "STEM", form.stem); };
  for (const auto& [name, text] : job.files) {
    write_file(folder / "in" / named(name), form.encode ? form.encode(named(text)) : named(text));
  }
  std::vector<std::string> command{"env", "--chdir", folder, "SOURCE_DATE_EPOCH=1", "LC_ALL=C"};
  command.insert(command.end(), form.environment.begin(), form.environment.end());
  command.push_back(built_program("dexel"));
  for (const std::string_view word : split(job.arguments, ' ')) {
    command.push_back(named(std::string(word)));
  }
  command.insert(command.end(), {"--json", "--device", "cpu", "--threads", "1"});
  const Outcome outcome = run_program(command);

  const auto unnamed = [&](const std::string& text) { return replaced(text, form.stem, "STEM"); };
  Result result{outcome.code, outcome.err, {{"report", unnamed(without_timings(outcome.out))}}};
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder / "out")) {
    if (entry.is_regular_file()) {
      result.outputs[entry.path().lexically_relative(folder)] =
          unnamed(without_step_header(read_bytes(entry.path())));
    }
  }
  return result;
}

}  // namespace dexel::testing
