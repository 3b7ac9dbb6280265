#include "host/cast/measure.h"

#include "tests/cast/shapes.h"
#include "tests/harness/harness.h"

namespace dexel::testing {
namespace {

void expect_box(const Box& found, const Box& expected, double tolerance) {
  for (int axis = 0; axis < 3; ++axis) {
    EXPECT_NEAR(found.min[axis], expected.min[axis], tolerance) << axis;
    EXPECT_NEAR(found.max[axis], expected.max[axis], tolerance) << axis;
  }
}

TEST(Measure, VolumesMatchTheirFormulas) {
  const auto volume = [](const Solid& solid) { return measure(device(), solid).volume; };
  EXPECT_NEAR(volume(combine(Operation::kDifference,
                             {block({0, 0, 0}, {10, 10, 10}), block({2, 2, 0}, {8, 8, 10})})),
              640, 0.05);
  EXPECT_NEAR(volume(combine(Operation::kUnion, {block({0, 0, 0}, {200, 0.5, 0.5})})), 50, 0.005);
  const Affine twice = Affine::scaling({2, 2, 2});
  EXPECT_NEAR(volume(combine(Operation::kUnion, {implicit_primitive({ExactSphere{}}, twice)})),
              32 * std::numbers::pi / 3, 0.005);
}

TEST(Measure, AnyScaleGivesTheSameShape) {
  const Solid solid = random_solid(3);
  const Measurement plain = measure(device(), solid);
  for (const double scale : {1e-9, 1e15}) {
    const Solid scaled = transformed(solid, Affine::scaling({scale, scale, scale}));
    const Measurement found = measure(device(), scaled);
    EXPECT_NEAR(found.volume / std::pow(scale, 3) / plain.volume, 1, 1e-4);
    expect_box({found.bounds.min / scale, found.bounds.max / scale}, plain.bounds, 1e-3);
  }
}

TEST(MeasureKernel, BoundsAreThoseOfWhatIsLeft) {
  const Solid slab = combine(Operation::kDifference,
                             {block({0, 0, 0}, {10, 10, 10}), block({-1, -1, -1}, {11, 11, 3.3})});
  expect_box(tight_bounds(Scene(device(), slab)), {{0, 0, 3.3}, {10, 10, 10}}, 1e-12);
}

TEST(Measure, BoundsFindTipsThatNoPrimitiveHas) {
  // Four slanted slabs leave an octahedron.
  std::vector<Primitive> slabs;
  for (const Vec3 normal : {Vec3{1, 1, 1}, Vec3{-1, 1, 1}, Vec3{1, -1, 1}, Vec3{1, 1, -1}}) {
    const Vec3 x = normalized(cross(normal, {0, 0, 1}));
    slabs.push_back(block({-9, -9, -1}, {9, 9, 1},
                          Affine::frame(x, normalized(cross(normal, x)), normal, {1, 2, 3})));
  }
  expect_box(tight_bounds(Scene(device(), combine(Operation::kIntersection, slabs))),
             {{-2, -1, 0}, {4, 5, 6}}, 2e-3);
}

TEST(Measure, BoundsFindSmallPartsFarApart) {
  Solid solid;
  std::vector<NodeId> parts;
  for (const Vec3 at : {Vec3{0, 0, 0}, Vec3{1000, 500, 300}, Vec3{400, 1000, 1000}}) {
    const Solid bitten = combine(Operation::kIntersection,
                                 {block({0, 0, 0}, {3, 3, 3}), block({1, 1, 1}, {4, 4, 4})});
    parts.push_back(solid.add(bitten, Affine::translation(at)));
  }
  solid.add(Operation::kUnion, parts);
  expect_box(tight_bounds(Scene(device(), solid)), {{1, 1, 1}, {1003, 1003, 1003}}, 1e-9);
}

TEST(Measure, BoundsHoldEverySampleOfRandomTrees) {
  for (unsigned seed = 0; seed < 25; ++seed) {
    const Scene scene(device(), random_solid(seed));
    const auto cells =
        download(device(), sample_cells(scene, {{0, 0, 0}, {10, 10, 10}}, {50, 50, 50}));
    Box sampled;
    for (int i = 0; i < 50 * 50 * 50; ++i) {
      const int y = i / 50 % 50;
      const int z = i / 2500;
      if (cells[i] != 0) {
        sampled.add(Vec3{i % 50 + 0.5, y + 0.5, z + 0.5} / 5);
      }
    }
    const Box found = tight_bounds(scene);
    if (!sampled.empty()) {
      SCOPED_TRACE(seed);
      expect_box(overlap(found, sampled), sampled, 1e-4);
      expect_box(found, sampled, 1.2);
    }
  }
}

TEST(Measure, NothingLeftIsEmpty) {
  const Primitive cube = block({0, 0, 0}, {1, 1, 1});
  for (const Solid& solid : {Solid(), combine(Operation::kDifference, {cube, cube}),
                             combine(Operation::kIntersection, {cube, block({1, 0, 0}, {2, 1, 1})}),
                             combine(Operation::kUnion, {block({0, 0, 0}, {1, 1, 0})})}) {
    EXPECT_TRUE(measure(device(), solid).bounds.empty());
  }
}

TEST(MeasureKernel, CellsAreSampledAtTheirCentres) {
  const Solid solid = random_solid(11);
  const PointOracle oracle(solid);
  const auto cells =
      download(device(), sample_cells(Scene(device(), solid), {{1, 0, 2}, {8, 9, 7}}, {35, 9, 10}));
  int solid_cells = 0;
  for (int i = 0; i < std::ssize(cells); ++i) {
    const int y = i / 35 % 9;
    const int z = i / 35 / 9;
    const double value = oracle({1 + (i % 35 + 0.5) / 5, y + 0.5, 2 + (z + 0.5) / 2});
    ASSERT_TRUE(std::abs(value) < 1e-3 || (value < 0) == (cells[i] == 1)) << i;
    solid_cells += cells[i];
  }
  EXPECT_GT(solid_cells, 0);
}

}  // namespace
}  // namespace dexel::testing
