// A private X server, with a mouse, a keyboard and a screen that tests can read.
#pragma once

#include <functional>

#include "host/render/image.h"
#include "tests/harness/harness.h"

namespace dexel::testing {

/// A program that runs beside the test, and is ended with it.
class Background {
 public:
  /// Runs under `env`, so the command may start with NAME=VALUE.
  explicit Background(std::vector<std::string> command);
  Background(const Background&) = delete;
  Background& operator=(const Background&) = delete;
  ~Background();

  std::string out() const;
  std::string err() const;
  bool has_ended();
  /// Stops it while `work` runs.
  void pause_for(const std::function<void()>& work) const;
  /// Waits for its end.
  Outcome outcome();

 private:
  Scratch scratch_;
  int id_ = 0;
  std::optional<int> status_;
};

/// Polls until `condition` holds. The deadline is only there to end a test that has failed.
bool eventually(const std::function<bool()>& condition);

class Desktop {
 public:
  /// The width of the viewer's panel. With no window manager, a window opens at the top left.
  static constexpr int kPanel = 280;

  Desktop();

  /// "DISPLAY=:n"
  const std::string& variable() const { return variable_; }
  /// Of the viewer's picture.
  render::Image screenshot(int width, int height) const;
  /// Words for xdotool.
  void act(const std::string& words) const;

 private:
  Scratch scratch_;
  Background server_;
  std::string variable_;
};

/// The share of the pixels at which two images differ by more than rounding.
double difference(const render::Image& a, const render::Image& b);

}  // namespace dexel::testing
