#include "host/support/context.h"

#include <algorithm>

#include "cuda/runtime/stopwatch.h"

namespace dexel {

Context::Stage::~Stage() {
  const double elapsed = seconds_since(start_);
  const std::lock_guard lock(context_.mutex_);
  for (auto& [name, seconds] : context_.stages_) {
    if (name == name_) {
      seconds += elapsed;
      return;
    }
  }
  context_.stages_.emplace_back(std::move(name_), elapsed);
}

void Context::warn(const std::string& text) {
  const std::lock_guard lock(mutex_);
  if (std::find(warnings_.begin(), warnings_.end(), text) != warnings_.end()) {
    return;
  }
  warnings_.push_back(text);
  if (listener_.on_warning) {
    listener_.on_warning(text);
  }
}

std::vector<std::string> Context::warnings() const {
  const std::lock_guard lock(mutex_);
  return warnings_;
}

std::vector<std::pair<std::string, double>> Context::stages() const {
  const std::lock_guard lock(mutex_);
  return stages_;
}

void Context::progress(std::string_view task, Index done, Index total) {
  device_.throw_if_interrupted();
  const std::lock_guard lock(mutex_);
  if (listener_.on_progress) {
    listener_.on_progress(task, done, total);
  }
}

}  // namespace dexel
