#include <fmt/core.h>

#include "host/cast/measure.h"
#include "tools/dexel/command.h"
#include "tools/dexel/model_arguments.h"

namespace dexel::cli {
namespace {

class InfoCommand final : public Command {
 public:
  About about() const override {
    return {"info", "Measure a model: its volume, bounds and size",
            "dexel info part.scad -D teeth=24"};
  }

  void declare(Options& options) override { model_.declare(options); }

  void run(Context& context, Report& report) override {
    const Solid solid = model_.load(context);
    const Context::Stage stage = context.stage("measure");
    const auto [box, volume] = measure(context.device(), solid);
    if (box.empty()) {
      throw InputError(model_.paths()[0].string() + ": the solid is empty");
    }
    report.set("volume_mm3", volume);
    report.set("min", std::vector{box.min.x, box.min.y, box.min.z});
    report.set("max", std::vector{box.max.x, box.max.y, box.max.z});
    report.set("primitives", solid.primitives().size());
    report.set("triangles", solid.triangle_count());
    const auto point = [](Vec3 p) {
      return fmt::format("({:.6g}, {:.6g}, {:.6g})", p.x, p.y, p.z);
    };
    report.say(fmt::format("Size        {:.6g} x {:.6g} x {:.6g} mm", box.size().x, box.size().y,
                           box.size().z));
    report.say(fmt::format("Bounds      {} to {}", point(box.min), point(box.max)));
    report.say(
        fmt::format("Volume      {:.{}f} mm³", volume,
                    std::max(0, 3 - static_cast<int>(std::floor(std::log10(volume + 1e-30))))));
    report.say(fmt::format("Primitives  {}", solid.primitives().size()));
    report.say(fmt::format("Triangles   {}", solid.triangle_count()));
  }

 private:
  ModelArguments model_;
};

}  // namespace

std::unique_ptr<Command> info_command() {
  return std::make_unique<InfoCommand>();
}

}  // namespace dexel::cli
