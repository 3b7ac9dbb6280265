#include "host/reconstruct/reconstruct.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <set>

#include "cuda/runtime/stopwatch.h"
#include "host/brep/export.h"
#include "host/brep/load.h"
#include "host/brep/modeler_pool.h"
#include "host/reconstruct/by_agent.h"
#include "host/reconstruct/page.h"
#include "host/reconstruct/table.h"
#include "host/sequence/gallery.h"
#include "host/support/input.h"
#include "host/support/output.h"
#include "host/support/staging.h"
#include "tools/dexel/command.h"

namespace dexel::cli {
namespace {

namespace fs = std::filesystem;

Json missed_json(const std::vector<reconstruct::MissedFace>& missed) {
  Json list = Json::array();
  for (const reconstruct::MissedFace& face : missed) {
    Json item;
    item["face"] = face.number;
    item["surface"] = reconstruct::surface_name(face.surface);
    item["area_mm2"] = face.area_mm2;
    item["point"] = std::vector{face.point.x, face.point.y, face.point.z};
    list.push_back(item);
  }
  return list;
}

Json entry_json(const reconstruct::Entry& entry) {
  Json json;
  json["file"] = entry.file;
  if (!entry.error.empty()) {
    json["error"] = entry.error;
  }
  json["exact"] = entry.exact;
  json["iou"] = entry.iou;
  json["extrudes"] = entry.extrudes;
  json["steps"] = entry.steps;
  if (entry.designed_extrudes) {
    json["designed_extrudes"] = *entry.designed_extrudes;
  }
  json["seconds"] = entry.seconds;
  return json;
}

Json row_json(const reconstruct::Row& row) {
  Json json;
  json["parts"] = row.parts;
  for (size_t i = 0; i < row.at_budget.size(); ++i) {
    json[fmt::format("iou_at_{}", reconstruct::kStepBudgets[i])] = row.at_budget[i].iou;
    json[fmt::format("exact_at_{}", reconstruct::kStepBudgets[i])] = row.at_budget[i].exact;
  }
  json["iou"] = row.final.iou;
  json["median_iou"] = row.median_iou;
  json["exact"] = row.final.exact;
  json["conciseness"] = row.conciseness ? Json(*row.conciseness) : Json();
  json["seconds"] = row.seconds;
  return json;
}

class ReconstructCommand final : public Command {
 public:
  About about() const override {
    return {"reconstruct", "Turn a STEP part into an editable sketch-and-extrude program",
            "dexel reconstruct part.step -o part.py --report part.html\n"
            "dexel reconstruct parts/ -o scripts/ --format scad\n"
            "dexel reconstruct parts/ --agent gcn --search rollout --steps 100"};
  }

  void declare(Options& options) override {
    options.add("PART", input_, "A STEP file or a sequence (.json), or a folder of them")
        .required();
    options.add("-o,--output", output_,
                "A .py (CadQuery), .scad, .json (Gallery) or .step file; for a folder, a folder");
    options.add("--report", page_, "An HTML page with a picture of each extrude");
    options.add("--format", format_, "For a folder: the files to write (default: py)")
        .choices({"py", "scad", "json", "step"});
    options.add(
        "--designs", designs_,
        "For a folder: where each part's own NAME.json is, for conciseness (default: there)");
    options
        .add("--time-limit", time_limit_, "Seconds for one part (default: 20, or 600 for an agent)")
        .range(0.01, 1e6)
        .value_name("S");
    options.add("--seed", seed_, "Of the sample points, or of the agent's choices");
    options.add("--agent", agent_, "Use the paper's method, with this agent (default: gcn)")
        .choices({"rand", "mlp", "gcn", "gin", "gat"});
    options.add("--search", search_, "Use the paper's method, with this search (default: rollout)")
        .choices({"rollout", "beam", "best"});
    options.add("--steps", steps_, "Use the paper's method, with this budget (default: 100)")
        .range(1, agent::kMaxSteps);
    options.add("--weights", weights_, "Use the paper's method, with a file from dexel train");
  }

  void run(Context& context, Report& report) override {
    std::error_code ignored;
    if (output_ && fs::equivalent(input_, *output_, ignored)) {
      throw InputError(output_->string() + ": the output would replace the input; name another");
    }
    if (fs::is_directory(input_, ignored)) {
      run_folder(context, report);
    } else {
      run_file(context, report);
    }
  }

 private:
  struct Rebuilt {
    reconstruct::Target target;
    reconstruct::Result result;
    std::string bytes;  ///< If there is an extension.
  };

  /// For one call of OpenCASCADE, which cannot be stopped halfway and resumed.
  double call_seconds() const { return std::max(3.0, seconds() / 4); }

