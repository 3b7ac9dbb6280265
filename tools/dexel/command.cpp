#include "tools/dexel/command.h"

namespace dexel::cli {

DeviceKind device_kind(const std::string& name) {
  if (name == "auto") {
    return DeviceKind::kAuto;
  }
  if (name != "cuda" && name != "cpu") {
    throw InputError("the device is auto, cuda or cpu, not \"" + name + "\"");
  }
  return name == "cuda" ? DeviceKind::kCuda : DeviceKind::kCpu;
}

}  // namespace dexel::cli
