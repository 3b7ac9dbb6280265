#pragma once

#include <chrono>
#include <string>
#include <string_view>

#include "cuda/runtime/span.h"

namespace dexel::cli {

/// Warnings and a progress bar on standard error. The bar shows only on a terminal.
class Terminal {
 public:
  explicit Terminal(bool quiet);
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;
  ~Terminal() { clear_bar(); }

  void warn(const std::string& text);
  void progress(std::string_view task, Index done, Index total);
  void clear_bar();

 private:
  bool quiet_;
  bool shows_bar_;
  bool bar_is_up_ = false;
  std::chrono::steady_clock::time_point last_drawn_;
};

}  // namespace dexel::cli
