// Runs one suite on the device named by --device=cpu|cuda|emulator. The default is the GPU if
// there is one, which an emulated program always finds.

#include <iostream>

#include "tests/harness/harness.h"

namespace dexel::testing {
namespace {

constexpr int kSkipped = 77;

Device* device_under_test = nullptr;
Device* reference_device = nullptr;

}  // namespace

Device& device() {
  return *device_under_test;
}

Device& cpu_device() {
  return *reference_device;
}

}  // namespace dexel::testing

int main(int argc, char** argv) {
  using namespace dexel;
  ::testing::InitGoogleTest(&argc, argv);
  const std::string choice = argc > 1 ? argv[1] : "";
  if (choice == "--device=cuda" && !list_devices().front().usable) {
    std::cout << "Skipped: " << list_devices().front().description << '\n';
    return dexel::testing::kSkipped;
  }
  DeviceSettings settings;
  settings.kind = DeviceKind::kCpu;
  const std::unique_ptr<Device> cpu = open_device(settings);
  if (choice != "--device=cpu") {
    settings.kind = choice.empty() ? DeviceKind::kAuto : DeviceKind::kCuda;
  }
  const std::unique_ptr<Device> chosen = open_device(settings);
  dexel::testing::reference_device = cpu.get();
  dexel::testing::device_under_test = chosen.get();
  const int failed = RUN_ALL_TESTS();
  const bool ran = ::testing::UnitTest::GetInstance()->test_to_run_count() > 0;
  return failed == 0 && !ran ? dexel::testing::kSkipped : failed;
}
