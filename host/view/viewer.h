// The viewer's loop: input moves the camera, a finished load replaces the model, and any change
// casts a frame, coarse at first if frames are slow and finer once things are still.
#pragma once

#include <functional>

#include "host/model/model.h"
#include "host/render/renderer.h"
#include "host/view/window.h"

namespace dexel::view {

struct ViewSettings {
  std::filesystem::path path;
  ModelOptions model;
  render::Shot shot;  ///< The first one, with its size in pixels
  double layer_mm = 0.05;
  /// Is told of each load and each error.
  std::function<void(const std::string& line)> log;
};

struct ViewSummary {
  Index frames = 0;
  Index loads = 0;
  bool uses_interop = false;
  std::string camera;  ///< The last one, as --camera takes it
};

/// Returns when the window is closed.
ViewSummary run_viewer(Context& context, const ViewSettings& settings);

/// Applies a drag or a turn of the wheel. `radius` is the model's, and bounds the zoom.
render::Camera moved(render::Camera camera, const Input& input, double radius);

}  // namespace dexel::view
