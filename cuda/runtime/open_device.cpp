#include <algorithm>

#include "cuda/runtime/backends.h"

namespace dexel {

#if !DEXEL_WITH_CUDA
std::vector<DeviceDescription> describe_gpus() {
  return {{"cuda", false, "this program was built without the CUDA toolkit", 0}};
}

std::unique_ptr<Device> open_cuda_device(const DeviceSettings& /*settings*/) {
  throw Error("cannot use CUDA: " + describe_gpus().front().description);
}
#endif

std::unique_ptr<Device> open_device(const DeviceSettings& settings) {
  bool use_cuda = settings.kind == DeviceKind::kCuda;
  if (settings.kind == DeviceKind::kAuto) {
    const std::vector<DeviceDescription> gpus = describe_gpus();
    use_cuda = std::any_of(gpus.begin(), gpus.end(), [](const auto& gpu) { return gpu.usable; });
  }
  return use_cuda ? open_cuda_device(settings) : open_cpu_device(settings);
}

std::vector<DeviceDescription> list_devices() {
  std::vector<DeviceDescription> devices = describe_gpus();
  devices.push_back(describe_cpu());
  return devices;
}

}  // namespace dexel
