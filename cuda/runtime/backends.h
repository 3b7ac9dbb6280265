// The two implementations of Device, for open_device() and list_devices().
#pragma once

#include "cuda/runtime/device.h"

namespace dexel {

std::unique_ptr<Device> open_cpu_device(const DeviceSettings& settings);
DeviceDescription describe_cpu();

/// Opens the first usable GPU.
std::unique_ptr<Device> open_cuda_device(const DeviceSettings& settings);
/// One entry for each GPU, or a single unusable one that says why there is none.
std::vector<DeviceDescription> describe_gpus();

}  // namespace dexel
