#include "host/view/viewer.h"

#include <fmt/core.h>

#include <chrono>

#include "cuda/runtime/stopwatch.h"
#include "host/support/modules.h"
#include "host/view/frame_path.h"
#include "host/view/live_model.h"

namespace dexel::view {
namespace {

using Clock = std::chrono::steady_clock;

constexpr double kPollSeconds = 0.1;
/// How long a frame may take while the view moves, and how long the smoothed one at rest.
constexpr double kMovingSeconds = 0.06;
constexpr double kRestingSeconds = 1.0;
/// Rays along the side of a pixel.
constexpr double kCoarsest = 0.25;
constexpr double kFinest = 2;
/// Within the texture size that every OpenGL 3.3 card of interest has.
constexpr double kMostRaysASide = 8192;
constexpr int kSliceRays = 512;

std::unique_ptr<Window> open_window(const ViewSettings& settings) {
  const auto open =
      load_module("window").function<decltype(dexel_open_window)>("dexel_open_window");
  const std::string title = settings.path.filename().string() + " - Dexel";
  std::string error;
  std::unique_ptr<Window> window(
      open(title.c_str(), settings.shot.width, settings.shot.height, error));
  if (!window) {
    throw Error("cannot open a window: " + error + ". `dexel render` needs no display");
  }
  return window;
}

class Viewer {
 public:
  Viewer(Context& context, const ViewSettings& settings)
      : context_(context),
        settings_(settings),
        model_(settings.path, settings.model),
        window_(open_window(settings)),
        frames_(context, *window_),
        shot_(settings.shot) {
    panel_.options.is_transparent = shot_.is_transparent;
    panel_.options.is_orthographic = shot_.camera.is_orthographic;
  }

  ViewSummary run() {
    for (Input input; !input.wants_close;
         input = window_->wait_for_input(panel_draws_ > 0 ? 0 : kPollSeconds)) {
      context_.device().throw_if_interrupted();
      follow_model();
      follow_input(input);
      if (renderer_ && input.width > 0 && input.height > 0) {
        update_picture(input);
      }
      if (panel_draws_ > 0) {
        draw_panel();
      }
    }
    summary_.uses_interop = frames_.uses_interop();
    summary_.camera = to_string(shot_.camera);
    return summary_;
  }

 private:
  /// ImGui takes a few frames to settle after a change.
  void wake_panel() { panel_draws_ = 3; }

  void follow_model() {
    const bool was_loading = model_.is_loading();
    std::optional<LiveModel::Outcome> outcome = model_.poll();
    if (model_.is_loading() != was_loading) {
      wake_panel();
    }
    if (!outcome) {
      return;
    }
    panel_.error = outcome->error;
    panel_.warnings = outcome->warnings;
    try {
      if (outcome->solid) {
        replace_model(*outcome->solid);
      }
    } catch (const Interrupted&) {
      throw;
    } catch (const Error& error) {
      panel_.error = error.what();
    }
    for (const std::string& warning : panel_.warnings) {
      settings_.log("warning: " + warning);
    }
    settings_.log(panel_.error.empty() ? "Loaded " + settings_.path.string()
                                       : "error: " + panel_.error);
  }

  void replace_model(const Solid& solid) {
    renderer_ = std::make_unique<render::Renderer>(context_.device(), solid);
    const Vec3 size = renderer_->bounds().size();
    description_ = fmt::format("{:.4g} × {:.4g} × {:.4g} mm\n{} primitives, {} triangles", size.x,
                               size.y, size.z, solid.primitives().size(), solid.triangle_count());
    panel_.layers =
        static_cast<int>(std::clamp(std::ceil(size.z / settings_.layer_mm - 0.5), 1.0, 1e9));
    panel_.options.layer = summary_.loads++ == 0
                               ? panel_.layers / 2
                               : std::min(panel_.options.layer, panel_.layers - 1);
    shown_scale_ = 0;
    is_slice_shown_ = false;
  }

  void follow_input(const Input& input) {
    if (input.has_events || input.width != shot_.width || input.height != shot_.height) {
      wake_panel();
    }
    if (!renderer_ || input.width <= 0 || input.height <= 0) {
      return;
    }
    render::Shot shot = shot_;
    shot.width = input.width;
    shot.height = input.height;
    if (!input.view.empty()) {
      shot.camera = render::parse_camera(input.view);
    }
    if (input.wants_fit) {
      shot.camera.distance = 0;
    }
    shot.camera.is_orthographic = panel_.options.is_orthographic;
    shot.is_transparent = panel_.options.is_transparent;
    panel_.layer_height_mm =
        renderer_->bounds().min.z + (panel_.options.layer + 0.5) * settings_.layer_mm;
    shot.section = panel_.options.shows_layer ? render::Section{{0, 0, 1}, panel_.layer_height_mm}
                                              : settings_.shot.section;
    shot = renderer_->aimed(shot);
    shot.camera = moved(shot.camera, input, length(renderer_->bounds().size()) / 2);
    if (shot == shot_) {
      return;
    }
    is_slice_shown_ = is_slice_shown_ && shot.section == shot_.section;
    shot_ = shot;
    shown_scale_ = 0;
  }

