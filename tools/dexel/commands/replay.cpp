#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "host/brep/export.h"
#include "host/brep/load.h"
#include "host/brep/modeler_pool.h"
#include "host/sequence/gallery.h"
#include "host/support/input.h"
#include "host/support/output.h"
#include "tools/dexel/command.h"

namespace dexel::cli {
namespace {

struct Replayed {
  cad::Measures measures;
  bool valid = false;
  std::optional<bool> matches;  ///< Whether volume and area are those recorded, if they are.
  std::optional<bool> faces_match;
  std::string error;
};

Json replayed_json(const Replayed& design) {
  Json json;
  if (!design.error.empty()) {
    json["error"] = design.error;
    return json;
  }
  json["volume_mm3"] = design.measures.volume_mm3;
  json["area_mm2"] = design.measures.area_mm2;
  json["faces"] = design.measures.faces;
  json["bodies"] = design.measures.bodies;
  json["valid"] = design.valid;
  if (design.matches) {
    json["matches_recorded"] = *design.matches;
  }
  if (design.faces_match) {
    json["matches_recorded_faces"] = *design.faces_match;
  }
  return json;
}

class ReplayCommand final : public Command {
 public:
  About about() const override {
    return {"replay", "Build the solid of a Fusion 360 Gallery sequence, or write it as a script",
            "dexel replay examples/sequences/bracket.json -o bracket.step\n"
            "dexel replay designs/ -o scripts/ --format py"};
  }

  void declare(Options& options) override {
    options.add("SEQUENCE", input_, "A sequence (.json), or a folder of them").required();
    options.add("-o,--output", output_,
                "A .step, .stl, .obj, .scad, .py (CadQuery) or .json file; for a folder, a folder");
    options.add("--format", format_, "For a folder: the files to write (default: step)")
        .choices({"step", "stl", "obj", "scad", "py", "json"});
    options.add("--time-limit", time_limit_, "Processor seconds that one design may take")
        .positive()
        .value_name("S");
  }

  void run(Context& context, Report& report) override {
    if (std::filesystem::is_directory(input_)) {
      run_folder(context, report);
    } else {
      run_file(context, report);
    }
  }

 private:
  /// Leaves the file's bytes in `bytes` if there is an `extension`.
  static Replayed replay_one(Context& context, cad::Modeler& modeler,
                             const std::filesystem::path& path, const std::string& extension,
                             std::string& bytes) {
    const cad::Sequence sequence = cad::read_sequence(context, path);
    return cad::naming_errors(path.string(), [&] {
      const cad::Shape shape = cad::replay(modeler, sequence);
      Replayed design{modeler.measure(shape), shape.valid, {}, {}, {}};
      design.matches = cad::matches_recorded(design.measures, sequence.recorded);
      if (sequence.recorded.faces) {
        design.faces_match = *sequence.recorded.faces == design.measures.faces;
      }
      for (const std::string& warning : shape.warnings) {
        context.warn(path.string() + ": " + warning);
      }
      if (design.matches == false) {
        context.warn(
            fmt::format("{}: volume and area are {:.7g} mm³ and {:.7g} mm², but the file records "
                        "{:.7g} and {:.7g}",
                        path.string(), design.measures.volume_mm3, design.measures.area_mm2,
                        *sequence.recorded.volume_mm3, *sequence.recorded.area_mm2));
      }
      if (!extension.empty()) {
        bytes = cad::export_design(context, modeler, sequence, shape, extension);
      }
      return design;
    });
  }

  void run_file(Context& context, Report& report) const {
    if (format_) {
      throw InputError("--format is for a folder of sequences; the name after -o sets a file's");
    }
    std::optional<OutputFile> file;
    if (output_) {
      cad::check_export_name(*output_);
      file.emplace(*output_);
    }
    std::string bytes;
    const Replayed design = replay_one(context, *cad::open_modeler(context.device(), time_limit_),
                                       input_, output_ ? extension_of(*output_) : "", bytes);
    if (file) {
      file->write(bytes);
      file->commit();
    }
    const Json keys = replayed_json(design);
    for (const auto& item : keys.items()) {
      report.set_json(item.key(), item.value());
    }
    const cad::Measures& size = design.measures;
    report.say(fmt::format("{} {}, {} faces, volume {:.7g} mm³, area {:.7g} mm²", size.bodies,
                           size.bodies == 1 ? "body" : "bodies", size.faces, size.volume_mm3,
                           size.area_mm2));
  }

  void run_folder(Context& context, Report& report) const {
    const std::vector<std::filesystem::path> paths = cad::sequence_files(input_);
    const std::string extension = output_ ? "." + format_.value_or("step") : "";
    std::optional<OutputFolder> folder;
    if (output_) {
      folder.emplace(*output_);
    }
    std::vector<Replayed> designs(paths.size());
    cad::for_each_with_modeler(
        context, "replay", std::ssize(paths), time_limit_, [&](cad::Modeler& modeler, Index i) {
          std::string bytes;
          try {
            designs[i] = replay_one(context, modeler, paths[i], extension, bytes);
          } catch (const Interrupted&) {
            throw;
          } catch (const Error& error) {
            designs[i].error = error.what();
            context.warn(error.what());
            return;
          }
          if (folder) {
            folder->write(paths[i].stem().string() + extension, bytes);
          }
        });
    const auto failed =
        std::ranges::count_if(designs, [](auto& one) { return !one.error.empty(); });
    if (failed == std::ssize(designs)) {
      throw InputError(fmt::format("{}: no sequence in it could be replayed", input_.string()));
    }
    if (folder) {
      folder->commit();
    }
    const auto matched = std::ranges::count(designs, std::optional(true), &Replayed::matches);
    Json list = Json::array();
    for (size_t i = 0; i < paths.size(); ++i) {
      list.push_back(replayed_json(designs[i]));
      list.back()["file"] = paths[i].filename().string();
    }
    report.set("failed", failed);
    report.set("matched", matched);
    report.set_json("designs", list);
    report.say(fmt::format("{} sequences: {} failed, and {} match the recorded volume and area",
                           designs.size(), failed, matched));
  }

  std::filesystem::path input_;
  std::optional<std::filesystem::path> output_;
  std::optional<std::string> format_;
  double time_limit_ = cad::kDefaultModelerSeconds;
};

}  // namespace

std::unique_ptr<Command> replay_command() {
  return std::make_unique<ReplayCommand>();
}

}  // namespace dexel::cli
