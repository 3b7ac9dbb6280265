#include "tests/cast/kernel_shapes.h"
#include "tests/render/pictures.h"

namespace dexel::testing {
namespace {

emulator::Counts count_second_frame(int side, int segments) {
  render::Renderer renderer(device(),
                            solid_of("difference(){" + cuboid({-5, -5, -5}, {10, 10, 10}) +
                                     "sphere(r=6,$fn=" + std::to_string(segments) + ");}"));
  const render::Shot shot = shot_from("diagonal", side);
  look_at(renderer, shot);
  emulator::reset_counts();
  take_picture(renderer, shot, 1);
  return emulator::counts();
}

TEST(RenderEmulated, AFrameHasAGpusShape) {
  const emulator::Counts small = count_second_frame(32, 8);
  const emulator::Counts large = count_second_frame(128, 48);
  EXPECT_EQ(large.waits, small.waits);
  EXPECT_LE(large.launches, small.launches + 4);  // A longer sum takes two passes.
  EXPECT_LT(large.bytes_to_host, 128 * 128 * 4 + 200U);
  for (const char* name : {"composite", "shade"}) {
    EXPECT_EQ(large.kernels.at(name).threads, 128 * 128U);
    EXPECT_GT(large.kernels.at(name).active_share(), 0.5) << name;
  }
}

TEST(RenderEmulated, TheBusiestKernelsUseTheirLanesAndSectors) {
  render::Renderer renderer(device(), bored_drum());
  const render::Shot shot = shot_from("diagonal", 128);
  emulator::reset_counts();
  take_picture(renderer, shot, 2);
  expect_well_shaped(emulator::counts(),
                     {"set up triangles", "cut strips", "fill strips", "sort fragments",
                      "classify by hash", "composite", "shade"});
}

}  // namespace
}  // namespace dexel::testing
