#pragma once

#include <chrono>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cuda/runtime/device.h"
#include "cuda/runtime/named_range.h"

namespace dexel {

/// What every piece of work needs: a device, and somewhere to leave warnings, timings and
/// progress. All of it may be called from several threads.
class Context {
 public:
  struct Listener {
    std::function<void(const std::string& text)> on_warning;
    std::function<void(std::string_view task, Index done, Index total)> on_progress;
  };

  /// Adds the time until its destruction to a named stage, and marks it for profilers. It ends on
  /// the thread where it began.
  class Stage {
   public:
    Stage(Context& context, std::string name) : context_(context), name_(std::move(name)) {}
    Stage(const Stage&) = delete;
    Stage& operator=(const Stage&) = delete;
    ~Stage();

   private:
    Context& context_;
    std::string name_;
    NamedRange range_{name_.c_str()};
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  };

  explicit Context(Device& device) : device_(device) {}
  Context(Device& device, Listener listener) : device_(device), listener_(std::move(listener)) {}

  Device& device() const { return device_; }

  /// A repeated text is kept once.
  void warn(const std::string& text);
  std::vector<std::string> warnings() const;

  [[nodiscard]] Stage stage(std::string name) { return {*this, std::move(name)}; }
  /// Seconds by stage, in order of first use.
  std::vector<std::pair<std::string, double>> stages() const;

  /// Also throws Interrupted if the caller has asked to stop.
  void progress(std::string_view task, Index done, Index total);

 private:
  Device& device_;
  Listener listener_;
  mutable std::recursive_mutex mutex_;
  std::vector<std::string> warnings_;
  std::vector<std::pair<std::string, double>> stages_;
};

}  // namespace dexel