  bool uses_agent() const { return agent_ || search_ || steps_ || weights_; }

  double seconds() const {
    return time_limit_.value_or(uses_agent() ? agent::SearchSettings{}.time_limit_seconds
                                             : reconstruct::Settings{}.seconds);
  }

  agent::SearchSettings agent_settings(double seconds_left) const {
    agent::SearchSettings settings{.seed = seed_, .time_limit_seconds = seconds_left};
    settings.agent = agent_ ? agent::parse_agent(*agent_) : settings.agent;
    settings.search = search_ ? agent::parse_search(*search_) : settings.search;
    settings.steps = steps_.value_or(settings.steps);
    settings.weights = weights_.value_or(settings.weights);
    return settings;
  }

  /// Meshes the target only if that is needed, which it is not for most parts of one extrude.
  reconstruct::Result solve(Context& context, cad::Modeler& modeler, reconstruct::Target& target,
                            std::chrono::steady_clock::time_point start) const {
    if (!uses_agent() && !page_) {
      if (auto result = rebuild_plain_prism(context, modeler, target)) {
        return std::move(*result);
      }
    }
    {
      const auto stage = context.stage("read");
      add_mesh(modeler, target);
    }
    const double left = seconds() - seconds_since(start);
    return uses_agent() ? rebuild_by_agent(context, modeler, target, agent_settings(left))
                        : rebuild(context, modeler, target, {left, seed_});
  }

  Rebuilt rebuild_one(Context& context, cad::Modeler& modeler, const fs::path& path,
                      const std::string& extension) const {
    const auto start = std::chrono::steady_clock::now();
    Rebuilt part;
    {
      const auto stage = context.stage("read");
      cad::Shape shape = cad::load_shape(context, modeler, path);
      part.target = cad::naming_errors(path.string(),
                                       [&] { return reconstruct::study_faces(modeler, shape); });
    }
    cad::naming_errors(path.string(), [&] {
      part.result = solve(context, modeler, part.target, start);
      part.result.sequence.name = path.stem().string();
      if (!extension.empty()) {
        const auto stage = context.stage("write");
        part.bytes =
            export_design(context, modeler, part.result.sequence, part.result.shape, extension);
      }
    });
    if (part.result.ran_out_of_time) {
      context.warn(path.string() +
                   ": time ran out; a longer --time-limit may give a better result");
    }
    return part;
  }

  void run_file(Context& context, Report& report) const {
    if (format_ || designs_) {
      throw InputError("--format and --designs are for a folder of parts, and " + input_.string() +
                       " is not one");
    }
    if (fs::exists(input_) && !cad::is_cad_file(input_)) {
      throw InputError(
          input_.string() +
          ": reconstruct needs exact faces, so the name must end in .step, .stp or .json");
    }
    if (page_ && extension_of(*page_) != ".html" && extension_of(*page_) != ".htm") {
      throw InputError(page_->string() + ": the report's name must end in .html");
    }
    if (output_) {
      cad::check_export_name(*output_);
      const OutputFile writable(*output_);
    }
    if (page_) {
      const OutputFile writable(*page_);
    }
    const Rebuilt part = rebuild_one(context, *cad::open_modeler(context.device(), call_seconds()),
                                     input_, output_ ? extension_of(*output_) : "");
    const std::string page = page_ ? report_page(context, part.target, part.result) : "";
    std::vector<std::pair<fs::path, std::string_view>> files;
    if (output_) {
      files.emplace_back(*output_, part.bytes);
    }
    if (page_) {
      files.emplace_back(*page_, page);
    }
    write_files(files);
    describe(part.result, report);
  }

  static void describe(const reconstruct::Result& result, Report& report) {
    constexpr size_t kMostLines = 10;
    report.set("exact", result.exact);
    report.set("iou", result.iou);
    report.set("extrudes", result.extrudes());
    report.set("steps", result.steps);
    report.set_json("missed_faces", missed_json(result.missed));
    report.say(summary_of(result));
    for (size_t i = 0; i < std::min(result.missed.size(), kMostLines); ++i) {
      const reconstruct::MissedFace& face = result.missed[i];
      report.say(fmt::format("  face {}: {}, {:.4g} mm², at ({:.2f}, {:.2f}, {:.2f})", face.number,
                             reconstruct::surface_name(face.surface), face.area_mm2, face.point.x,
                             face.point.y, face.point.z));
    }
    if (result.missed.size() > kMostLines) {
      report.say(fmt::format("  and {} more, which --json and --report list",
                             result.missed.size() - kMostLines));
    }
  }

