// The kernels behind the report's pictures.
#include "cuda/fem/picture.h"

#include "tests/optimize/problems.h"

namespace dexel::optimize {
namespace {

/// In pixels. Its nearness rises by `tilt` for each sample to the right.
void add_rectangle(Vec2 low, Vec2 high, float nearness, float tilt, float shade,
                   std::vector<fem::PictureTriangle>& triangles) {
  const auto corner = [&](double x, double y) {
    const auto across = static_cast<float>(fem::kOversampling * x);
    return fem::Float3{across, static_cast<float>(fem::kOversampling * y),
                       nearness + tilt * across};
  };
  triangles.push_back(
      {{corner(low.x, low.y), corner(low.x, high.y), corner(high.x, high.y)}, shade});
  triangles.push_back(
      {{corner(low.x, low.y), corner(high.x, high.y), corner(high.x, low.y)}, shade});
}

std::vector<std::uint32_t> drawn(const std::vector<fem::PictureTriangle>& triangles,
                                 const fem::Paint& paint, int width, int height) {
  Buffer<std::uint32_t> pixels(testing::device(), Index{width} * height);
  fem::draw_picture(testing::device(), upload(testing::device(), triangles), paint, width, pixels);
  return download(testing::device(), pixels);
}

TEST(PictureKernel, TheNearestFrontFaceShowsAndEdgesAreSmoothed) {
  std::vector<fem::PictureTriangle> triangles;
  add_rectangle({-5, -5}, {39.5, 6}, -20, 0, 1, triangles);
  add_rectangle({0, 2}, {30, 50}, -60, 1, 0.5F, triangles);  // In front from x = 20 on.
  add_rectangle({40, 0}, {0, 8}, 100, 0, 0, triangles);      // It faces away.
  const std::vector<std::uint32_t> pixels = drawn(triangles, {{{200, 100, 20}}}, 42, 8);
  for (int y = 0; y < 8; ++y) {
    for (int x = 0; x < 42; ++x) {
      const bool shows_tilted = y >= 2 && x < 30 && (x >= 20 || y >= 6);
      const std::uint32_t flat = y >= 6 || x > 39 ? 0 : (x == 39 ? 0x7f1464c8 : 0xff1464c8);
      ASSERT_EQ(pixels[y * 42 + x], shows_tilted ? 0xff0a3264 : flat) << x << ", " << y;
    }
  }
  EXPECT_EQ(drawn({}, {}, 2, 1), (std::vector<std::uint32_t>{0, 0}));
}

TEST(PictureKernel, StressComesFromTheNearestSolidElement) {
  const Problem bar = block(4, 1);
  const auto density = element_field(bar, [](Vec3 at) { return at.x < 3; });
  const auto stress = element_field(bar, [](Vec3 at) { return 3 * std::floor(at.x); });
  std::vector<fem::PictureTriangle> triangles;
  add_rectangle({0, 0}, {7, 1}, 0, 0, 1, triangles);
  const Buffer<float> densities = upload(testing::device(), density);
  const Buffer<float> stresses = upload(testing::device(), stress);
  // Two pixels an element, and a red of 20 for each unit of stress.
  const fem::Paint paint{{{0, 0, 0}, {40, 0, 0}, {80, 0, 0}, {120, 0, 0}, {160, 0, 0}},
                         bar.grid,
                         {1, 1, 1},
                         densities,
                         stresses,
                         8,
                         {{0.25F, 0, 0}, {0, 0.25F, 0}, {}, {}}};
  std::vector<std::uint32_t> reds = drawn(triangles, paint, 7, 1);
  for (std::uint32_t& pixel : reds) {
    pixel &= 0xff;
  }
  EXPECT_EQ(reds, (std::vector<std::uint32_t>{0, 0, 60, 60, 120, 120, 120}));
}

}  // namespace
}  // namespace dexel::optimize
