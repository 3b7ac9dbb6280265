#include <cuda_gl_interop.h>

#include "host/support/modules.h"
#include "host/view/window.h"
#include "tests/emulator/emulator.h"
#include "tests/view/viewing.h"

namespace dexel::testing {
namespace {

constexpr int kSide = 96;

/// Shows a model, turns it, and returns the run's outcome.
Outcome view_emulated(const std::string& setting) {
  const Scratch scratch;
  const std::filesystem::path model =
      scratch.write("a.csg", "difference(){cube(size=20,center=true);sphere(r=13,$fn=12);}");
  Viewing viewing({setting, "DEXEL_EMULATOR_COUNTS=1", built_program("dexel-emulated")}, model,
                  kSide, kSide);
  render::Shot shot = front_shot();
  EXPECT_TRUE(viewing.shows(model, shot));
  viewing.desktop().act("mousemove 330 40 mousedown 1 mousemove 318 52 mouseup 1");
  shot.camera.rotation = {60, 0, 30};
  EXPECT_TRUE(viewing.shows(model, shot));
  return viewing.close();
}

std::size_t bytes_to_host(const Outcome& outcome) {
  const std::size_t end = outcome.err.rfind(" to the host");
  return std::stoul(outcome.err.substr(outcome.err.rfind(' ', end - 1)));
}

TEST(InteropEmulated, FramesReachTheWindowWithNoTripThroughTheHost) {
  const Outcome outcome = view_emulated("DEXEL_EMULATOR_DISPLAY=1");
  ASSERT_EQ(outcome.code, 0) << outcome.err;
  EXPECT_TRUE(contains(outcome.out, "\"interop\":true"));
  EXPECT_LT(bytes_to_host(outcome), kSide * kSide);
}

TEST(InteropEmulated, AGpuThatDoesNotDriveTheDisplayUploadsAndSaysSo) {
  const Outcome outcome = view_emulated("DEXEL_EMULATOR_DISPLAY=0");
  ASSERT_EQ(outcome.code, 0) << outcome.err;
  EXPECT_TRUE(contains(outcome.out, "frames pass through the host"));
  EXPECT_GT(bytes_to_host(outcome), 2 * sizeof(shade::Surface) * kSide * kSide);
}

TEST(InteropEmulated, StandInRefusesWhatCudaForbids) {
  const Desktop desktop;
  setenv("DISPLAY", desktop.variable().substr(desktop.variable().find(':')).c_str(), 1);
  std::string error;
  const std::unique_ptr<view::Window> window(
      load_module("window").function<decltype(view::dexel_open_window)>("dexel_open_window")(
          "test", 8, 8, error));
  ASSERT_TRUE(window) << error;
  const unsigned buffer = window->resize_frame_buffer(4);
  cudaGraphicsResource_t resource = nullptr;
  cudaGraphicsGLRegisterBuffer(&resource, buffer + 100, 0);
  EXPECT_TRUE(contains(emulator::take_fault(), "no such OpenGL buffer"));
  ASSERT_EQ(cudaGraphicsGLRegisterBuffer(&resource, buffer, cudaGraphicsRegisterFlagsWriteDiscard),
            cudaSuccess);

  void* frame = nullptr;
  std::size_t bytes = 0;
  cudaGraphicsResourceGetMappedPointer(&frame, &bytes, resource);
  EXPECT_TRUE(contains(emulator::take_fault(), "not mapped"));
  cudaGraphicsMapResources(1, &resource, nullptr);
  ASSERT_EQ(cudaGraphicsResourceGetMappedPointer(&frame, &bytes, resource), cudaSuccess);
  EXPECT_EQ(bytes, 4 * sizeof(shade::Surface));
  EXPECT_TRUE(contains(
      error_of<Error>([&] { window->shade(view::Picture::kModel, {.width = 2, .height = 2}); }),
      "OpenGL failed"));
  ASSERT_EQ(cudaGraphicsUnmapResources(1, &resource, nullptr), cudaSuccess);
  cudaMemset(frame, 0, bytes);
  EXPECT_TRUE(contains(emulator::take_fault(), "freed memory"));

  window->resize_frame_buffer(8);
  cudaGraphicsMapResources(1, &resource, nullptr);
  EXPECT_TRUE(contains(emulator::take_fault(), "resized while registered"));
  EXPECT_EQ(cudaGraphicsUnregisterResource(resource), cudaSuccess);
}

}  // namespace
}  // namespace dexel::testing
