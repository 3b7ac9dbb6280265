// One program for all targets, which tools/fuzz runs from the source root:
//   fuzz-parsers --target=NAME [--seeds=FOLDER] [libFuzzer's arguments]
// --seeds first writes the target's seeds into a folder. Without a target, it lists them.
#include <fmt/core.h>
#include <sys/time.h>
#include <tbb/global_control.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "tests/fuzz/targets/targets.h"

namespace {

using namespace dexel;

const fuzz::Sandbox* sandbox = nullptr;
const fuzz::Target* target = nullptr;

/// libFuzzer's own limit is on wall time, which a busy machine would reach.
void limit_processor_time(int seconds) {
  std::signal(SIGVTALRM, [](int) {
    constexpr std::string_view kMessage = "ERROR: the input took too long\n";
    write(STDERR_FILENO, kMessage.data(), kMessage.size());
    std::abort();
  });
  const itimerval timer{{0, 0}, {seconds, 0}};
  setitimer(ITIMER_VIRTUAL, &timer, nullptr);
}

std::string option(char** arguments, std::string_view prefix) {
  for (; *arguments != nullptr; ++arguments) {
    if (std::string_view(*arguments).starts_with(prefix)) {
      return *arguments + prefix.size();
    }
  }
  return "";
}

}  // namespace

// NOLINTNEXTLINE: libFuzzer's name
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** argv) {
  const std::string name = option(*argv, "--target=");
  if (name.empty()) {
    for (const fuzz::Target& each : fuzz::all_targets()) {
      fmt::print("{}\n", each.name);
    }
    std::exit(0);
  }
  // With threads, one seed would not give one run.
  static const tbb::global_control serial(tbb::global_control::max_allowed_parallelism, 1);
  static const fuzz::Sandbox folder(std::filesystem::current_path());
  sandbox = &folder;
  target = &fuzz::target_named(name);
  if (const std::filesystem::path corpus = option(*argv, "--seeds="); !corpus.empty()) {
    std::filesystem::create_directories(corpus);
    for (int index = 0; const std::string& seed : target->seeds(folder)) {
      write_file(corpus / fmt::format("seed-{}", ++index), seed);
    }
  }
  return 0;
}

// NOLINTNEXTLINE: libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  limit_processor_time(5);
  try {
    target->run(*sandbox, {reinterpret_cast<const char*>(data), size});
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
