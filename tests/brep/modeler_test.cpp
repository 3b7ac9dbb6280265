#include <csignal>

#include "host/brep/worker.h"
#include "host/geometry/repair.h"
#include "tests/brep/fixtures.h"

namespace dexel::cad {
namespace {

using testing::error_of;

TEST(Replay, EachExtentTypeSpansItsRange) {
  struct Case {
    ExtentType type;
    bool full_length;
    double one, two, low, high;
  };
  for (const Case& each : {Case{ExtentType::kOneSide, false, -4, 0, -3, 1},
                           Case{ExtentType::kSymmetric, false, 4, 0, -3, 5},
                           Case{ExtentType::kSymmetric, true, 4, 0, -1, 3},
                           Case{ExtentType::kTwoSides, false, 4, 2, -1, 5},
                           Case{ExtentType::kTwoSides, false, 4, -3, 4, 5}}) {
    Sequence sequence;
    Extrude& extrude = add_prism(sequence, circle_loop({0, 0}, 2), 1, 1 + each.one);
    extrude.extent_type = each.type;
    extrude.full_length = each.full_length;
    extrude.two.distance_mm = each.two;
    const Measures size = measured(sequence);
    EXPECT_NEAR(size.bounds.min.z, each.low, 1e-6);
    EXPECT_NEAR(size.bounds.max.z, each.high, 1e-6);
    EXPECT_NEAR(size.volume_mm3, 4 * kPi * (each.high - each.low), 1e-8);
  }
}

TEST(Replay, APositiveTaperWidensAwayFromTheStartWithSharpCorners) {
  for (const double distance : {5.0, -5.0}) {
    for (const double slope : {0.2, -0.2}) {
      Sequence sequence;
      add_prism(sequence, rectangle_loop({0, 0}, {10, 10}), 0, distance).one.taper =
          std::atan(slope);
      const double top = 10 + 10 * slope;
      const double frustum = 5 * (100 + 10 * top + top * top) / 3;
      EXPECT_NEAR(measured(sequence).volume_mm3, frustum, 1e-7);
      sequence.extrudes[0].extent_type = ExtentType::kSymmetric;
      EXPECT_NEAR(measured(sequence).volume_mm3, 2 * frustum, 1e-7);
      EXPECT_EQ(measured(sequence).faces, 10);
    }
  }
}

TEST(Replay, ATaperedEllipseFollowsSteinersFormula) {
  Sequence sequence;
  add_prism(sequence, {true, {{EllipticalArc{{3, 4}, 10, 6, 0.4}}}}, 2, 7).one.taper =
      std::atan(0.2);
  const double perimeter = 51.053997727;
  const double expected = 60 * kPi * 5 + perimeter * 0.2 * 25 / 2 + kPi * 0.04 * 125 / 3;
  EXPECT_NEAR(measured(sequence).volume_mm3, expected, 1e-3 * expected);
}

TEST(Replay, SlenderEllipsesAndSplinesAreMeasuredClosely) {
  Sequence ellipse;
  add_prism(ellipse, {true, {{EllipticalArc{{0, 0}, 1, 10, 1}}}}, 0, 2);
  EXPECT_NEAR(measured(ellipse).volume_mm3, 20 * kPi, 1e-7);
  EXPECT_NEAR(measured(ellipse).area_mm2, 20 * kPi + 2 * 40.6397418010, 1e-4);

  Sequence parabola;  // Archimedes: two thirds of the triangle of its control points.
  const Spline arch{2, {{0, 0}, {3, 8}, {6, 0}}, {2, 2, 2, 5, 5, 5}, {}};
  add_prism(parabola, {true, {{arch}, {Line{{6, 0}, {0, 0}}}}}, 0, 3);
  EXPECT_NEAR(measured(parabola).volume_mm3, 16 * 3, 1e-9);
}

TEST(Replay, NewBodiesStayApartAndAJoinTakesOnlyThoseThatItTouches) {
  Sequence sequence;
  add_box(sequence, {0, 0, 0}, {10, 10, 10});
  add_box(sequence, {5, 0, 0}, {15, 10, 10});
  EXPECT_EQ(measured(sequence).bodies, 2);
  EXPECT_NEAR(measured(sequence).volume_mm3, 2000, 1e-8);
  add_box(sequence, {-2, 0, 0}, {0, 10, 10}, BodyOperation::kJoin);
  EXPECT_EQ(measured(sequence).faces, 12);
  EXPECT_NEAR(measured(sequence).volume_mm3, 2200, 1e-8);
  add_box(sequence, {6, -1, -1}, {7, 11, 11}, BodyOperation::kCut);
  EXPECT_EQ(measured(sequence).bodies, 4);
  add_box(sequence, {-9, 0, 0}, {6.5, 10, 5}, BodyOperation::kIntersect);
  EXPECT_NEAR(measured(sequence).volume_mm3, 400 + 50, 1e-8);
}

TEST(Replay, AnExtrudesProfilesAreUnitedFirst) {
  Sequence sequence;
  const Loop disc = circle_loop({0, 0}, 2);
  append_extrude(
      sequence, {},
      {make_profile(rectangle_loop({0, 0}, {10, 10}), {disc}), make_profile(disc),
       make_profile(rectangle_loop({10, 0}, {10, 10})), make_profile(circle_loop({40, 0}, 1))},
      1, BodyOperation::kNewBody);
  const Measures size = measured(sequence);
  EXPECT_EQ(size.bodies, 2);
  EXPECT_EQ(size.faces, 6 + 3);
  EXPECT_NEAR(size.volume_mm3, 200 + kPi, 1e-8);
}

TEST(Replay, SinglePrecisionNoiseLeavesNoSkin) {
  Sequence sequence;
  add_box(sequence, {0, 0, 0}, {10, 10, 40.0000006});
  add_prism(sequence, circle_loop({5, 5}, 1), 0, 40, BodyOperation::kCut);
  EXPECT_EQ(measured(sequence).faces, 7);
}

TEST(Replay, ACutWithNoBodyNamesTheExtrude) {
  Sequence sequence;
  add_box(sequence, {0, 0, 0}, {1, 1, 1}, BodyOperation::kCut);
  EXPECT_TRUE(testing::contains(error_of([&] { measured(sequence); }),
                                "\"Extrude1\" (extrude1): there is no body"));
}

TEST(FaceGraph, HasNoSeamsAndKnowsConvexityCurvatureAndOrigins) {
  Sequence sequence;
  add_box(sequence, {-5, -5, 0}, {5, 5, 2});
  add_prism(sequence, circle_loop({0, 0}, 2), 2, 6, BodyOperation::kJoin);
  const FaceGraph graph = test_modeler().face_graph(replay(test_modeler(), sequence));
  ASSERT_EQ(graph.faces.size(), 8U);
  ASSERT_EQ(graph.edges.size(), 14U);
  ASSERT_EQ(std::ranges::count(graph.edges, Convexity::kConcave, &Edge::convexity), 1);
  const Edge& root = *std::ranges::find(graph.edges, Convexity::kConcave, &Edge::convexity);
  EXPECT_EQ(root.curve, CurveType::kCircle);
  EXPECT_NEAR(root.length_mm, 4 * kPi, 1e-9);
  EXPECT_TRUE(root.perpendicular);
  for (const Face& face : graph.faces) {
    EXPECT_EQ(face.origin.feature, face.point.z > 2.001 ? 1 : 0);
    EXPECT_EQ(face.origin.role == FaceRole::kEnd, face.normal.z > 0.9);
    EXPECT_EQ(face.origin.role == FaceRole::kStart, face.normal.z < -0.9);
    EXPECT_NEAR(face.max_curvature, face.surface == SurfaceType::kCylinder ? 0.5 : 0, 1e-9);
    if (face.planar) {
      EXPECT_NEAR(profile_properties(face.planar->profile).area_mm2, face.area_mm2, 1e-8);
    }
  }
}

TEST(FaceGraph, TheMaskIsATestAgainstTheBodyAndNotTheFace) {
  for (const BodyOperation operation : {BodyOperation::kJoin, BodyOperation::kCut}) {
    Sequence sequence;
    add_box(sequence, {0, 0, 0}, {11, 11, 2});
    add_box(sequence, {3.5, 3.5, 1}, {7.5, 7.5, 6}, operation);
    const Shape shape = replay(test_modeler(), sequence);
    int masked = 0;
    for (const FaceGrid& grid : test_modeler().face_grids(shape)) {
      masked += static_cast<int>(std::ranges::count(grid.mask, 0));
    }
    EXPECT_EQ(masked, operation == BodyOperation::kCut ? 16 : 0);
  }
}

TEST(FaceGraph, TheMaskIsExactForSamplesFarNearerToTheSurfaceThanItsMesh) {
  // The plate's top is sampled within the boss's outline, 0.002 mm above or below its hollow.
  for (const double floor : {1.998, 2.002}) {
    Sequence sequence;
    add_box(sequence, {0, 0, 0}, {11, 11, 2});
    add_box(sequence, {3.5, 3.5, 1}, {7.5, 7.5, 6}, BodyOperation::kJoin);
    add_box(sequence, {3.75, 3.75, floor}, {7.25, 7.25, 6}, BodyOperation::kCut);
    const Shape shape = replay(test_modeler(), sequence);
    int masked = 0;
    for (const FaceGrid& grid : test_modeler().face_grids(shape)) {
      const bool is_plates_top =
          std::abs(grid.points[0].z - 2) + std::abs(grid.normals[0].z - 1) < 1e-9;
      masked += is_plates_top ? static_cast<int>(std::ranges::count(grid.mask, 0)) : 0;
    }
    EXPECT_EQ(masked, floor < 2 ? 16 : 0);
  }
}

TEST(Profiles, CrossingCurvesGiveEveryBoundedRegion) {
  std::vector<Curve> curves = rectangle_loop({0, 0}, {10, 10}).curves;
  curves.push_back({Arc{{5, 0}, 2}, "astride"});
  curves.push_back({Arc{{-2, 0}, 1}, "island"});
  curves.push_back({Line{{-2, 1}, {-2, 9}}, "bridge and tail"});
  curves.push_back({Line{{0, -5}, {0, -3}}, "spur"});
  std::vector<double> areas;
  for (const Profile& profile : test_modeler().find_profiles(curves)) {
    areas.push_back(profile_properties(profile).area_mm2);
  }
  std::ranges::sort(areas);
  ASSERT_EQ(areas.size(), 4U);
  const std::array expected{kPi, 2 * kPi, 2 * kPi, 100 - 3 * kPi};
  for (size_t i = 0; i < 4; ++i) {
    EXPECT_NEAR(areas[i], expected[i], 1e-8);
  }
}

TEST(Step, RoundTripsInMillimetresAndConvertsOtherUnits) {
  std::string text = test_modeler().write_step(box_shape({0, 0, 0}, {1, 2, 3}));
  EXPECT_NEAR(test_modeler().measure(test_modeler().read_step(text)).volume_mm3, 6, 1e-9);
  text.replace(text.find(".MILLI."), 7, ".CENTI.");
  EXPECT_NEAR(test_modeler().measure(test_modeler().read_step(text)).volume_mm3, 6000, 1e-6);
  EXPECT_NEAR(test_modeler().measure(box_shape({0, 0, 0}, {1, 2, 3})).volume_mm3, 6, 1e-9);
}

TEST(Step, AFileWithNoSolidNamesWhatItHolds) {
  std::string text = test_modeler().write_step(box_shape({0, 0, 0}, {1, 2, 3}));
  const auto error = [](const std::string& bad) {
    return error_of([&] { test_modeler().read_step(bad); });
  };
  EXPECT_TRUE(testing::contains(error(text.substr(0, text.size() / 2)), "cut short"));
  EXPECT_TRUE(testing::contains(error("solid cube"), "not a STEP file"));
  const size_t first_face = text.find('#', text.find("CLOSED_SHELL"));
  text.erase(first_face, text.find('#', first_face + 1) - first_face);
  EXPECT_TRUE(testing::contains(error(text), "no solid, only #15 MANIFOLD_SOLID_BREP"));
}

TEST(Tessellation, IsClosedAndWithinItsTolerance) {
  Sequence sequence;
  add_prism(sequence, circle_loop({0, 0}, 10), 0, 5);
  const std::vector<Mesh> meshes = test_modeler().tessellate(replay(test_modeler(), sequence), 0);
  EXPECT_TRUE(is_closed(meshes.at(0)));
  EXPECT_NEAR(signed_volume(meshes.at(0)), 500 * kPi, 0.003 * 100 * kPi);
}

TEST(Worker, ACrashOrAnEndlessLoopCostsOneCall) {
  Worker worker(testing::cpu_device(), 0.05);
  const Worker::Task echo = [](std::string_view request) { return std::string(request); };
  const Worker::Task crash = [](std::string_view) { return std::to_string(std::raise(SIGSEGV)); };
  const Worker::Task spin = [](std::string_view) {
    for (volatile bool again = true; again;) {
    }
    return std::string();
  };
  const Worker::Task refuse = [](std::string_view) -> std::string { throw InputError("no"); };
  EXPECT_TRUE(testing::contains(error_of<WorkerCrash>([&] { worker.run(crash, ""); }), "crashed"));
  EXPECT_EQ(worker.run(echo, "alive"), "alive");
  EXPECT_TRUE(testing::contains(error_of<ModelerTimeout>([&] { worker.run(spin, ""); }), "0.05 s"));
  EXPECT_EQ(error_of([&] { worker.run(refuse, ""); }), "no");
  EXPECT_EQ(worker.run(echo, std::string(1 << 20, 'x')).size(), 1U << 20);
}

}  // namespace
}  // namespace dexel::cad
