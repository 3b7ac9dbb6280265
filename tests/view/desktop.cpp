#include "tests/view/desktop.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>

#include <csignal>
#include <cstring>
#include <thread>

#include "host/support/input.h"
#include "host/support/text.h"

namespace dexel::testing {

Background::Background(std::vector<std::string> command) {
  command.insert(command.begin(), "env");
  std::vector<char*> words(command.size() + 1);
  std::ranges::transform(command, words.begin(), [](std::string& word) { return word.data(); });
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, 1, scratch_.write("out", "").c_str(), O_WRONLY, 0);
  posix_spawn_file_actions_addopen(&actions, 2, scratch_.write("err", "").c_str(), O_WRONLY, 0);
  const int failure = posix_spawnp(&id_, words[0], &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0) {
    throw Error("cannot run " + command[1]);
  }
}

Background::~Background() {
  if (has_ended()) {
    return;
  }
  kill(id_, SIGTERM);
  waitpid(id_, nullptr, 0);
}

std::string Background::out() const {
  return read_bytes(scratch_ / "out");
}

std::string Background::err() const {
  return read_bytes(scratch_ / "err");
}

bool Background::has_ended() {
  if (int status = 0; !status_ && waitpid(id_, &status, WNOHANG) == id_) {
    status_ = status;
  }
  return status_.has_value();
}

void Background::pause_for(const std::function<void()>& work) const {
  kill(id_, SIGSTOP);
  work();
  kill(id_, SIGCONT);
}

Outcome Background::outcome() {
  const bool has_exited = eventually([&] { return has_ended(); }) && WIFEXITED(*status_);
  return {has_exited ? WEXITSTATUS(*status_) : -1, out(), err()};
}

bool eventually(const std::function<bool()>& condition) {
  for (int attempt = 0; attempt < 1200; ++attempt) {
    if (condition()) {
      return true;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
  return false;
}

Desktop::Desktop()
    : server_({"Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-nocursor", "-screen",
               "0", "640x360x24", "-fbdir", scratch_.path()}) {
  eventually([&] { return server_.out().ends_with('\n') || server_.has_ended(); });
  if (!server_.out().ends_with('\n')) {
    throw Error("Xvfb did not start: " + server_.err());
  }
  variable_ = "DISPLAY=:" + std::string(trim(server_.out()));
}

// The server keeps its screen in an XWD file, which ends with the pixels.
render::Image Desktop::screenshot(int width, int height) const {
  constexpr std::size_t kRowBytes = 640 * 4;
  const std::string file = read_bytes(scratch_ / "Xvfb_screen0");
  const char* screen = file.data() + file.size() - 360 * kRowBytes;
  render::Image image{width, height, {}};
  for (int y = 0; y < height; ++y) {
    for (int x = kPanel; x < kPanel + width; ++x) {
      std::uint32_t bgr = 0;
      std::memcpy(&bgr, screen + y * kRowBytes + x * sizeof(bgr), sizeof(bgr));
      image.pixels.push_back(0xFF000000 | (bgr & 0xFF) << 16 | (bgr & 0xFF00) | (bgr >> 16 & 0xFF));
    }
  }
  return image;
}

void Desktop::act(const std::string& words) const {
  std::vector<std::string> command{"xdotool"};
  for (const std::string_view word : split(words, ' ')) {
    command.emplace_back(word);
  }
  const Outcome outcome = run_program(command, {variable_});
  EXPECT_EQ(outcome.code, 0) << outcome.err;
}

double difference(const render::Image& a, const render::Image& b) {
  double count = 0;
  for (std::size_t i = 0; i < a.pixels.size(); ++i) {
    const auto differs = [&](int shift) {
      return std::abs(static_cast<int>(a.pixels[i] >> shift & 255) -
                      static_cast<int>(b.pixels[i] >> shift & 255)) > 3;
    };
    count += differs(0) || differs(8) || differs(16) ? 1 : 0;
  }
  return count / static_cast<double>(a.pixels.size());
}

}  // namespace dexel::testing
