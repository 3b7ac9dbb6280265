#include <fmt/core.h>

#include "host/brep/exact_iou.h"
#include "host/brep/load.h"
#include "host/brep/voxels.h"
#include "tools/dexel/command.h"
#include "tools/dexel/model_arguments.h"

namespace dexel::cli {
namespace {

class CompareCommand final : public Command {
 public:
  About about() const override {
    return {"compare", "Give the intersection over union (IoU) of two models",
            "dexel compare part.step rebuilt.scad"};
  }

  void declare(Options& options) override {
    models_.declare(options, ModelArguments::Count::kSeveral);
    options.add("--voxels", cells_, "Cells along each side of the grid").range(8, cad::kMaxCells);
    options
        .add("--time-limit", time_limit_,
             "Processor seconds for the exact IoU of STEP files and sequences; 0 skips it")
        .range(0, 1e6)
        .value_name("S");
  }

  void run(Context& context, Report& report) override {
    const std::vector<std::filesystem::path> paths = models_.paths();
    if (paths.size() != 2) {
      throw InputError(fmt::format("compare takes two models, not {}", paths.size()));
    }
    std::optional<double> exact;
    std::vector<Solid> solids;
    if (time_limit_ > 0 && std::ranges::all_of(paths, cad::is_cad_file)) {
      exact = load_and_intersect(context, paths, solids);
    } else {
      solids = models_.load_all(context);
    }
    const auto stage = context.stage("voxels");
    const cad::CellOverlap cells =
        cad::voxel_overlap(context.device(), solids[0], solids[1], cells_);
    if (!exact && cells.either == 0) {
      throw InputError(
          "no voxel falls in either model: they are empty, or tiny beside the space between them");
    }
    if (!exact && cells.either < 2500) {
      context.warn(fmt::format(
          "only {} voxels fall in the models, so the IoU is rough; raise --voxels", cells.either));
    }
    report.set("iou", exact.value_or(cells.iou()));
    report.set("method", exact ? "booleans" : "voxels");
    report.set("voxel_iou", cells.iou());
    report.say(exact ? fmt::format("IoU {:.6f}, by Boolean operations", *exact)
                     : fmt::format("IoU {:.4f}, on {}³ voxels", cells.iou(), cells_));
  }

 private:
  std::optional<double> load_and_intersect(Context& context,
                                           const std::vector<std::filesystem::path>& paths,
                                           std::vector<Solid>& solids) const {
    if (const ModelOptions given = models_.options(); given.unit_mm || !given.definitions.empty()) {
      context.warn("--units and -D have no effect on STEP files and sequences");
    }
    std::vector<cad::Shape> shapes;
    for (const std::filesystem::path& path : paths) {
      const auto stage = context.stage("load");
      solids.push_back(cad::load_solid(context, path, &shapes.emplace_back()));
    }
    const auto stage = context.stage("booleans");
    const std::optional<double> iou = cad::exact_iou(
        context.device(), *cad::open_modeler(context.device(), time_limit_), shapes[0], shapes[1]);
    if (!iou) {
      context.warn(
          "OpenCASCADE gave no sound intersection in time, so the IoU is that of the voxels");
    }
    return iou;
  }

  ModelArguments models_;
  int cells_ = 256;
  double time_limit_ = 20;
};

}  // namespace

std::unique_ptr<Command> compare_command() {
  return std::make_unique<CompareCommand>();
}

}  // namespace dexel::cli
