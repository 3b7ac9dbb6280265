#include "host/view/viewer.h"
#include "tools/dexel/command.h"
#include "tools/dexel/model_arguments.h"
#include "tools/dexel/picture_arguments.h"

namespace dexel::cli {
namespace {

class ViewCommand final : public Command {
 public:
  About about() const override {
    return {"view", "Show a model in a window, and follow its file as it changes",
            "dexel view part.scad -D width=40"};
  }

  void declare(Options& options) override {
    model_.declare(options);
    picture_.declare(options);
    options.add("--layer", layer_mm_, "The layer height for the layer slider")
        .positive()
        .value_name("MM");
  }

  void run(Context& context, Report& report) override {
    const view::ViewSummary summary = view::run_viewer(
        context, {model_.paths().front(), model_.options(), picture_.shot(), layer_mm_,
                  [&](const std::string& line) { report.notice(line); }});
    report.set("frames", summary.frames);
    report.set("loads", summary.loads);
    report.set("interop", summary.uses_interop);
    report.set("camera", summary.camera);
  }

 private:
  ModelArguments model_;
  PictureArguments picture_{"1000x800"};
  double layer_mm_ = 0.05;
};

}  // namespace

std::unique_ptr<Command> view_command() {
  return std::make_unique<ViewCommand>();
}

}  // namespace dexel::cli
