#include "host/brep/worker.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <clocale>
#include <csignal>
#include <cstring>
#include <locale>

#include "host/brep/modeler.h"
#include "host/support/child_process.h"

namespace dexel::cad {
namespace {

enum class Outcome : uint64_t { kDone, kInputError, kError };

struct Header {
  Worker::Task task = nullptr;
  Outcome outcome = Outcome::kDone;
  size_t size = 0;
};

/// Repeats a call like send() or recv() until all bytes have passed. False if the peer has gone.
template <class Transfer>
bool transfer_all(size_t size, Transfer transfer) {
  for (size_t done = 0; done < size;) {
    const ssize_t count = transfer(done, size - done);
    if (count == 0 || (count < 0 && errno != EINTR)) {
      return false;
    }
    done += static_cast<size_t>(std::max<ssize_t>(count, 0));
  }
  return true;
}

bool send_message(int socket, Header header, std::string_view body) {
  header.size = body.size();
  const auto put = [&](const char* bytes, size_t size) {
    return transfer_all(
        size, [&](size_t at, size_t rest) { return send(socket, bytes + at, rest, MSG_NOSIGNAL); });
  };
  return put(reinterpret_cast<const char*>(&header), sizeof header) &&
         put(body.data(), body.size());
}

bool receive_message(int socket, Header& header, std::string& body) {
  const auto get = [&](char* bytes, size_t size) {
    return transfer_all(size,
                        [&](size_t at, size_t rest) { return recv(socket, bytes + at, rest, 0); });
  };
  if (!get(reinterpret_cast<char*>(&header), sizeof header)) {
    return false;
  }
  body.resize(header.size);
  return get(body.data(), body.size());
}

/// SIGPROF ends the process after this much processor time, even if its parent has gone.
void set_deadline(double seconds) {
  const auto microseconds = static_cast<int64_t>(std::min(seconds, 1e8) * 1e6) + 1;
  const itimerval timer{{0, 0}, {microseconds / 1000000, microseconds % 1000000}};
  setitimer(ITIMER_PROF, &timer, nullptr);
}

/// Leaves the fork with nothing of its parent's but memory. Returns the socket's new number.
int detach_from_parent(int socket) {
  for (const int number : {SIGTERM, SIGHUP, SIGPROF, SIGVTALRM, SIGSEGV, SIGBUS, SIGABRT, SIGFPE}) {
    std::signal(number, SIG_DFL);
  }
  std::signal(SIGINT, SIG_IGN);  // Ctrl-C is the parent's to handle.
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  // OpenCASCADE reads and writes text through streams and <cctype>.
  std::locale::global(std::locale::classic());
  uselocale(LC_GLOBAL_LOCALE);

  constexpr int kSocket = 3;
  dup2(socket, kSocket);
  // OpenCASCADE prints to standard output, which may be carrying JSON.
  const int nowhere = open("/dev/null", O_RDWR);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    dup2(nowhere, stream);
  }
  closefrom(kSocket + 1);
  return kSocket;
}

[[noreturn]] void serve_tasks(int socket, double time_limit_seconds) {
  Header header;
  std::string request;
  while (receive_message(socket, header, request)) {
    std::string reply;
    set_deadline(time_limit_seconds);
    try {
      reply = header.task(request);
    } catch (const InputError& error) {
      header.outcome = Outcome::kInputError;
      reply = error.what();
    } catch (const std::exception& error) {
      header.outcome = Outcome::kError;
      reply = error.what();
    } catch (...) {
      header.outcome = Outcome::kError;
      reply = "OpenCASCADE failed";
    }
    set_deadline(1e8);
    if (!send_message(socket, header, reply)) {
      break;
    }
  }
  _exit(0);
}

}  // namespace

Worker::Worker(const Device& device, double time_limit_seconds)
    : device_(device), time_limit_seconds_(time_limit_seconds) {}

Worker::~Worker() {
  stop();
}

void Worker::start() {
  std::array<int, 2> sockets{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets.data()) != 0) {
    throw Error(fmt::format("cannot start a process for OpenCASCADE: {}", std::strerror(errno)));
  }
  process_ = fork();
  if (process_ == 0) {
    serve_tasks(detach_from_parent(sockets[1]), time_limit_seconds_);
  }
  const int cause = errno;
  close(sockets[1]);
  if (process_ < 0) {
    close(sockets[0]);
    throw Error(fmt::format("cannot start a process for OpenCASCADE: {}", std::strerror(cause)));
  }
  socket_ = sockets[0];
}

int Worker::stop() {
  int status = 0;
  if (process_ > 0) {
    close(socket_);
    kill(process_, SIGKILL);
    status = wait_for_process(process_);
  }
  process_ = socket_ = -1;
  return status;
}

// A deadlock uses no processor time, so there is a generous limit on waiting too. It is counted in
// slices, so that a suspended program does not run into it.
bool Worker::wait_for_reply() {
  constexpr int kSliceMs = 100;
  const double slices = (20 * time_limit_seconds_ + 30) * 1000 / kSliceMs;
  for (int64_t slice = 0; static_cast<double>(slice) < slices; ++slice) {
    try {
      device_.throw_if_interrupted();
    } catch (const Interrupted&) {
      stop();
      throw;
    }
    pollfd waiting{socket_, POLLIN, 0};
    if (poll(&waiting, 1, kSliceMs) > 0) {
      return true;
    }
  }
  return false;
}

std::string Worker::run(Task task, std::string_view request) {
  if (process_ < 0 || !send_message(socket_, {task}, request)) {
    stop();  // A process that died while idle is no fault of this request.
    start();
    send_message(socket_, {task}, request);
  }
  const bool answered = wait_for_reply();
  Header header;
  std::string reply;
  if (!answered || !receive_message(socket_, header, reply)) {
    const int status = stop();
    const int signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    if (!answered || signal == SIGPROF) {
      throw ModelerTimeout(
          fmt::format("OpenCASCADE did not finish within {:g} s", time_limit_seconds_));
    }
    if (signal == SIGVTALRM) {
      throw WorkerCrash("OpenCASCADE went into an endless loop");
    }
    throw WorkerCrash(
        fmt::format("OpenCASCADE crashed ({})", signal != 0 ? strsignal(signal) : "exit"));
  }
  if (header.outcome == Outcome::kInputError) {
    throw InputError(reply);
  }
  if (header.outcome == Outcome::kError) {
    throw Error(reply);
  }
  return reply;
}

}  // namespace dexel::cad
