#include <random>

#include "host/sequence/touching.h"
#include "tests/brep/fixtures.h"

namespace dexel::cad {
namespace {

using enum BodyOperation;

bool match(const Sequence& first, const Sequence& second) {
  return test_modeler().have_same_faces(replay(test_modeler(), first),
                                        replay(test_modeler(), second));
}

Sequence plate_with(const std::vector<Loop>& holes) {
  Sequence design;
  append_extrude(design, {}, {make_profile(rectangle_loop({0, 0}, {40, 30}), holes)}, 5, kNewBody);
  return design;
}

TEST(SameFaces, HowASolidWasMadeAndSplitDoesNotMatter) {
  Sequence layered;
  add_box(layered, {-20, -15, 0}, {20, 15, 2});
  add_box(layered, {-20, -15, 2}, {20, 15, 5}, kJoin);
  add_prism(layered, {true, {{Arc{{3, 4}, 2, 1, kPi}}, {Arc{{3, 4}, 2, 1 + kPi, kPi}}}}, -1, 9,
            kCut);
  std::vector<Feature> features = features_of(layered);
  for (Feature& feature : features) {
    feature.merge_faces = false;
  }
  const Shape split = test_modeler().extrude({}, features);
  const Shape whole = replay(test_modeler(), plate_with({circle_loop({3, 4}, 2)}));
  ASSERT_GT(split.faces.size(), whole.faces.size());
  EXPECT_TRUE(test_modeler().have_same_faces(split, whole));
  EXPECT_TRUE(test_modeler().have_same_faces(whole, split));
}

TEST(SameFaces, AHoleThatMovesSlightlyIsNoticedThoughVolumeAndAreaStay) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> angle(0, kFullTurn);
  const auto holes = [](Vec2 at, double turn) {
    return std::array{circle_loop(at, 2), rectangle_loop(at, {3, 4}),
                      Loop{true, {{EllipticalArc{at, 4, 2, turn}}}}};
  };
  for (size_t kind = 0; kind < 6; ++kind) {
    const double turn = angle(random);
    const Sequence plate = plate_with({holes({3, 4}, turn)[kind % 3]});
    const Vec2 moved = Vec2{3, 4} + Vec2{std::cos(turn), std::sin(turn)} * 1e-3;
    EXPECT_TRUE(match(plate, plate)) << kind;
    EXPECT_FALSE(match(plate, plate_with({holes(moved, turn)[kind % 3]}))) << kind;
  }
}

TEST(SameFaces, ABodyThatIsThereTwiceOrAConeIsLeftToBooleans) {
  Sequence twice = plate_with({});
  add_box(twice, {-20, -15, 0}, {20, 15, 5});
  EXPECT_FALSE(match(twice, plate_with({})));
  Sequence cone;
  add_prism(cone, circle_loop({0, 0}, 10), 0, 5).one.taper = -0.3;
  EXPECT_FALSE(match(cone, cone));
}

TEST(TouchingHoles, AreFoundAndGiveAValidSolid) {
  const std::vector<Loop> holes{circle_loop({0, -13}, 2), circle_loop({10, 0}, 2),
                                circle_loop({13, 4}, 3), circle_loop({-10, 12.999}, 2),
                                polygon_loop({{-20, 0}, {-17, -1}, {-17, 1}})};
  const Sequence plate = plate_with(holes);
  EXPECT_EQ(touching_holes(plate.sketches[0].profiles[0]),
            (std::vector{false, true, false, true, false, true}));
  const Shape shape = replay(test_modeler(), plate);
  EXPECT_TRUE(shape.valid);
  EXPECT_NEAR(test_modeler().measure(shape).volume_mm3, 5 * (1200 - 21 * kPi - 3), 1e-6);
}

}  // namespace
}  // namespace dexel::cad
