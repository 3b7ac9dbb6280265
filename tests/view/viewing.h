#pragma once

#include "host/model/model.h"
#include "tests/view/desktop.h"

namespace dexel::testing {

/// `dexel view` on a desktop of its own.
class Viewing {
 public:
  /// `command` runs up to the word "view".
  Viewing(std::vector<std::string> command, const std::filesystem::path& model, int width,
          int height)
      : width_(width), height_(height), program_(complete(std::move(command), model)) {}

  const Desktop& desktop() const { return desktop_; }
  Background& program() { return program_; }
  render::Image screenshot() const { return desktop_.screenshot(width_, height_); }

  /// Waits until the window shows what the kernels shade for this model and shot. The window
  /// smooths its picture if the machine is quick enough.
  ::testing::AssertionResult shows(const std::filesystem::path& model, render::Shot shot,
                                   const ModelOptions& options = {}) {
    Context context(cpu_device());
    render::Renderer renderer(cpu_device(), load_model(context, model, options));
    shot.width = width_;
    shot.height = height_;
    const render::Image plain = take_picture(renderer, shot, 1);
    const render::Image smooth = take_picture(renderer, shot, 2);
    double least = 1;
    eventually([&] {
      const render::Image shown = screenshot();
      least = std::min(difference(shown, plain), difference(shown, smooth));
      return least < kTolerance || program_.has_ended();
    });
    return least < kTolerance
               ? ::testing::AssertionSuccess()
               : ::testing::AssertionFailure() << least << " of it differs. " << program_.err();
  }

  Outcome close() {
    desktop_.act("mousemove 290 10 key q");
    return program_.outcome();
  }

  /// A front view 40 mm high.
  static constexpr const char* kCamera = "0,0,0,90,0,0,100";

 private:
  static constexpr double kTolerance = 0.003;

  std::vector<std::string> complete(std::vector<std::string> command,
                                    const std::filesystem::path& model) const {
    command.insert(command.begin(), desktop_.variable());
    command.insert(command.end(),
                   {"view", model, "--json", "--camera", kCamera, "--layer", "1", "--size",
                    std::to_string(width_) + "x" + std::to_string(height_)});
    return command;
  }

  int width_;
  int height_;
  Desktop desktop_;
  Background program_;
};

inline render::Shot front_shot() {
  render::Shot shot;
  shot.camera = render::parse_camera(Viewing::kCamera);
  return shot;
}

}  // namespace dexel::testing
