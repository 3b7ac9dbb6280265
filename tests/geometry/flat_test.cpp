#include <numbers>
#include <random>

#include "host/geometry/curves.h"
#include "host/geometry/extrude.h"
#include "host/geometry/primitives.h"
#include "host/geometry/repair.h"
#include "host/geometry/triangulate.h"
#include "tests/harness/harness.h"

namespace dexel {
namespace {

using std::numbers::pi;
using testing::contains;
using testing::error_of;

Shape rectangle(double x, double y, double width, double height) {
  return {{{{x, y}, {x + width, y}, {x + width, y + height}, {x, y + height}}}};
}

Shape minus(const Shape& a, const Shape& b) {
  return combine(Operation::kDifference, std::vector{a, b});
}

/// Triangles that have the shape's border and sum to its area without signs cannot overlap.
void expect_exact_cover(const Shape& shape) {
  Outline all;
  for (const Outline& o : shape.outlines) {
    all.insert(all.end(), o.begin(), o.end());
  }
  double covered = 0;
  for (const Triangle& t : triangulate(shape.outlines)) {
    covered += std::abs(signed_area({all[t[0]], all[t[1]], all[t[2]]}));
  }
  EXPECT_NEAR(covered, area(shape), 1e-7 * area(shape));
  EXPECT_TRUE(is_closed(linear_extrude(shape, {})));
}

TEST(Triangulate, CoversRandomShapesWithHolesAndIslands) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> anywhere(0, 10);
  for (int round = 0; round < 200; ++round) {
    SCOPED_TRACE(round);
    std::vector<Shape> cuts{rectangle(0, 0, 10, 10)};
    for (int i = 0; i < 25; ++i) {
      cuts.push_back(transformed(Shape{{circle_outline(anywhere(random) / 8, 3 + i % 6)}},
                                 Affine2::translation({anywhere(random), anywhere(random)})));
    }
    expect_exact_cover(combine(Operation::kDifference, cuts));
  }
}

TEST(Triangulate, CoversGridShapesThatTouchThemselves) {
  std::mt19937 random(2);
  for (int round = 0; round < 300; ++round) {
    SCOPED_TRACE(round);
    std::vector<Shape> cells;
    for (int i = 0; i < 64; ++i) {
      const int row = i / 8;
      if (random() % 10 < 7) {
        cells.push_back(rectangle(i % 8, row, 1, 1));
      }
    }
    expect_exact_cover(unite(cells));
    Outline tangle(12);
    for (Vec2& p : tangle) {
      p = {1.0 * (random() % 9), 1.0 * (random() % 9)};
    }
    expect_exact_cover(fill({tangle}, FillRule::kEvenOdd));
  }
}

TEST(Triangulate, StillClosesAMeshWhenTheOutlineCrossesItself) {
  std::mt19937 random(3);
  Outline tangle(200);
  for (Vec2& p : tangle) {
    p = {1.0 * (random() % 50), 1.0 * (random() % 50)};
  }
  EXPECT_TRUE(is_closed(linear_extrude({{tangle}}, {})));
}

TEST(Shape, OffsetsGrowASquareByKnownAreas) {
  const Shape square = rectangle(0, 0, 10, 10);
  EXPECT_NEAR(area(offset(square, 2, Join::kMiter)), 196, 1e-6);
  EXPECT_NEAR(area(offset(square, -2, Join::kRound, 8)), 36, 1e-6);
  EXPECT_NEAR(area(offset(square, 2, Join::kRound, 4)), 188, 1e-6);
  EXPECT_NEAR(area(offset(square, 2, Join::kRound, 720)), 180 + 4 * pi, 1e-3);
  // A chamfer touches the circle, so the four corners make a regular octagon.
  EXPECT_NEAR(area(offset(square, 2, Join::kChamfer)), 180 + 32 * std::tan(pi / 8), 1e-6);
  EXPECT_TRUE(offset(square, -5.1, Join::kMiter).empty());
}

TEST(Shape, EdgesThatDifferByRoundingUniteWithoutACrack) {
  const Shape both = unite(std::vector{rectangle(0, 0, 0.3, 1), rectangle(0.1 + 0.2, 0, 0.7, 1)});
  EXPECT_NEAR(area(offset(both, -0.1, Join::kMiter)), 0.64, 1e-9);
}

TEST(Shape, MinkowskiSumShrinksAHoleAndThenFillsIt) {
  const Shape frame = minus(rectangle(0, 0, 10, 10), rectangle(3, 3, 4, 4));
  EXPECT_NEAR(area(minkowski_sum(frame, rectangle(50, 0, 1, 1))), 121 - 9, 1e-6);
  EXPECT_NEAR(area(minkowski_sum(rectangle(0, 0, 5, 5), frame)), 225, 1e-6);
  const Shape corner = minus(rectangle(0, 0, 2, 2), rectangle(1, 1, 1, 1));
  EXPECT_NEAR(area(minkowski_sum(corner, corner)), 13, 1e-6);
}

TEST(Shape, MirroringKeepsHolesAsHoles) {
  const Shape frame = minus(rectangle(0, 0, 10, 10), rectangle(3, 3, 4, 4));
  EXPECT_NEAR(area(transformed(frame, Affine2::scaling({-2, 1}))), 168, 1e-9);
  EXPECT_NEAR(area(without_holes(frame)), 100, 1e-9);
}

TEST(Curves, RationalSplineTracesAQuarterCircle) {
  const Polyline arc =
      b_spline({{1, 0}, {1, 1}, {0, 1}}, {1, std::sqrt(0.5), 1}, {0, 0, 0, 1, 1, 1}, 8);
  ASSERT_EQ(arc.size(), 9U);
  for (const Vec2 p : arc) {
    EXPECT_NEAR(length(p), 1, 1e-12);
  }
  EXPECT_EQ(arc.back(), (Vec2{0, 1}));
}

TEST(Facets, SegmentsFollowOpenScad) {
  EXPECT_EQ(Resolution{}.segments(1), 5);
  EXPECT_EQ(Resolution{}.segments(5), 16);
  EXPECT_EQ(Resolution{}.segments(100), 30);
  EXPECT_EQ(Resolution{.count = 19.9}.segments(5), 19);
  EXPECT_EQ(Resolution{.count = 1}.segments(5), 3);
  EXPECT_EQ(Resolution{.count = 50}.segments(1e-7), 3);
}

TEST(Facets, PrimitivesAreClosedAndHaveTheirVolumes) {
  const double hexagon = 1.5 * std::sqrt(3.0);
  const std::vector<std::pair<Mesh, double>> cases{{unit_cube(), 1},
                                                   {unit_sphere(5), 2.40228},
                                                   {unit_cylinder(6), hexagon},
                                                   {unit_cylinder(6, 0, 1), hexagon / 3},
                                                   {unit_cylinder(6, 1, 0.5), hexagon * 7 / 12},
                                                   {terrain({3, 2, {1, 2, 3, 1, 2, 3}}, -1), 6}};
  for (const auto& [mesh, volume] : cases) {
    EXPECT_TRUE(is_closed(mesh));
    EXPECT_NEAR(signed_volume(mesh), volume, 1e-5);
  }
}

TEST(Extrude, TwistKeepsVolumeAndTurnsClockwise) {
  const Mesh mesh = linear_extrude(rectangle(2, 0, 1, 1), {{0, 0, 5}, 90, {1, 1}, 2000});
  EXPECT_NEAR(signed_volume(mesh), 5, 0.01);
  EXPECT_EQ(mesh.vertices[mesh.vertices.size() - 4], (Vec3{0, -2, 5}));
}

TEST(Extrude, ScalesToAPyramidAndToAWedge) {
  const Shape base = rectangle(-1, -1, 2, 2);
  EXPECT_NEAR(signed_volume(linear_extrude(base, {{4, 0, 3}, 0, {0, 0}})), 4, 1e-12);
  EXPECT_NEAR(signed_volume(linear_extrude(base, {{0, 0, 3}, 0, {0, 1}})), 6, 1e-12);
}

TEST(Extrude, SubdivisionSplitsEqualEdgesAlike) {
  const LinearExtrusion twist{{0, 0, 1}, 90};
  const auto points = [&](int segments, Resolution resolution) {
    return subdivided(rectangle(0, 0, 10, 10), twist, segments, resolution).outlines[0].size();
  };
  EXPECT_EQ(points(11, {}), 8U);
  EXPECT_EQ(points(0, {}), 20U);
  EXPECT_EQ(points(0, {.min_length_mm = 0.1}), 28U);
}

TEST(Extrude, RotationObeysPappusOnEitherSideAndInEitherSense) {
  for (const double x : {2.0, -3.0}) {
    for (const double degrees : {360.0, 100.0, -100.0}) {
      const Mesh mesh = rotate_extrude(rectangle(x, 0, 1, 2), {0, degrees, 1000});
      EXPECT_TRUE(is_closed(mesh));
      EXPECT_NEAR(signed_volume(mesh), 2 * 2.5 * std::abs(degrees) * pi / 180, 1e-3);
    }
  }
  EXPECT_TRUE(contains(error_of([] { rotate_extrude(rectangle(-1, 0, 3, 1), {}); }), "one side"));
}

}  // namespace
}  // namespace dexel
