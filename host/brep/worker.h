// Runs functions in a forked process, so that a crash or an endless loop costs one call.
#pragma once

#include <sys/types.h>

#include <string>
#include <string_view>

#include "cuda/runtime/device.h"

namespace dexel::cad {

/// The process ended by a signal, and not because it reached the time limit.
class WorkerCrash : public Error {
 public:
  using Error::Error;
};

class Worker {
 public:
  /// Has the same address in the fork. It must use neither a Device nor the program's threads.
  using Task = std::string (*)(std::string_view request);

  /// The limit is on processor time, so that a busy machine does not change the outcome.
  Worker(const Device& device, double time_limit_seconds);
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  ~Worker();

  /// Throws again what the task throws, as InputError or Error, and Error if the process dies.
  std::string run(Task task, std::string_view request);

 private:
  void start();
  /// Returns the process's wait status.
  int stop();
  bool wait_for_reply();

  const Device& device_;  ///< Only asked whether to stop.
  double time_limit_seconds_;
  pid_t process_ = -1;
  int socket_ = -1;
};

}  // namespace dexel::cad