  /// The finest scale, in powers of two, at which a frame should take no more than `seconds`.
  double affordable_scale(double seconds) const {
    const double pixels = static_cast<double>(shot_.width) * shot_.height;
    double scale = kFinest;
    while (scale > kCoarsest && (pixels * scale * scale * seconds_per_ray_ > seconds ||
                                 scale * std::max(shot_.width, shot_.height) > kMostRaysASide)) {
      scale /= 2;
    }
    return scale;
  }

  void update_picture(const Input& input) {
    if (panel_.options.shows_layer && !std::exchange(is_slice_shown_, true)) {
      show_slice();
    }
    if (shown_scale_ == 0) {
      show_model(affordable_scale(kMovingSeconds));
    } else if (panel_draws_ == 0 && !input.has_events) {
      // A still picture gets a ray for each pixel however long that takes, and more if it is quick.
      const double scale = shown_scale_ < 1 ? std::min(1.0, affordable_scale(Box::kFar))
                                            : affordable_scale(kRestingSeconds);
      if (scale > shown_scale_) {
        show_model(scale);
      }
    }
  }

  void show_model(double scale) {
    render::Shot shot = shot_;
    shot.width = std::max(1, static_cast<int>(shot.width * scale));
    shot.height = std::max(1, static_cast<int>(shot.height * scale));
    const Clock::time_point start = Clock::now();
    show(Picture::kModel, shot);
    const double seconds = seconds_since(start);
    seconds_per_ray_ = seconds / shot.width / shot.height;
    frame_status_ = fmt::format("{} × {} rays in {:.0f} ms on {}", shot.width, shot.height,
                                1000 * seconds, context_.device().name());
    shown_scale_ = scale;
    ++summary_.frames;
  }

  void show_slice() {
    const render::Camera above{.target = {}, .rotation = {}, .is_orthographic = true};
    show(Picture::kSlice,
         renderer_->aimed({above, kSliceRays, kSliceRays, false, shot_.section, shot_.slabs}));
  }

  void show(Picture picture, const render::Shot& shot) {
    shade::Look look;
    frames_.deliver(Index{shot.width} * shot.height,
                    [&](Span<shade::Surface> frame) { look = renderer_->cast(shot, frame); });
    look.shows_slice = picture == Picture::kSlice;
    window_->shade(picture, look);
    panel_draws_ = std::max(panel_draws_, 1);
  }

  void draw_panel() {
    panel_.status = description_ + "\n" + (model_.is_loading() ? "Loading..." : frame_status_);
    panel_.camera = "--camera=" + to_string(shot_.camera);
    panel_.parameters = model_.parameters();
    window_->draw(panel_);
    --panel_draws_;
  }

  Context& context_;
  const ViewSettings& settings_;
  LiveModel model_;
  std::unique_ptr<Window> window_;
  FramePath frames_;
  std::unique_ptr<render::Renderer> renderer_;  ///< Of the last good model
  render::Shot shot_;
  Panel panel_;
  ViewSummary summary_;
  std::string description_;
  std::string frame_status_;
  double shown_scale_ = 0;  ///< 0 while the picture is out of date
  double seconds_per_ray_ = 1;
  bool is_slice_shown_ = false;
  int panel_draws_ = 0;
};

}  // namespace

render::Camera moved(render::Camera camera, const Input& input, double radius) {
  constexpr double kDegreesPerHeight = 240;
  constexpr double kZoomPerClick = 0.85;
  constexpr double kZoomRange = 1000;
  camera.rotation.z -= kDegreesPerHeight * input.orbit_x;
  if (input.orbit_y != 0) {
    camera.rotation.x =
        std::clamp(camera.rotation.x - kDegreesPerHeight * input.orbit_y, 0.0, 180.0);
  }
  camera.target =
      camera.target + camera.axes().direction({-input.pan_x, input.pan_y, 0}) * camera.height();
  if (input.zoom != 0) {
    camera.distance = std::clamp(camera.distance * std::pow(kZoomPerClick, input.zoom),
                                 radius / kZoomRange, radius * kZoomRange);
  }
  return camera;
}

ViewSummary run_viewer(Context& context, const ViewSettings& settings) {
  // A file with an error in it is shown as that, and watched. A wrong name is not.
  if (std::error_code ignored; !std::filesystem::is_regular_file(settings.path, ignored)) {
    throw InputError(settings.path.string() + ": there is no such file");
  }
  return Viewer(context, settings).run();
}

}  // namespace dexel::view
