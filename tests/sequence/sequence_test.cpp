#include <random>

#include "host/sequence/gallery.h"
#include "host/sequence/scripts.h"
#include "host/sequence/text.h"
#include "host/support/input.h"
#include "tests/harness/harness.h"

namespace dexel::cad {
namespace {

using testing::error_of;
constexpr double kPi = kFullTurn / 2;

std::string example_text(const std::string& name) {
  return read_bytes(testing::source_file("examples/sequences/" + name));
}

Sequence parsed(const std::string& text) {
  const testing::Scratch scratch;
  Context context(testing::cpu_device());
  return read_sequence(context, scratch.write("design.json", text));
}

/// The error from the bracket example with one piece of its text replaced.
std::string error_with(const std::string& from, const std::string& to) {
  std::string text = example_text("bracket.json");
  text.replace(text.find(from), from.size(), to);
  return error_of([&] { features_of(parsed(text)); });
}

TEST(Curve, RationalSplineOfAnEllipseLiesOnIt) {
  const EllipticalArc arc{{1, 2}, 5, 3, 0, 0.3, -4};
  const Curve spline{to_spline(arc)};
  for (double t = 0; t <= 1; t += 0.0625) {
    const Vec2 point = sample_curve(spline, t).point - arc.center;
    EXPECT_NEAR(std::pow(point.x / 5, 2) + std::pow(point.y / 3, 2), 1, 1e-12);
  }
  EXPECT_NEAR(length(end_of(spline) - end_of({arc})), 0, 1e-12);
}

TEST(Curve, DerivativesMatchFiniteDifferencesAndClampingKeepsThePoints) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> unit(0.2, 1);
  for (int degree = 1; degree <= 5; ++degree) {
    Spline spline{degree, {}, {-3}, {}};
    for (int i = 0; i < 8; ++i) {
      spline.points.push_back({10 * unit(random), 10 * unit(random)});
      spline.weights.push_back(unit(random));
    }
    while (std::ssize(spline.knots) < 9 + degree) {
      spline.knots.push_back(spline.knots.back() + unit(random));
    }
    const Spline tidy = clamped(spline);
    EXPECT_NEAR(length(tidy.points.front() - start_of({spline})), 0, 1e-12);
    EXPECT_NEAR(length(tidy.points.back() - end_of({spline})), 0, 1e-12);
    for (const double t : {0.11, 0.53, 0.97}) {
      const auto [point, derivative] = sample_curve({spline}, t);
      const Vec2 step = sample_curve({spline}, t + 1e-7).point - point;
      EXPECT_NEAR(length(step * 1e7 - derivative), 0, 1e-4 * length(derivative));
      EXPECT_NEAR(length(sample_curve({tidy}, t).point - point), 0, 1e-11);
      EXPECT_NEAR(length(sample_curve(reversed(Curve{spline}), 1 - t).point - point), 0, 1e-11);
    }
  }
}

TEST(Profile, CurvesInAnyOrderAndDirectionCloseToTheSameRegion) {
  std::mt19937 random(2);
  for (int round = 0; round < 20; ++round) {
    Profile loose{"", {slot_loop({4, 0}, {8, 0}, 1), rectangle_loop({5, 0}, {20, 10}, 2)}};
    for (Loop& loop : loose.loops) {
      std::ranges::shuffle(loop.curves, random);
      for (Curve& curve : loop.curves) {
        curve = random() % 2 == 0 ? curve : reversed(curve);
      }
    }
    const Affine2 mirror{{0, 2}, {2, 0}, {1e4, 0}};
    const ProfileProperties found = profile_properties(transformed(close_profile(loose), mirror));
    const double outline = 200 - (4 - kPi) * 4;
    const double hole = 8 + kPi;
    EXPECT_NEAR(found.area_mm2, 4 * (outline - hole), 1e-8);
    EXPECT_NEAR(found.perimeter_mm, 2 * (44 + 4 * kPi + 8 + 2 * kPi), 1e-9);
    EXPECT_NEAR(found.centroid.y, 2 * (5 * outline - 6 * hole) / (outline - hole), 1e-9);
  }
}

TEST(Profile, ALineThatBoundsNothingIsDroppedOnlyIfTheRecordedAreaAgrees) {
  Profile washer{"", {{true, {{Arc{{0, 0}, 3}}, {Line{{3, 0}, {4, 0}}}, {Arc{{0, 0}, 4}}}}}};
  EXPECT_TRUE(testing::contains(error_of([&] { close_profile(washer); }), "loop 1 is open"));
  washer.recorded_area_mm2 = 7 * kPi;
  EXPECT_NEAR(profile_properties(close_profile(washer)).area_mm2, 7 * kPi, 1e-9);
}

TEST(Profile, TwoSeparateOutlinesAreRefused) {
  const Profile pair{"", {circle_loop({0, 0}, 2), circle_loop({9, 0}, 1)}};
  EXPECT_TRUE(testing::contains(error_of([&] { close_profile(pair); }), "outside its outline"));
}

TEST(Gallery, ArcAnglesCountFromTheReferenceVectorAndLengthsAreCentimetres) {
  const std::vector<Feature> features = features_of(parsed(example_text("bracket.json")));
  const ProfileProperties upright = profile_properties(features.at(1).profiles.at(0));
  EXPECT_NEAR(upright.area_mm2, 30 * 30 + kPi * 15 * 15 / 2, 1e-6);
  EXPECT_EQ(features.at(3).sweeps.at(0).near, -2);
  EXPECT_EQ(features.at(3).sweeps.at(0).far, 2);
}

TEST(Gallery, WritingKeepsEveryCurveExtentAndOperation) {
  for (const char* name : {"bracket.json", "lever.json", "stepped_shaft.json"}) {
    const Sequence original = parsed(example_text(name));
    const Sequence again = parsed(sequence_text(original));
    EXPECT_EQ(cadquery_script(again), cadquery_script(original)) << name;
    for (const Sketch& sketch : again.sketches) {
      size_t trimmed = 0;
      for (const Loop& loop : sketch.profiles.at(0).loops) {
        for (const Curve& curve : loop.curves) {
          const auto drawn = std::ranges::find(sketch.curves, curve.id, &Curve::id);
          ASSERT_NE(drawn, sketch.curves.end());
          EXPECT_NEAR(length(sample_curve(*drawn, 0.3).point - sample_curve(curve, 0.3).point), 0,
                      1e-9);
          ++trimmed;
        }
      }
      EXPECT_EQ(sketch.curves.size(), trimmed);
    }
  }
}

TEST(Gallery, ErrorsNameTheEntity) {
  const std::vector<std::array<std::string, 3>> cases{
      {R"("timeline": [)", R"("timeline": [[)", "design.json: not valid JSON"},
      {R"("timeline")", R"("time")", "not a Fusion 360 Gallery sequence"},
      {R"("value": 0.5)", R"("value": 0)", R"(extrude "Base" (extrude1): its extent is zero)"},
      {R"("value": 0.5)", R"("value": "5 mm")",
       R"("Base" (extrude1): extent_one.distance.value: expected a number)"},
      {R"("value": 0.5)", R"("value": 1e300)", "past the limit"},
      {R"("x": -3, "y": 0)", R"("x": -3, "y": 1)",
       R"(sketch "Sketch1" (sketch1), profile "profile1": loop 1 is open)"},
      {R"("radius": 0.25)", R"("radius": -1)",
       R"(sketch "Sketch1" (sketch1): profiles["profile1"].loops[1])"},
      {"Line3D", "Helix3D", R"(the curve type "Helix3D" is unknown)"},
      {"NewBodyFeatureOperation", "Weld", R"("Base" (extrude1): the operation "Weld" is unknown)"},
      {R"("profile": "profile1")", R"("profile": "lost")", R"(has no profile "lost")"},
      {R"("entity": "extrude1")", R"("entity": "gone")", R"(timeline[1]: the entity "gone")"},
      {R"("x_axis": {"x": 1)", R"("x_axis": {"x": 0)", "unit vectors at right angles"}};
  for (const auto& [from, to, expected] : cases) {
    EXPECT_TRUE(testing::contains(error_with(from, to), expected));
  }
}

TEST(Scripts, NamesFromTheFileStayInsideComments) {
  Sequence sequence = parsed(example_text("bracket.json"));
  sequence.name = "coding: utf-7\nINJECTED()\r\xff";
  sequence.extrudes[0].name = "\"\"\" */\nINJECTED()\\";
  sequence.extrudes[0].id = "\nINJECTED()";
  for (const std::string& script : {cadquery_script(sequence), openscad_script(sequence)}) {
    std::istringstream lines(script);
    int number = 0;
    int mentions = 0;
    for (std::string line; std::getline(lines, line); ++number) {
      if (line.find("INJECTED") != std::string::npos) {
        EXPECT_TRUE((line.starts_with("# ") && number >= 2) || line.starts_with("// ")) << line;
        ++mentions;
      }
    }
    EXPECT_EQ(mentions, 2);
    EXPECT_EQ(script.find_first_of("\r\xff"), std::string::npos);
  }
}

TEST(Scripts, EqualHolesShareOneParameterAndNoiseIsDropped) {
  const std::string script = cadquery_script(parsed(example_text("bracket.json")));
  EXPECT_TRUE(testing::contains(script, "extrude1_diameter = 5\n"));
  EXPECT_EQ(script.find("extrude1_diameter2"), std::string::npos);
  EXPECT_EQ(script_length(40.00000059604645), "40");
  EXPECT_EQ(script_length(40.00001), "40.00001");
  EXPECT_EQ(script_length(-1e-12), "0");
}

}  // namespace
}  // namespace dexel::cad
