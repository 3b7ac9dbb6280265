#include <set>

#include "host/brep/exact_iou.h"
#include "host/gym/environment.h"
#include "host/gym/generate.h"
#include "host/sequence/gallery.h"
#include "tests/brep/fixtures.h"

namespace dexel::cad {
namespace {

using testing::cpu_device;
using testing::error_of;

Sequence example(const std::string& name) {
  Context context(cpu_device());
  return read_sequence(context, testing::source_file("examples/sequences/" + name));
}

/// The target's flat face with this normal at this height along it.
int face_at(const Environment& gym, Vec3 normal, double height) {
  const std::vector<Face>& faces = gym.target()->graph.faces;
  const auto found = std::ranges::find_if(faces, [&](const Face& face) {
    return face.planar &&
           length(face.normal - normal) + std::abs(dot(face.point, normal) - height) < 1e-6;
  });
  return static_cast<int>(found - faces.begin());
}

Sequence stepped_block() {
  Sequence design;
  add_box(design, {0, 0, 0}, {10, 10, 2});
  add_prism(design, circle_loop({5, 5}, 2), 2, 7, BodyOperation::kJoin);
  return design;
}

TEST(Environment, FaceExtrusionsRaiseTheExactIouAndARevertStartsOver) {
  Environment gym(cpu_device(), test_modeler());
  gym.set_target(make_target(test_modeler(), replay(test_modeler(), stepped_block())));
  const int bottom = face_at(gym, {0, 0, -1}, 0);
  const int shoulder = face_at(gym, {0, 0, 1}, 2);
  const int top = face_at(gym, {0, 0, 1}, 7);
  EXPECT_EQ(gym.iou(), 0.0);
  gym.add_face_extrusion({bottom, shoulder});
  const std::optional<double> first = gym.iou();
  EXPECT_NEAR(first.value(), 200 / (200 + 20 * kPi), 1e-9);
  const Environment::State saved = gym.state();
  gym.add_face_extrusion({top, bottom, BodyOperation::kJoin});
  EXPECT_TRUE(is_exact(gym.iou().value()));
  EXPECT_NEAR(measured(gym.state().sequence).volume_mm3, 200 + 20 * kPi, 1e-8);
  gym.restore(saved);
  EXPECT_EQ(gym.graph().faces.size(), 6U);
  gym.revert_to_target();
  gym.add_face_extrusion({bottom, shoulder});
  EXPECT_EQ(gym.iou(), first);
}

TEST(Environment, AnIllegalActionSaysWhyAndChangesNothing) {
  Environment gym(cpu_device(), test_modeler());
  const auto error = [&](FaceExtrusion action) {
    return error_of([&] { gym.add_face_extrusion(action); });
  };
  EXPECT_TRUE(testing::contains(error({0, 1}), "no target"));
  gym.set_target(make_target(test_modeler(), replay(test_modeler(), stepped_block())));
  const int bottom = face_at(gym, {0, 0, -1}, 0);
  const std::vector<Face>& faces = gym.target()->graph.faces;
  const auto round = static_cast<int>(
      std::ranges::find(faces, SurfaceType::kCylinder, &Face::surface) - faces.begin());
  EXPECT_TRUE(testing::contains(error({bottom, bottom}), "lie in one plane"));
  EXPECT_TRUE(testing::contains(error({bottom, face_at(gym, {1, 0, 0}, 10)}), "not parallel"));
  EXPECT_TRUE(testing::contains(error({bottom, round}), "not planar"));
  EXPECT_TRUE(testing::contains(error({bottom, 99}), "no face"));
  EXPECT_TRUE(testing::contains(error({bottom, face_at(gym, {0, 0, 1}, 7), BodyOperation::kCut}),
                                "no body"));
  EXPECT_TRUE(gym.state().sequence.extrudes.empty());
}

TEST(Environment, AProfileKeepsItsIdUntilItsBoundaryChanges) {
  Environment gym(cpu_device(), test_modeler());
  const size_t sketch = gym.add_sketch({});
  const auto ids = [&] {
    std::set<std::string> all;
    for (const Profile& profile : gym.state().sketches[sketch].profiles) {
      all.insert(profile.id);
    }
    return all;
  };
  gym.add_curves(sketch, {{Arc{{0, 0}, 5}}});
  const std::string disc = *ids().begin();
  gym.add_curves(sketch, {{Arc{{20, 0}, 5}}, {Line{{20, -9}, {20, 9}}}});
  EXPECT_EQ(ids().size(), 3U);
  EXPECT_TRUE(ids().contains(disc));
  gym.add_curves(sketch, {{Arc{{0, 0}, 1}}});
  EXPECT_FALSE(ids().contains(disc));
}

TEST(ExactIou, TakesTheUnionOfOverlappingBodies) {
  Sequence pair;
  add_box(pair, {0, 0, 0}, {2, 1, 1});
  add_box(pair, {1, 0, 0}, {3, 1, 1});
  EXPECT_NEAR(exact_iou(cpu_device(), test_modeler(), replay(test_modeler(), pair),
                        box_shape({2, 0, 0}, {5, 1, 1}))
                  .value(),
              0.2, 1e-9);
}

TEST(FaceExtrusions, AHumanDesignConvertsToActionsThatRebuildIt) {
  Sequence pocketed;
  add_box(pocketed, {0, 0, 0}, {20, 10, 5});
  append_extrude(pocketed, {},
                 {make_profile(circle_loop({5, 5}, 2)), make_profile(circle_loop({15, 5}, 3))}, 9,
                 BodyOperation::kCut)
      .start_offset_mm = 3;
  // The bracket's bore is in its upright's cap already, and the one cut has two floors.
  for (const Sequence& design : {example("bracket.json"), pocketed}) {
    const FaceSequence converted = to_face_extrusions(cpu_device(), test_modeler(), design);
    Sequence rebuilt;
    for (const FaceExtrusion& action : converted.actions) {
      append_face_extrusion(rebuilt, converted.target.graph, action);
    }
    EXPECT_EQ(rebuilt.extrudes.size(), 3U);
    EXPECT_NEAR(measured(rebuilt).volume_mm3, measured(design).volume_mm3, 1e-6);
  }
}

TEST(FaceExtrusions, ACrossHoleInACylinderHasNone) {
  Sequence pin;
  add_prism(pin, circle_loop({0, 0}, 5), -9, 9);
  append_extrude(pin, named_plane("YZ").value(), {make_profile(circle_loop({0, 0}, 1))}, 9,
                 BodyOperation::kCut)
      .extent_type = ExtentType::kSymmetric;
  EXPECT_TRUE(
      testing::contains(error_of([&] { to_face_extrusions(cpu_device(), test_modeler(), pin); }),
                        "\"Extrude2\" (extrude2) leaves no face"));
}

TEST(Generators, DesignsReplayToOneValidBodyWithTheirRecordedMeasures) {
  std::set<std::string> families;
  for (uint64_t seed = 0; seed < 16; ++seed) {
    const auto generate = seed < 4 ? synthetic_design : mechanical_design;
    const Sequence design = generate(test_modeler(), seed);
    const Shape shape = replay(test_modeler(), design);
    const Measures size = test_modeler().measure(shape);
    EXPECT_TRUE(shape.valid);
    EXPECT_EQ(size.bodies, 1);
    EXPECT_NEAR(size.volume_mm3, design.recorded.volume_mm3.value(), 1e-6 * size.volume_mm3);
    families.insert(design.name);
  }
  EXPECT_GE(families.size(), 5U);
  EXPECT_EQ(sequence_text(synthetic_design(test_modeler(), 3)),
            sequence_text(synthetic_design(test_modeler(), 3)));
}

TEST(Generators, ARecombinedDesignFollowsOneDesignWithTheSketchesOfOthers) {
  Sequence wedge;
  add_prism(wedge, polygon_loop({{0, 0}, {9, 0}, {7, 3}, {0, 3}}), 0, 1);
  Sequence disc;
  add_prism(disc, circle_loop({0, 0}, 1), 0, 1);
  const Recombiner recombiner({stepped_block(), wedge, disc}, 2);
  for (uint64_t seed = 0; seed < 3; ++seed) {
    const Sequence design = recombiner.design(test_modeler(), seed);
    ASSERT_EQ(design.extrudes.size(), 2U);
    EXPECT_EQ(design.extrudes[1].operation, BodyOperation::kJoin);
    EXPECT_NEAR(design.recorded.faces.value(), 8, 1);
    const Profile& base = design.sketches[0].profiles[0];
    const Vec2 size = bounds_of({base}).size();
    EXPECT_NEAR(profile_properties(base).area_mm2, 100, 25);
    EXPECT_NEAR(profile_properties(base).area_mm2 / (size.x * size.y), 24.0 / 27, 1e-9)
        << "the wedge";
  }
  EXPECT_TRUE(testing::contains(error_of([&] { Recombiner({wedge}, 2); }), "2 or more extrudes"));
}

TEST(GymCommands, ServerAndCommandLine) {
  const testing::Outcome outcome =
      testing::run_program({"python3", testing::source_file("tests/gym/commands_test.py")},
                           {"DEXEL=" + testing::built_program("dexel").string()});
  EXPECT_EQ(outcome.code, 0) << outcome.err;
}

}  // namespace
}  // namespace dexel::cad
