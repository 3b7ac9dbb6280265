#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "tools/dexel/command.h"

namespace dexel::cli {
namespace {

class DevicesCommand final : public Command {
 public:
  About about() const override {
    return {"devices", "List the devices that kernels can run on", "dexel devices"};
  }

  void declare(Options& /*options*/) override {}

  void run(Context& context, Report& report) override {
    Json list = Json::array();
    for (const DeviceDescription& device : list_devices()) {
      list.push_back({{"kind", device.kind},
                      {"usable", device.usable},
                      {"description", device.description},
                      {"memory_bytes", device.memory_bytes}});
      report.say(device.usable
                     ? fmt::format("{:<5} {}, {:.1f} GB", device.kind, device.description,
                                   device.memory_bytes / 1e9)
                     : fmt::format("{:<5} unusable: {}", device.kind, device.description));
    }
    report.set_json("devices", list);
    report.say(fmt::format("Kernels run on {}.", context.device().name()));
  }
};

}  // namespace

std::unique_ptr<Command> devices_command() {
  return std::make_unique<DevicesCommand>();
}

}  // namespace dexel::cli
