#include "tools/dexel/program/terminal.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "tools/dexel/report.h"

namespace dexel::cli {

Terminal::Terminal(bool quiet) : quiet_(quiet), shows_bar_(!quiet && isatty(STDERR_FILENO) != 0) {}

void Terminal::warn(const std::string& text) {
  if (!quiet_) {
    clear_bar();
    fmt::print(stderr, "warning: {}\n", printable(text));
  }
}

void Terminal::progress(std::string_view task, Index done, Index total) {
  constexpr Index kBarWidth = 30;
  const auto now = std::chrono::steady_clock::now();
  if (!shows_bar_ || total <= 0 || now - last_drawn_ < std::chrono::milliseconds(100)) {
    return;
  }
  last_drawn_ = now;
  bar_is_up_ = true;
  const std::string filled(std::clamp<Index>(done * kBarWidth / total, 0, kBarWidth), '#');
  fmt::print(stderr, "\r\x1b[K{} [{:<{}}] {}/{}", task, filled, kBarWidth, done, total);
}

void Terminal::clear_bar() {
  if (bar_is_up_) {
    std::fputs("\r\x1b[K", stderr);
    bar_is_up_ = false;
  }
}

}  // namespace dexel::cli
