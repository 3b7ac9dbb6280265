// Runs another program, and reads the lines that it sends.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

#include "host/support/descriptor.h"

namespace dexel {

/// The status, as from waitpid().
int wait_for_process(pid_t process);

/// It dies with this object, and with the thread that started it. It has its own process group, so
/// that Ctrl-C reaches only us.
class ChildProcess {
 public:
  /// Among the streams, the pipe that receive() reads.
  static constexpr int kLines = -1;

  /// The `streams` become its descriptors 0, 1, 2 and so on.
  ChildProcess(std::vector<std::string> command, const std::filesystem::path& folder,
               const std::vector<int>& streams);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  /// The errno that kept the program from running, or 0.
  int start_error() const { return start_error_; }
  /// Adds the whole lines that come within a moment. False at the end.
  bool receive(std::vector<std::string>& lines);
  void ask_to_stop() const;
  /// The status, as from waitpid(). Once only.
  int wait();

 private:
  pid_t process_ = 0;
  int start_error_ = 0;
  Descriptor lines_;
  std::string unfinished_;
};

}  // namespace dexel
