#include "host/slice/slice.h"

#include "host/slice/check.h"
#include "host/slice/hollow.h"
#include "tests/cast/shapes.h"
#include "tests/harness/harness.h"
#include "tests/slice/readers.h"

namespace dexel::testing {
namespace {

Solid united(const std::vector<Primitive>& primitives) {
  return combine(Operation::kUnion, primitives);
}

/// The share of pixel `index` that lies between `from` and `to`.
double covered(int index, double from, double to) {
  return std::max(0.0, std::min(index + 1.0, to) - std::max(1.0 * index, from));
}

TEST(SliceKernel, GreyIsTheCoveredArea) {
  const Sliced sliced =
      slice_solid(device(), united({block({0, 0, 0}, {5.3, 3.75, 1})}), from_above(1, 0.5));
  ASSERT_EQ(sliced.layers.size(), 2U);
  const Picture& layer = sliced.layers[1];
  ASSERT_EQ(std::pair(layer.width, layer.height), std::pair(8, 6));
  for (int i = 0; i < 48; ++i) {
    const double area = covered(i % 8, 1, 6.3) * covered(5 - i / 8, 1, 4.75);
    EXPECT_NEAR(layer.at(i % 8, i / 8), 255 * area, 0.51) << i;
  }
  EXPECT_NEAR(sliced.summary.stack.volume_mm3, 5.3 * 3.75, 0.02);
}

TEST(SliceKernel, BlackAndWhiteIsTheSolidAtEachPixelCentre) {
  for (unsigned seed = 1; seed < (device().is_cuda() ? 2 : 7); ++seed) {
    const Solid solid = random_solid(seed);
    const PointOracle oracle(solid);
    const Sliced sliced = slice_solid(device(), solid, from_above(0.37, 1.3, 1));
    const Affine to_model = sliced.stack.to_image.inverse();
    for (int k = 0; k < sliced.stack.layers(); ++k) {
      const Picture& layer = sliced.layers[k];
      for (int i = 0; i < std::ssize(layer.pixels); ++i) {
        const int x = i % layer.width;
        const int y = i / layer.width;
        const double value = oracle(to_model({x + 0.5, y + 0.5, sliced.stack.middle(k)}));
        ASSERT_TRUE(std::abs(value) < 1e-3 || layer.at(x, y) == (value < 0 ? 255 : 0)) << seed;
      }
    }
  }
}

TEST(Slice, TheArrayMethodGivesTheSameLayers) {
  for (unsigned seed = 1; seed < 30; ++seed) {
    // These layers are sampled in the planes of the blocks' faces.
    LayoutSettings settings = from_above(0.125, 1);
    settings.bottom_mm = -0.5;
    const Solid solid = random_solid(seed);
    ASSERT_TRUE(slice_solid(device(), solid, settings).layers ==
                slice_solid(device(), solid, settings, {.method = CastMethod::kArray}).layers)
        << seed;
  }
}

TEST(SliceKernel, BandsThreadsAndDevicesChangeNoPixel) {
  const Solid solid = busy_solid();
  const auto one_thread = open_device({.kind = DeviceKind::kCpu, .threads = 1});
  const Sliced expected = slice_solid(*one_thread, solid, from_above(0.2, 1.1));
  EXPECT_TRUE(slice_solid(device(), solid, from_above(0.2, 1.1)).layers == expected.layers);
  // So little memory splits even single layers.
  const Sliced split = slice_solid(device(), solid, from_above(0.2, 1.1), {.budget_bytes = 20000});
  EXPECT_GT(split.summary.cast.windows, split.stack.layers());
  EXPECT_TRUE(split.layers == expected.layers);
}

TEST(Slice, ARowThatCannotFitIsAnError) {
  const auto starve = [] {
    slice_solid(device(), busy_solid(), from_above(0.2, 1), {.budget_bytes = 150});
  };
  EXPECT_TRUE(contains(error_of<OutOfMemory>(starve), "a single row of pixels"));
}

TEST(Slice, MemoryDoesNotGrowWithTheLayers) {
  const Solid solid = busy_solid();
  const auto peak = [&](double layer_mm) {
    return slice_solid(device(), solid, from_above(0.2, layer_mm), {.budget_bytes = 200000})
        .summary.cast.peak_bytes;
  };
  EXPECT_LE(peak(0.1), 200000U);
  EXPECT_LE(peak(0.01), 200000U);
}

TEST(SliceKernel, FacesThatMeetInALayerLeaveNoBlankOne) {
  // Both are meant to end at 50.5, where a layer is sampled.
  const Solid solid =
      united({block({0, 0, 0}, {4, 4, 50.4998}), block({0, 0, 50.5002}, {4, 4, 100})});
  for (const Picture& layer : slice_solid(device(), solid, from_above(1, 1)).layers) {
    ASSERT_EQ(layer.lit(), 16);
  }
}

TEST(Slice, SixDigitsLeaveNoCrackInASmallPartFarFromTheOrigin) {
  const Solid solid =
      united({block({110, 120, 0}, {110.9996, 121, 1}), block({111.0004, 120, 0}, {112, 121, 1})});
  EXPECT_EQ(
      slice_solid(device(), transformed(solid, Affine::scaling({1, 1, 4})), from_above(0.005, 4))
          .layers.at(0)
          .lit(),
      400 * 200);
}

TEST(SliceKernel, EachLayerOfAListIsSampledAtItsMiddle) {
  // A wedge whose width is its height.
  const Solid wedge =
      combine(Operation::kDifference,
              {block({0, 0, 0}, {8, 2, 8}),
               block({0, -1, 0}, {20, 3, -20}, Affine::rotation({0, -1, 0}, std::atan(1.0)))});
  LayoutSettings settings = from_above(0.1, 1);
  settings.layer_mm = {0.4, 2, 1, 1.5};
  const Sliced sliced = slice_solid(device(), wedge, settings);
  const std::vector<double> middles = {0.2, 1.4, 2.9, 4.15, 5.65, 7.15};
  ASSERT_EQ(sliced.layers.size(), middles.size());
  for (std::size_t k = 0; k < middles.size(); ++k) {
    EXPECT_NEAR(sliced.layers[k].lit() * 0.01, 2 * middles[k], 0.01) << k;
  }
}

TEST(Slice, AChiralPartLiesRightInEveryOrientation) {
  const Solid ell = united(
      {block({10.25, 20.5, 0}, {40.25, 22.5, 1}), block({10.25, 20.5, 0}, {12.25, 30.5, 1})});
  for (int mode = 0; mode < 8; ++mode) {
    LayoutSettings settings = from_above(1, 1);
    Printer& printer = settings.printer.emplace();
    printer.pixels_x = 64;
    printer.pixels_y = 40;
    printer.width_mm = 64;
    printer.depth_mm = 40;
    printer.build_volume = {{}, {64, 40, 10}};
    printer.mirror_x = (mode & 1) != 0;
    printer.portrait = (mode & 2) != 0;
    printer.mirror_y = (mode & 4) != 0;
    settings.center_mm = {25.25, 25.5};
    const Picture layer = slice_solid(device(), ell, settings).layers.at(0);
    ASSERT_EQ(layer.width, printer.portrait ? 40 : 64);
    for (int i = 0; i < 64 * 40; ++i) {
      const int u = i % 64;
      const int v = i / 64;
      const int columns[] = {u, 63 - u, 39 - v, v};
      const int row = printer.portrait ? 63 - u : 39 - v;
      const double area = covered(u, 10.25, 40.25) * covered(v, 20.5, 22.5) +
                          covered(u, 10.25, 12.25) * covered(v, 22.5, 30.5);
      ASSERT_NEAR(layer.at(columns[mode % 4], printer.mirror_y ? layer.height - 1 - row : row),
                  255 * area, 1)
          << mode;
    }
  }
}

TEST(Slice, AModelOfThePlatesOwnSizeFillsIt) {
  Context context(device());
  LayoutSettings settings = from_above(1, 1);
  settings.printer = find_printer(context, "SL1");
  const Sliced sliced =
      slice_solid(device(), united({block({7, 7, 0}, {127.96, 75.04, 1})}), settings);
  EXPECT_EQ(sliced.layers.at(0).lit(), 2560 * 1440);
  EXPECT_EQ(sliced.summary.stack.slow_layers, 1);
  EXPECT_EQ(sliced.summary.stack.print_seconds, 35 + 8);
}

TEST(SliceKernel, AShellHasItsThicknessAndAnInfillItsDensity) {
  const Solid cube = united({block({0, 0, 0}, {20, 20, 20})});
  const auto volume = [&](const std::optional<Infill>& infill) {
    const Solid solid = hollow(device(), cube, {{0, 0, 0}, {20, 20, 20}}, 2, infill);
    return slice_solid(device(), solid, from_above(0.5, 0.5, 2)).summary.stack.volume_mm3;
  };
  const double inside = 16 * 16 * 16;
  EXPECT_NEAR(volume(std::nullopt), 8000 - inside, 0.01 * inside);
  EXPECT_NEAR(volume(Infill{8, 0.3}), 8000 - 0.7 * inside, 0.02 * inside);
}

Findings check_solid(const Solid& solid) {
  Findings findings;
  slice_solid(device(), solid, from_above(0.25, 0.5), {},
              [&](const Stack& stack) { return check_layers(stack, findings); });
  return findings;
}

TEST(Check, AHookIsAnIslandAndABridgeIsNot) {
  const Findings findings =
      check_solid(united({block({0, 0, 0}, {2, 2, 10}), block({0, 0, 8}, {12, 2, 10}),
                          block({9, 0, 3}, {12, 2, 10})}));
  ASSERT_EQ(findings.islands.size(), 1U);
  EXPECT_EQ(findings.islands[0].layer, 6);
  EXPECT_NEAR(length(findings.islands[0].center_mm - Vec3{10.5, 1, 3.25}), 0, 1e-9);
  EXPECT_NEAR(findings.islands[0].area_mm2, 6, 1e-9);
  EXPECT_TRUE(findings.cavities.empty());
}

TEST(Check, OnlyACavityWithNoWayOutIsReported) {
  // An arch of three voids, which are separate in its lower layers.
  const std::vector<Primitive> closed = {block({0, 0, 0}, {12, 6, 10}), block({1, 1, 2}, {3, 5, 8}),
                                         block({9, 1, 2}, {11, 5, 8}),
                                         block({1, 1, 6}, {11, 5, 8})};
  const Findings findings = check_solid(combine(Operation::kDifference, closed));
  ASSERT_EQ(findings.cavities.size(), 1U);
  EXPECT_EQ(findings.cavities[0].first_layer, 4);
  EXPECT_EQ(findings.cavities[0].last_layer, 15);
  EXPECT_NEAR(findings.cavities[0].volume_mm3, 2 * 32 + 80, 1e-9);
  EXPECT_NEAR(findings.cavities[0].center_mm.x, 6, 1e-9);
  for (const Primitive& drain :
       {block({9, 2, 0}, {10, 3, 3}), block({5, 2, 7}, {6, 3, 10}), block({0, 2, 2}, {2, 3, 3})}) {
    std::vector<Primitive> drained = closed;
    drained.push_back(drain);
    EXPECT_TRUE(check_solid(combine(Operation::kDifference, drained)).cavities.empty());
  }
}

}  // namespace
}  // namespace dexel::testing