  std::optional<size_t> designed_extrudes(Context& context, const fs::path& part) const {
    const fs::path design = designs_.value_or(input_) / (part.stem().string() + ".json");
    try {
      return fs::exists(design) ? std::optional(cad::read_sequence(context, design).extrudes.size())
                                : std::nullopt;
    } catch (const InputError& error) {
      context.warn(error.what());
      return std::nullopt;
    }
  }

  reconstruct::Entry enter(Context& context, cad::Modeler& modeler, const fs::path& path,
                           const std::optional<OutputFolder>& folder) const {
    const std::string extension = folder ? "." + format_.value_or("py") : "";
    reconstruct::Entry entry;
    entry.file = path.filename().string();
    entry.designed_extrudes = designed_extrudes(context, path);
    const auto start = std::chrono::steady_clock::now();
    Rebuilt part;
    try {
      part = rebuild_one(context, modeler, path, extension);
    } catch (const Interrupted&) {
      throw;
    } catch (const Error& error) {
      entry.error = error.what();
      context.warn(error.what());
    }
    if (folder && entry.error.empty()) {
      folder->write(path.stem().string() + extension, part.bytes);
    }
    entry.seconds = seconds_since(start);
    entry.exact = part.result.exact;
    entry.iou = part.result.iou;
    entry.extrudes = part.result.extrudes();
    entry.steps = part.result.steps;
    entry.history = part.result.history;
    return entry;
  }

  void check_folder_arguments(const std::vector<fs::path>& paths) const {
    if (page_) {
      throw InputError("--report shows one part; name a file in place of the folder");
    }
    if (designs_ && !fs::is_directory(*designs_)) {
      throw InputError(designs_->string() + ": --designs needs a folder of sequences");
    }
    std::set<fs::path> stems;
    for (const fs::path& path : paths) {
      if (output_ && !stems.insert(path.stem()).second) {
        throw InputError(path.string() + ": another part has this name, and so the same output");
      }
    }
  }

  void run_folder(Context& context, Report& report) const {
    const std::vector<fs::path> paths = reconstruct::part_files(input_);
    check_folder_arguments(paths);
    std::optional<OutputFolder> folder;
    if (output_) {
      folder.emplace(*output_);
    }
    std::vector<reconstruct::Entry> entries(paths.size());
    const auto job = [&](cad::Modeler& modeler, Index i) {
      entries[i] = enter(context, modeler, paths[i], folder);
    };
    if (context.device().is_cuda()) {
      // Only one thread at a time may drive a GPU.
      const auto modeler = cad::open_modeler(context.device(), call_seconds());
      for (Index i = 0; i < std::ssize(paths); ++i) {
        job(*modeler, i);
        context.progress("reconstruct", i + 1, std::ssize(paths));
      }
    } else {
      cad::for_each_with_modeler(context, "reconstruct", std::ssize(paths), call_seconds(), job);
    }
    if (std::ranges::none_of(entries, &std::string::empty, &reconstruct::Entry::error)) {
      throw InputError(input_.string() + ": no part in it could be reconstructed");
    }
    if (folder) {
      folder->commit();
    }
    tabulate(entries, report);
  }

  static void tabulate(const std::vector<reconstruct::Entry>& entries, Report& report) {
    std::vector<std::pair<std::string, reconstruct::Row>> rows{{"all", row_of(entries)}};
    std::vector<reconstruct::Entry> several;
    Json list = Json::array();
    int failed = 0;
    for (const reconstruct::Entry& entry : entries) {
      list.push_back(entry_json(entry));
      failed += entry.error.empty() ? 0 : 1;
      if (entry.designed_extrudes.value_or(0) > 1) {
        several.push_back(entry);
      }
    }
    report.set("failed", failed);
    report.set_json("all", row_json(rows.front().second));
    if (!several.empty()) {
      rows.emplace_back("several extrudes", row_of(several));
      report.set_json("several_extrudes", row_json(rows.back().second));
    }
    report.set_json("parts", list);
    for (const std::string& line : table_lines(rows)) {
      report.say(line);
    }
    if (failed > 0) {
      report.say(fmt::format("{} of them failed, and count with an IoU of 0", failed));
    }
  }

  fs::path input_;
  std::optional<fs::path> output_;
  std::optional<fs::path> page_;
  std::optional<fs::path> designs_;
  std::optional<std::string> format_;
  std::optional<double> time_limit_;
  std::uint64_t seed_ = 0;
  std::optional<std::string> agent_;
  std::optional<std::string> search_;
  std::optional<int> steps_;
  std::optional<fs::path> weights_;
};

}  // namespace

std::unique_ptr<Command> reconstruct_command() {
  return std::make_unique<ReconstructCommand>();
}

}  // namespace dexel::cli
