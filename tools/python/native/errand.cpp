#include "tools/python/native/errand.h"

#include <pybind11/pybind11.h>

#include <thread>

#include "include/dexel/error.h"

namespace dexel::python {
namespace {

constexpr std::chrono::milliseconds kSignalPeriod{20};

/// Only that thread runs signal handlers.
bool is_main_thread() {
  const pybind11::module_ threading = pybind11::module_::import("threading");
  return threading.attr("current_thread")().is(threading.attr("main_thread")());
}

std::exception_ptr run_in_python(const std::function<void()>* task) {
  const pybind11::gil_scoped_acquire gil;
  try {
    if (PyErr_CheckSignals() != 0) {
      throw pybind11::error_already_set();
    }
    if (task != nullptr) {
      (*task)();
    }
    return nullptr;
  } catch (const std::exception&) {
    return std::current_exception();
  }
}

}  // namespace

void Errand::run(const std::function<void()>& work, const std::function<void()>& stop) {
  const bool takes_signals = is_main_thread();
  std::exception_ptr work_error;
  {
    const pybind11::gil_scoped_release no_gil;
    const std::jthread worker([&] {
      try {
        work();
      } catch (...) {
        work_error = std::current_exception();
      }
      const std::lock_guard lock(mutex_);
      is_done_ = true;
      changed_.notify_all();
    });
    serve(takes_signals, stop);
  }
  if (python_error_ || work_error) {
    std::rethrow_exception(python_error_ ? python_error_ : work_error);
  }
}

void Errand::serve(bool takes_signals, const std::function<void()>& stop) {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait_for(lock, kSignalPeriod, [&] { return is_done_ || task_ != nullptr; });
    if (is_done_) {
      return;
    }
    const std::function<void()>* const task = task_;
    if (!python_error_ && (task != nullptr || takes_signals)) {
      lock.unlock();
      const std::exception_ptr error = run_in_python(task);
      lock.lock();
      python_error_ = error;
    }
    if (python_error_) {
      stop();
    }
    if (task != nullptr) {
      task_ = nullptr;
      changed_.notify_all();
    }
  }
}

void Errand::call_back(const std::function<void()>& task) {
  const std::lock_guard my_turn(turn_);
  std::unique_lock lock(mutex_);
  task_ = &task;
  changed_.notify_all();
  changed_.wait(lock, [&] { return task_ == nullptr; });
  if (python_error_) {
    throw Interrupted();
  }
}

}  // namespace dexel::python
