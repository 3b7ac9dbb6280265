#include "host/support/child_process.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>

#include "include/dexel/error.h"

namespace dexel {
namespace {

[[noreturn]] void fail_to_start(const std::string& program) {
  throw Error(fmt::format("cannot start {}: {}", program, std::strerror(errno)));
}

}  // namespace

int wait_for_process(pid_t process) {
  int status = 0;
  while (waitpid(process, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

ChildProcess::ChildProcess(std::vector<std::string> command, const std::filesystem::path& folder,
                           const std::vector<int>& streams) {
  // Numbered above the child's streams, so that setting one of those cannot close it.
  const auto lifted = [&](int descriptor) {
    Descriptor copy(fcntl(descriptor, F_DUPFD_CLOEXEC, static_cast<int>(streams.size())));
    if (!copy) {
      fail_to_start(command[0]);
    }
    return copy;
  };
  const auto open_pipe = [&](Descriptor& reading) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) {
      fail_to_start(command[0]);
    }
    reading = Descriptor(ends[0]);
    return lifted(Descriptor(ends[1]).get());
  };
  const Descriptor sending = open_pipe(lines_);
  Descriptor errors;
  Descriptor reporting = open_pipe(errors);
  std::vector<Descriptor> sources;
  for (const int stream : streams) {
    sources.push_back(lifted(stream == kLines ? sending.get() : stream));
  }
  std::vector<char*> argv(command.size() + 1);
  std::ranges::transform(command, argv.begin(), [](std::string& word) { return word.data(); });

  const pid_t parent = getpid();
  // Unlike fork(), this does not make libraries shut down their threads.
  process_ = _Fork();
  if (process_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setpgid(0, 0);
    int number = 0;
    for (const Descriptor& source : sources) {
      dup2(source.get(), number++);
    }
    if (getppid() == parent && chdir(folder.c_str()) == 0) {
      execvp(argv[0], argv.data());
    }
    const int error = errno;
    _exit(write(reporting.get(), &error, sizeof(error)) < 0 ? 126 : 127);
  }
  if (process_ < 0) {
    fail_to_start(command[0]);
  }
  reporting = Descriptor();
  while (read(errors.get(), &start_error_, sizeof(start_error_)) < 0 && errno == EINTR) {
  }
}

ChildProcess::~ChildProcess() {
  if (process_ > 0) {
    kill(-process_, SIGKILL);
    wait();
  }
}

bool ChildProcess::receive(std::vector<std::string>& lines) {
  constexpr int kMomentMs = 100;
  pollfd waiting{lines_.get(), POLLIN, 0};
  if (poll(&waiting, 1, kMomentMs) <= 0) {
    return true;
  }
  std::array<char, 4096> buffer{};
  const ssize_t got = read(lines_.get(), buffer.data(), buffer.size());
  for (const char letter : std::string_view(buffer.data(), std::max<ssize_t>(got, 0))) {
    if (letter == '\n') {
      lines.push_back(std::exchange(unfinished_, {}));
    } else {
      unfinished_ += letter;
    }
  }
  return got > 0;
}

void ChildProcess::ask_to_stop() const {
  kill(process_, SIGTERM);
}

int ChildProcess::wait() {
  return wait_for_process(std::exchange(process_, 0));
}

}  // namespace dexel
