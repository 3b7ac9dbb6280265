#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "cuda/runtime/stopwatch.h"
#include "host/support/text.h"
#include "include/dexel/dexel.h"
#include "tools/library/arguments.h"

namespace dexel {
namespace {

std::unique_ptr<cli::Command> find_command(const std::string& name) {
  // These take over the process: its display, its signals or its program.
  if (name == "view" || name == "gym" || name == "batch") {
    throw InputError(fmt::format("{} runs only as the program `dexel {}`", name, name));
  }
  std::vector<std::string_view> names;
  for (std::unique_ptr<cli::Command>& command : cli::all_commands()) {
    if (names.emplace_back(command->about().name) == name) {
      return std::move(command);
    }
  }
  throw InputError(fmt::format("there is no command \"{}\".{}", name, suggest(name, names)));
}

Context::Listener listener_for(const Callbacks& callbacks) {
  Context::Listener listener{callbacks.on_warning, nullptr};
  if (callbacks.on_progress) {
    listener.on_progress = [&](std::string_view task, Index done, Index total) {
      callbacks.on_progress(std::string(task), done, total);
    };
  }
  return listener;
}

}  // namespace

const char* version() {
  return DEXEL_VERSION;
}

double Result::number(const std::string& key) const {
  try {
    const Json all = Json::parse(json);
    const Json& value = all.at(Json::json_pointer("/" + key));
    return value.is_boolean() ? static_cast<double>(value.get<bool>()) : value.get<double>();
  } catch (const Json::exception&) {
    throw InputError(fmt::format("the result has no number \"{}\"", key));
  }
}

struct Session::State {
  std::atomic<bool> interrupted = false;
  std::unique_ptr<Device> device;
};

Session::Session(const SessionSettings& settings) : state_(std::make_unique<State>()) {
  if (settings.threads < 0) {
    throw InputError(fmt::format("threads cannot be {}", settings.threads));
  }
  state_->device = open_device({cli::device_kind(settings.device), settings.threads,
                                settings.profile, &state_->interrupted});
}

Session::Session(Session&& other) noexcept = default;
Session& Session::operator=(Session&& other) noexcept = default;
Session::~Session() = default;

Result Session::run(const std::string& command, std::vector<Input> inputs,
                    const std::vector<Flag>& flags, const Callbacks& callbacks) {
  const auto start = std::chrono::steady_clock::now();
  // However the run ends, it has used up a request to stop.
  const auto forget = [](State* state) { state->interrupted = false; };
  const std::unique_ptr<State, decltype(forget)> running(state_.get(), forget);
  state_->device->throw_if_interrupted();

  const std::unique_ptr<cli::Command> chosen = find_command(command);
  cli::give_arguments(*chosen, std::move(inputs), flags);
  Context context(*state_->device, listener_for(callbacks));
  cli::Caller caller{{}, callbacks.on_layer};
  cli::Report report(true, &caller);
  chosen->run(context, report);
  const double elapsed = seconds_since(start);
  return {report.json(context, elapsed), std::move(caller.arrays)};
}

void Session::interrupt() noexcept {
  state_->interrupted = true;
}

}  // namespace dexel
