// Runs Dexel's work on a thread of its own, so that Python's thread can give up the GIL, notice
// Ctrl-C, and run the callbacks itself.
#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>

namespace dexel::python {

/// For one piece of work.
class Errand {
 public:
  /// Call it with the GIL. `stop` must make `work` end soon. If Python raised an exception
  /// meanwhile, that is thrown in place of the work's own.
  void run(const std::function<void()>& work, const std::function<void()>& stop);

  /// From any of the work's threads: runs `task` on Python's thread with the GIL, and waits for it.
  /// Throws Interrupted once Python has raised an exception.
  void call_back(const std::function<void()>& task);

 private:
  void serve(bool takes_signals, const std::function<void()>& stop);

  std::mutex turn_;  ///< Held by the thread whose task is posted.
  std::mutex mutex_;
  std::condition_variable changed_;
  const std::function<void()>* task_ = nullptr;
  bool is_done_ = false;
  std::exception_ptr python_error_;
};

}  // namespace dexel::python
