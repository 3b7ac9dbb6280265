// The viewer's window. GLFW, OpenGL and Dear ImGui live behind it, in a module that loads on first
// use, so that the other commands run where there is no window system.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "cuda/shade/frame.h"
#include "host/view/parameters/parameters.h"

namespace dexel::view {

/// What the user did since the last call. Distances are in heights of the picture.
struct Input {
  int width = 0;  ///< Of the picture beside the panel, in pixels
  int height = 0;
  double orbit_x = 0;
  double orbit_y = 0;
  double pan_x = 0;
  double pan_y = 0;
  double zoom = 0;  ///< Clicks of the wheel

  bool has_events = false;
  bool wants_fit = false;
  bool wants_close = false;
  std::string view;  ///< A name that --camera takes, or nothing
};

/// What the panel shows, and the user changes.
struct Panel {
  struct Options {
    bool is_transparent = false;
    bool is_orthographic = false;
    bool shows_layer = false;
    int layer = 0;
  };

  Options options;
  int layers = 1;
  double layer_height_mm = 0;  ///< Where the chosen layer is sampled
  std::string status;
  std::string camera;
  std::string error;
  std::vector<std::string> warnings;
  std::span<Parameter> parameters;
};

enum class Picture { kModel, kSlice };

class Window {
 public:
  virtual ~Window() = default;

  /// Returns at the first event, or after `seconds`.
  virtual Input wait_for_input(double seconds) = 0;

  /// Gives the OpenGL buffer that frames arrive in room for `count` surfaces. Returns its name.
  virtual unsigned resize_frame_buffer(std::size_t count) = 0;
  virtual void upload(std::span<const shade::Surface> surfaces) = 0;
  /// Shades the frame in the buffer, and keeps the result as that picture.
  virtual void shade(Picture picture, const shade::Look& look) = 0;

  virtual void draw(Panel& panel) = 0;
};

/// Returns null, and says why, if no window can be opened.
extern "C" Window* dexel_open_window(const char* title, int width, int height, std::string& error);

}  // namespace dexel::view
