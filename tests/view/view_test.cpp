#include "host/view/live_model.h"
#include "tests/view/viewing.h"

namespace dexel::testing {
namespace {

using view::Parameter;

const std::string kDrilledBlock = R"(bore = 4; // [2:10]
color("red") difference() { cube(24, center = true); rotate([90, 0, 0]) cylinder(r = bore, h = 24, center = true); }
color("blue") translate([12, 0, 0]) cube(6);
)";

std::map<std::string, std::string> literals(const std::vector<Parameter>& parameters) {
  std::map<std::string, std::string> by_name;
  for (const Parameter& parameter : parameters) {
    by_name[parameter.name] = parameter.literal();
  }
  return by_name;
}

TEST(Parameters, AreThePlainValuesBeforeTheFirstBrace) {
  const std::vector<Parameter> found = view::find_parameters(R"(include <lib/a.scad>
use <b.scad>
width = 1e1; depth=-2.5;
name = "a;b { \"c\" // d";
size = [1, 2,
        3];
is_open = true;
area = width * depth;
joined = "a" == "b";
long = [1, 2, 3, 4, 5];
twice = 1; twice = 2 + 2;
// gone = 1;
/* also_gone = 1; { */
/* [Hidden] */
secret = 1;
/* [Shown] */
$fn = 20;
module part() { inner = 1; }
late = 1;)");
  const std::map<std::string, std::string> expected = {
      {"width", "10"},       {"depth", "-2.5"},   {"name", R"("a;b { \"c\" // d")"},
      {"size", "[1, 2, 3]"}, {"is_open", "true"}, {"$fn", "20"}};
  EXPECT_EQ(literals(found), expected);
  EXPECT_EQ(found.back().group, "Shown");
}

TEST(Parameters, CommentsGiveRangesChoicesAndDescriptions) {
  const std::vector<Parameter> found = view::find_parameters(R"(// A title

a = 5; // [10]
// How wide
b = 5; //[ -1 : 0.5 : 9 ]
c = 20; // [10:Small, 20:Large]
d = "x"; // [x, y z:Why]
e = 0.5; // .25
f = 0.5; // [0:1]
// [1:2]
g = 1;)");
  ASSERT_EQ(found.size(), 7U);
  EXPECT_EQ(
      std::tuple(found[0].description, found[0].range->least, found[0].range->most, found[0].step),
      std::tuple("", 0, 10, 1));
  EXPECT_EQ(
      std::tuple(found[1].description, found[1].range->least, found[1].range->most, found[1].step),
      std::tuple("How wide", -1, 9, 0.5));
  EXPECT_EQ(std::tuple(found[2].description, found[2].choices.at(1).label,
                       found[2].choices.at(1).literal),
            std::tuple("", "Large", "20"));
  EXPECT_EQ(found[3].choices.at(1).literal, "\"y z\"");
  EXPECT_EQ(found[4].step, 0.25);
  EXPECT_EQ(std::tuple(found[5].range->most, found[5].step), std::tuple(1, 0));
  EXPECT_FALSE(found[6].range.has_value());
}

TEST(Parameters, EveryPrefixOfAFileIsSafeToRead) {
  const std::string source =
      "/* [G] */\n// d\na = \"x\\\"\"; // [x:1,]\nb = [1,2]; // [:]\nuse <x>\nc=1;//[]";
  for (std::size_t size = 0; size <= source.size(); ++size) {
    EXPECT_EQ(view::find_parameters(source.substr(0, size)).size(),
              std::count(source.begin(), source.begin() + size, ';'));
  }
}

view::LiveModel::Outcome next_load(view::LiveModel& model) {
  std::optional<view::LiveModel::Outcome> outcome;
  EXPECT_TRUE(eventually([&] { return (outcome = model.poll()).has_value(); }));
  return outcome.value();
}

TEST(LiveModel, FollowsIncludesAndKeepsTheUsersValues) {
  const Scratch scratch;
  const auto source = [](int count) {
    return "count = " + std::to_string(count) + ";\nlabel = \"\";\ninclude <row.scad>\n";
  };
  const auto primitives = [](view::LiveModel& model) {
    return next_load(model).solid.value().primitives().size();
  };
  scratch.write("row.scad", "for (i = [1:count + len(label)]) translate([2 * i, 0, 0]) cube(1);");
  view::LiveModel model(scratch.write("a.scad", source(1)),
                        {.definitions = {"count=2"}, .unit_mm = {}});
  EXPECT_EQ(primitives(model), 2U);
  EXPECT_FALSE(model.poll().has_value() || model.is_loading());

  model.parameters().at(1).text = "\";\\";  // Text stays text.
  EXPECT_EQ(primitives(model), 2U + 3);
  scratch.write("row.scad", "for (i = [1:count]) {");
  EXPECT_TRUE(contains(next_load(model).error, "OpenSCAD"));
  scratch.write("row.scad", "for (i = [0:count]) translate([2 * i, 0, 0]) cube(1);");
  EXPECT_EQ(primitives(model), 3U);
  scratch.write("a.scad", source(1) + "\n");
  EXPECT_EQ(primitives(model), 3U);
  scratch.write("a.scad", source(7));
  EXPECT_EQ(primitives(model), 8U);
}

Index count_pixels(const render::Image& image, bool (*test)(int red, int green, int blue)) {
  return std::ranges::count_if(image.pixels, [&](std::uint32_t pixel) {
    return test(pixel & 255, pixel >> 8 & 255, pixel >> 16 & 255);
  });
}

TEST(Window, FollowsTheMouseAndTheFile) {
  const Scratch scratch;
  const std::filesystem::path model = scratch.write("block.scad", kDrilledBlock);
  Viewing viewing({built_program("dexel")}, model, 300, 240);
  render::Shot shot = front_shot();
  ASSERT_TRUE(viewing.shows(model, shot));

  // A drag across the picture's height turns it by 240 degrees.
  viewing.desktop().act(
      "mousemove 400 100 mousedown 1 mousemove 380 110 mousemove 360 130 mouseup 1");
  shot.camera.rotation = {60, 0, 40};
  ASSERT_TRUE(viewing.shows(model, shot));
  viewing.desktop().act("mousedown 3 mousemove 384 130 mouseup 3");
  shot.camera.target = shot.camera.axes().direction({-0.1 * shot.camera.height(), 0, 0});
  ASSERT_TRUE(viewing.shows(model, shot));
  viewing.desktop().act("click 5");
  shot.camera.distance /= 0.85;
  ASSERT_TRUE(viewing.shows(model, shot));

  const std::string green = "color(\"lime\") sphere(15);";
  scratch.write("block.scad", green);
  ASSERT_TRUE(viewing.shows(model, shot));
  const auto is_green = [](int red, int green_part, int /*blue*/) { return green_part > red + 60; };
  const auto is_banner = [](int red, int green_part, int /*blue*/) {
    return red > green_part + 100;
  };
  scratch.write("block.scad", "cube(");
  ASSERT_TRUE(eventually([&] { return count_pixels(viewing.screenshot(), is_banner) > 3000; }));
  EXPECT_GT(count_pixels(viewing.screenshot(), is_green), 5000);
  scratch.write("block.scad", kDrilledBlock);
  ASSERT_TRUE(viewing.shows(model, shot));

  const Outcome outcome = viewing.close();
  EXPECT_EQ(outcome.code, 0);
  EXPECT_TRUE(contains(outcome.err, "syntax error"));
  EXPECT_TRUE(contains(outcome.out, to_string(shot.camera)));
}

TEST(Window, SlidersChangeTheModelAndShowALayer) {
  const Scratch scratch;
  const std::filesystem::path model = scratch.write("block.scad", kDrilledBlock);
  Viewing viewing({built_program("dexel")}, model, 300, 300);
  ASSERT_TRUE(viewing.shows(model, front_shot()));

  viewing.desktop().act("mousemove 254 156 mousedown 1");
  ASSERT_TRUE(viewing.shows(model, front_shot(), {.definitions = {"bore=10"}, .unit_mm = {}}));

  // The inset is 100 pixels wide, and shows the model's 30 mm in 90 of them. The top layer is
  // whole.
  const auto is_white = [](int red, int green, int blue) {
    return std::min({red, green, blue}) > 253;
  };
  const auto slice_area = [&] {
    return static_cast<double>(count_pixels(viewing.screenshot(), is_white)) / 9;
  };
  const auto shows_area = [&](double area) {
    return eventually([&] { return std::abs(slice_area() - area) < 30; });
  };
  // As in one slow frame, the mouse leaves one slider and takes the other.
  viewing.program().pause_for(
      [&] { viewing.desktop().act("mouseup 1 mousemove 250 74 mousedown 1"); });
  ASSERT_TRUE(shows_area(24 * 24)) << slice_area();
  viewing.desktop().act("mousemove 168 74");
  EXPECT_TRUE(shows_area(4 * 24 + 6 * 6)) << slice_area();
  viewing.desktop().act("mouseup 1");
  EXPECT_EQ(viewing.close().code, 0);
}

TEST(Window, WithNoDisplayTheErrorPointsToRender) {
  const Scratch scratch;
  const Outcome outcome =
      run_program({"env", "-u", "DISPLAY", "-u", "WAYLAND_DISPLAY", built_program("dexel"), "view",
                   scratch.write("a.csg", "cube(size=1);")});
  EXPECT_EQ(outcome.code, 1);
  EXPECT_TRUE(contains(outcome.err, "`dexel render` needs no display"));
  EXPECT_EQ(run_dexel({"view", scratch / "missing.csg"}).code, 2);
}

}  // namespace
}  // namespace dexel::testing
