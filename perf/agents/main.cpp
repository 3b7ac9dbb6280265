// The paper's table: several agents and searches on the same targets, with 100 steps each.
//
//   bench-agents TARGETS SEQUENCES DESIGNS AGENT:SEARCH[:WEIGHTS]...
//
// TARGETS holds STEP files or sequences, of which a fixed random sample of DESIGNS is taken.
// SEQUENCES holds the recorded design of each, under the same name. The rows share each target's
// voxels and verdicts, which makes a row cheap and its time meaningless. Every exact result is
// OpenCASCADE's verdict; the IoU of the others is counted in voxels. A failure counts as IoU 0.
#include <fmt/core.h>

#include "host/agent/trial.h"
#include "host/brep/load.h"
#include "host/gym/design_builder.h"
#include "host/sequence/gallery.h"
#include "host/support/text.h"

namespace dexel::agent {
namespace {

namespace fs = std::filesystem;

struct Row {
  std::string name;
  SearchSettings settings;
  std::unique_ptr<Policy> policy;
  double early_iou = 0;
  double iou = 0;
  double conciseness = 0;
  int early_exact = 0;
  int exact = 0;
  int exact_of_several = 0;

  void add(const SearchResult& result, size_t recorded_extrudes) {
    early_iou += result.early.iou;
    iou += result.last.iou;
    early_exact += result.early.exact ? 1 : 0;
    if (result.last.exact) {
      ++exact;
      exact_of_several += recorded_extrudes > 1 ? 1 : 0;
      conciseness += result.last.extrudes / static_cast<double>(recorded_extrudes);
    }
  }
};

Row parse_row(Device& device, const std::string& text) {
  const std::vector<std::string_view> parts = split(text, ':');
  if (parts.size() < 2 || parts.size() > 3) {
    throw InputError(text + ": a row is AGENT:SEARCH or AGENT:SEARCH:WEIGHTS");
  }
  const SearchSettings settings{.agent = parse_agent(parts[0]),
                                .search = parse_search(parts[1]),
                                .weights = parts.size() > 2 ? parts[2] : ""};
  return {text, settings, std::make_unique<Policy>(device, weights_for(settings))};
}

std::vector<fs::path> shuffled_targets(const fs::path& folder) {
  std::vector<fs::path> paths;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (cad::is_cad_file(entry.path())) {
      paths.push_back(entry.path());
    }
  }
  std::sort(paths.begin(), paths.end());
  cad::Dice dice(1);
  for (size_t i = 0; i < paths.size(); ++i) {
    std::swap(paths[i], paths[dice.below(i + 1)]);
  }
  return paths;
}

void print_table(const std::vector<Row>& rows, int designs, int several) {
  fmt::print("\n{} designs, {} with several extrudes\n", designs, several);
  fmt::print(
      "| Row | IoU at 20 | IoU at 100 | Exact % at 20 | Exact % at 100 | Several extrudes "
      "| Conciseness |\n");
  for (const Row& row : rows) {
    fmt::print("| {} | {:.3f} | {:.3f} | {:.1f} | {:.1f} | {:.1f} | {:.3f} |\n", row.name,
               row.early_iou / designs, row.iou / designs, 100.0 * row.early_exact / designs,
               100.0 * row.exact / designs, 100.0 * row.exact_of_several / std::max(several, 1),
               row.conciseness / std::max(row.exact, 1));
  }
  std::fflush(stdout);
}

void compare_agents(const std::vector<std::string>& arguments) {
  constexpr double kModelerSeconds = 5;
  const std::unique_ptr<Device> device = open_device({.threads = 1});
  Context context(*device);
  const std::unique_ptr<cad::Modeler> modeler = cad::open_modeler(*device, kModelerSeconds);
  std::vector<Row> rows;
  for (size_t i = 3; i < arguments.size(); ++i) {
    rows.push_back(parse_row(*device, arguments[i]));
  }
  std::vector<fs::path> targets = shuffled_targets(arguments[0]);
  targets.resize(std::min<size_t>(targets.size(), std::stoul(arguments[2])));
  int designs = 0;
  int several = 0;
  for (const fs::path& path : targets) {
    const size_t recorded =
        cad::read_sequence(context, arguments[1] / path.filename().replace_extension(".json"))
            .extrudes.size();
    ++designs;
    several += recorded > 1 ? 1 : 0;
    try {
      Environment environment(*device, *modeler, cad::load_shape(context, *modeler, path));
      for (Row& row : rows) {
        row.settings.seed = designs;
        row.add(run_search(environment, *row.policy, row.settings, Measure::kVoxels), recorded);
      }
    } catch (const Error& error) {
      fmt::print("{}: {}\n", path.filename().string(), error.what());
    }
    if (designs % 100 == 0 || designs == std::ssize(targets)) {
      print_table(rows, designs, several);
    }
  }
}

}  // namespace
}  // namespace dexel::agent

int main(int count, char** arguments) {
  if (count < 5) {
    fmt::print(stderr, "usage: bench-agents TARGETS SEQUENCES DESIGNS AGENT:SEARCH[:WEIGHTS]...\n");
    return 2;
  }
  try {
    dexel::agent::compare_agents({arguments + 1, arguments + count});
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
