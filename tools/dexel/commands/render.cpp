#include <fmt/core.h>

#include "host/support/input.h"
#include "host/support/output.h"
#include "tools/dexel/command.h"
#include "tools/dexel/model_arguments.h"
#include "tools/dexel/picture_arguments.h"

namespace dexel::cli {
namespace {

Array<std::uint8_t> rgba_array(const render::Image& image) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(image.pixels.data());
  return {{static_cast<std::size_t>(image.height), static_cast<std::size_t>(image.width), 4},
          {bytes, bytes + 4 * image.pixels.size()}};
}

class RenderCommand final : public Command {
 public:
  About about() const override {
    return {
        "render", "Draw a model into a PNG file, with no display",
        "dexel render part.scad -o part.png\n"
        "dexel render part.stl -o cut.png --camera front --projection orthographic --section=-y"};
  }

  void declare(Options& options) override {
    model_.declare(options);
    options.add("-o,--output", output_, "The PNG file").required_or_array();
    picture_.declare(options);
    options.add("--aa", samples_, "Rays along each side of a pixel").range(1, 4);
  }

  void run(Context& context, Report& report) override {
    const bool writes = report.caller() == nullptr || !output_.empty();
    if (writes && extension_of(output_) != ".png") {
      throw InputError(output_.string() + ": render writes PNG, so the name must end in .png");
    }
    render::Shot shot = picture_.shot();
    render::check_size({shot.width, shot.height}, samples_);
    std::optional<OutputFile> file;
    if (writes) {
      file.emplace(output_);
    }
    const Solid solid = model_.load(context);
    const auto timed = [&](const char* stage, const auto& work) {
      const auto timer = context.stage(stage);
      return work();
    };
    render::Renderer renderer =
        timed("prepare", [&] { return render::Renderer(context.device(), solid); });
    shot = renderer.aimed(shot);
    const render::Image image =
        timed("render", [&] { return take_picture(renderer, shot, samples_); });
    if (file) {
      timed("write", [&] { file->write(encode_png(image)); });
      file->commit();
    }
    if (report.caller() != nullptr) {
      report.caller()->arrays["image"] = rgba_array(image);
    }

    const CastTotals totals = renderer.totals();
    if (totals.fragments == 0) {
      context.warn("nothing is in view: check --camera");
    }
    report.set("width", image.width);
    report.set("height", image.height);
    report.set("camera", to_string(shot.camera));
    report.set("fragments", totals.fragments);
    report.set("peak_bytes", totals.peak_bytes);
    report.say(fmt::format("Wrote {}: {}x{} pixels, --camera={}", output_.string(), image.width,
                           image.height, to_string(shot.camera)));
  }

 private:
  ModelArguments model_;
  PictureArguments picture_{"1280x960"};
  std::filesystem::path output_;
  int samples_ = 2;
};

}  // namespace

std::unique_ptr<Command> render_command() {
  return std::make_unique<RenderCommand>();
}

}  // namespace dexel::cli
