#include "host/view/window/canvas.h"
#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>
#include <backends/imgui_impl_glfw.h>
#include <backends/imgui_impl_opengl3.h>

#include <algorithm>
#include <deque>
#include <memory>
#include <utility>

#include "host/view/window/panel.h"
#include "include/dexel/error.h"

namespace dexel::view {
namespace {

[[noreturn]] void throw_glfw_error() {
  const char* text = nullptr;
  glfwGetError(&text);
  throw Error(text != nullptr ? text : "GLFW gave no reason");
}

struct EndGlfw {
  void operator()(GLFWwindow* /*window*/) const { glfwTerminate(); }
};

std::unique_ptr<GLFWwindow, EndGlfw> open_glfw(const char* title, int width, int height) {
  if (glfwInit() == GLFW_FALSE) {
    throw_glfw_error();
  }
  glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
  glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 3);
  glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
  glfwWindowHint(GLFW_DEPTH_BITS, 0);
  glfwWindowHint(GLFW_STENCIL_BITS, 0);
  std::unique_ptr<GLFWwindow, EndGlfw> window(
      glfwCreateWindow(width, height, title, nullptr, nullptr));
  if (!window) {
    throw_glfw_error();
  }
  glfwMakeContextCurrent(window.get());
  glfwSwapInterval(1);
  return window;
}

class GlfwWindow final : public Window {
 public:
  GlfwWindow(const char* title, int width, int height)
      : window_(open_glfw(title, width + static_cast<int>(kPanelWidth), height)) {
    listen();
    ImGui::CreateContext();
    style_panel();
    // ImGui passes each event on to the callbacks that were there before it.
    ImGui_ImplGlfw_InitForOpenGL(window_.get(), true);
    ImGui_ImplOpenGL3_Init("#version 330 core");
  }

  ~GlfwWindow() override {
    ImGui_ImplOpenGL3_Shutdown();
    ImGui_ImplGlfw_Shutdown();
    ImGui::DestroyContext();
  }

  Input wait_for_input(double seconds) override {
    seconds > 0 ? glfwWaitEventsTimeout(seconds) : glfwPollEvents();
    int window_width = 0;
    glfwGetWindowSize(window_.get(), &window_width, &window_height_);
    glfwGetFramebufferSize(window_.get(), &input_.width, &input_.height);
    input_.width -= static_cast<int>(kPanelWidth) * input_.width / std::max(window_width, 1);

    input_.wants_close = glfwWindowShouldClose(window_.get()) != GLFW_FALSE;
    return std::exchange(input_, {});
  }

  unsigned resize_frame_buffer(std::size_t count) override {
    return canvas_.resize_frame_buffer(count);
  }
  void upload(std::span<const shade::Surface> surfaces) override { canvas_.upload(surfaces); }
  void shade(Picture picture, const shade::Look& look) override { canvas_.shade(picture, look); }

  void draw(Panel& panel) override {
    ImGui_ImplOpenGL3_NewFrame();
    ImGui_ImplGlfw_NewFrame();
    replay_click();
    ImGui::NewFrame();
    const auto id = [&](Picture picture) {
      return reinterpret_cast<ImTextureID>(std::uintptr_t{canvas_.texture(picture)});
    };
    lay_out(panel, id(Picture::kModel), id(Picture::kSlice), input_);
    ImGui::Render();
    ImGui_ImplOpenGL3_RenderDrawData(ImGui::GetDrawData());
    glfwSwapBuffers(window_.get());
  }

 private:
  enum class Drag { kNone, kOrbit, kPan };

  struct Click {
    bool is_down;
    ImVec2 at;
  };

  /// ImGui 1.86 only samples the mouse, once a frame. A release and a press within one slow frame
  /// would be one drag to it, so each gets a frame of its own.
  void replay_click() {
    ImGuiIO& io = ImGui::GetIO();
    if (!clicks_.empty()) {
      is_left_down_ = clicks_.front().is_down;
      io.MousePos = clicks_.front().at;
      clicks_.pop_front();
      input_.has_events = true;
    }
    io.MouseDown[ImGuiMouseButton_Left] = is_left_down_;
  }

  static GlfwWindow& woken(GLFWwindow* window) {
    auto& self = *static_cast<GlfwWindow*>(glfwGetWindowUserPointer(window));
    self.input_.has_events = true;
    return self;
  }

  void listen() {
    GLFWwindow* window = window_.get();
    glfwSetWindowUserPointer(window, this);
    glfwSetWindowRefreshCallback(window, [](GLFWwindow* from) { woken(from); });
    glfwSetCursorPosCallback(
        window, [](GLFWwindow* from, double x, double y) { woken(from).on_move(x, y); });
    glfwSetMouseButtonCallback(window, [](GLFWwindow* from, int button, int action, int keys) {
      woken(from).on_button(button, action == GLFW_PRESS, keys);
    });
    glfwSetScrollCallback(window, [](GLFWwindow* from, double /*across*/, double clicks) {
      GlfwWindow& self = woken(from);
      self.input_.zoom += self.x_ >= kPanelWidth ? clicks : 0;
    });
    glfwSetKeyCallback(window, [](GLFWwindow* from, int /*key*/, int /*code*/, int /*action*/,
                                  int /*keys*/) { woken(from); });
    glfwSetCharCallback(window,
                        [](GLFWwindow* from, unsigned letter) { woken(from).on_letter(letter); });
  }

  void on_move(double x, double y) {
    const double across = (x - std::exchange(x_, x)) / std::max(window_height_, 1);
    const double down = (y - std::exchange(y_, y)) / std::max(window_height_, 1);
    if (drag_ == Drag::kNone) {
      return;
    }
    (drag_ == Drag::kOrbit ? input_.orbit_x : input_.pan_x) += across;
    (drag_ == Drag::kOrbit ? input_.orbit_y : input_.pan_y) += down;
  }

  void on_button(int button, bool is_pressed, int keys) {
    if (button == GLFW_MOUSE_BUTTON_LEFT) {
      const ImVec2 at{static_cast<float>(x_), static_cast<float>(y_)};
      // A drag reaches its last place before the release.
      if (!is_pressed && (clicks_.empty() ? is_left_down_ : clicks_.back().is_down)) {
        clicks_.push_back({true, at});
      }
      clicks_.push_back({is_pressed, at});
    }
    const bool orbits = button == GLFW_MOUSE_BUTTON_LEFT && (keys & GLFW_MOD_SHIFT) == 0;
    drag_ = !is_pressed || x_ < kPanelWidth ? Drag::kNone : (orbits ? Drag::kOrbit : Drag::kPan);
  }

  void on_letter(unsigned letter) {
    if (ImGui::GetIO().WantTextInput) {
      return;
    }
    input_.wants_fit = input_.wants_fit || letter == 'f';
    if (letter == 'q') {
      glfwSetWindowShouldClose(window_.get(), GLFW_TRUE);
    }
  }

  std::unique_ptr<GLFWwindow, EndGlfw> window_;
  Canvas canvas_;
  Input input_;
  Drag drag_ = Drag::kNone;
  std::deque<Click> clicks_;  ///< Of the left button, not yet shown to ImGui.
  bool is_left_down_ = false;
  int window_height_ = 1;
  double x_ = 0;
  double y_ = 0;
};

}  // namespace

Window* dexel_open_window(const char* title, int width, int height, std::string& error) {
  try {
    return new GlfwWindow(title, width, height);
  } catch (const Error& failure) {
    error = failure.what();
    return nullptr;
  }
}

}  // namespace dexel::view
