#include <fmt/core.h>

#include <csignal>
#include <new>

#include "cuda/runtime/stopwatch.h"
#include "tools/dexel/launcher.h"
#include "tools/dexel/program/command_line.h"
#include "tools/dexel/program/terminal.h"

namespace dexel::cli {
namespace {

constexpr int kExitFailure = 1;
constexpr int kExitBadInput = 2;

std::atomic<bool> interrupted = false;

/// The first signal unwinds the work, which removes unfinished output. A second one kills.
void catch_signals() {
  struct sigaction action{};
  action.sa_handler = [](int /*signal*/) { interrupted = true; };
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  // A write past the file size limit then fails like one to a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

DeviceSettings device_settings(const Invocation& invocation) {
  DeviceSettings settings;
  settings.kind = device_kind(invocation.device);
  settings.threads = invocation.threads.value_or(0);
  settings.profile = invocation.profile;
  settings.interrupt = &interrupted;
  return settings;
}

void print_profile(const Device& device) {
  fmt::print(stderr, "{:<32}{:>10}{:>14}{:>12}\n", "launch", "count", "items", "seconds");
  for (const LaunchTotal& total : device.profile()) {
    fmt::print(stderr, "{:<32}{:>10}{:>14}{:>12.4f}\n", total.name, total.launches, total.items,
               total.seconds);
  }
}

void run(Invocation invocation) {
  const auto start = std::chrono::steady_clock::now();
  catch_signals();
  auto* const launcher = dynamic_cast<Launcher*>(invocation.command.get());
  if (launcher != nullptr) {
    launcher->pass_on(std::exchange(invocation.device, "cpu"), invocation.threads);
  }
  const std::unique_ptr<Device> device = open_device(device_settings(invocation));
  // A command may hold device memory, so it has to go before the device does.
  const std::unique_ptr<Command> command = std::move(invocation.command);
  Terminal terminal(invocation.quiet);
  Context context(*device, {[&](const std::string& text) { terminal.warn(text); },
                            [&](std::string_view task, Index done, Index total) {
                              terminal.progress(task, done, total);
                            }});
  Report report(invocation.quiet);
  command->run(context, report);
  terminal.clear_bar();
  const double elapsed = seconds_since(start);
  if (invocation.json) {
    fmt::print("{}", report.json(context, elapsed));
  } else if (!invocation.quiet) {
    fmt::print("{}", report.text());
  }
  if (std::fflush(stdout) != 0) {
    throw Error("cannot write to standard output");
  }
  if (invocation.profile && !invocation.json) {
    print_profile(*device);
  }
  if (launcher != nullptr && launcher->failure()) {
    throw Error(*launcher->failure());
  }
}

int fail(const std::string& text, int code) {
  std::fprintf(stderr, "error: %s\n", printable(text).c_str());
  return code;
}

}  // namespace
}  // namespace dexel::cli

int main(int argc, char** argv) {
  using namespace dexel::cli;
  try {
    Invocation invocation = parse_command_line(argc, argv);
    if (invocation.command) {
      run(std::move(invocation));
    }
    return 0;
  } catch (const dexel::InputError& error) {
    return fail(error.what(), kExitBadInput);
  } catch (const std::bad_alloc&) {
    return fail("out of memory", kExitFailure);
  } catch (const std::exception& error) {
    return fail(error.what(), kExitFailure);
  }
}
