#include <fmt/core.h>

#include <random>
#include <set>

#include "host/model/arrange.h"
#include "host/solid/implicit.h"
#include "tests/model/fixture.h"

namespace dexel::testing {
namespace {

using Csg = ModelTest;
using Scad = ModelTest;
using Arrange = ModelTest;

std::string moved_by(double x, const std::string& node) {
  return fmt::format(
      "multmatrix([[1, 0, 0, {}], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]) {{ {} }}", x, node);
}

TEST_F(Csg, BooleansStayInTheTreeAndEqualMeshesAreShared) {
  const std::string rod = "hull() { sphere(r = 1, $fn = 6); cube(size = 1); }";
  const Solid solid =
      csg("difference() { cube(size = [9, 9, 9]); cube(size = [1, 2, 3]);"
          "sphere(r = 1, $fn = 8); sphere(r = 2, $fn = 8);" +
          moved_by(3, rod) + moved_by(6, rod) + "}");
  std::set<const Mesh*> meshes;
  for (const Primitive& primitive : solid.primitives()) {
    meshes.insert(primitive.mesh.get());
  }
  EXPECT_EQ(solid.primitives().size(), 6U);
  EXPECT_EQ(meshes.size(), 3U);
  EXPECT_EQ(solid.nodes().back().operation, Operation::kDifference);
}

TEST_F(Csg, ModifiersAndEmptyChildrenFollowOpenScad) {
  const std::vector<std::pair<std::string, double>> cases{
      {"difference() {\n%\tcube(size = 9);\n#\tcube(size = 3); cube(size = 2); }", 19 + 1},
      {"difference() { group(); cube(size = 3); }", 1},
      {"intersection() { cube(size = 3); group(); }", 1},
      {"intersection() { cube(size = 3); *cube(size = 2); }", 27},
      {"cube(size = 9); !cube(size = 3);", 27},
      {"%import(file = \"missing.stl\"); cube(size = [inf, 1, 1]); sphere(r = -1);", 1}};
  for (const auto& [text, volume] : cases) {
    EXPECT_NEAR(volume_of(csg("cube(size = 1);" + text)), volume, 1e-6) << text;
  }
}

TEST_F(Csg, ExactShapesAreGivenOnRequestButANutStaysANut) {
  const std::string text =
      "sphere(r = 1); cylinder(r1 = 4, r2 = 1, $fn = 13); cylinder($fn = 5); cylinder(); cube();";
  const Solid solid = load("a.csg", text, {{}, {}, true});
  const auto shape = [&](int i) { return solid.primitives()[i].implicit; };
  ASSERT_TRUE(shape(0) && shape(1) && shape(3));
  EXPECT_TRUE(std::holds_alternative<ExactSphere>(shape(0)->shape));
  EXPECT_EQ(std::get<ExactCone>(shape(1)->shape).top_radius, 0.25);
  EXPECT_FALSE(shape(2) || shape(4) || csg(text).primitives()[0].implicit);
}

TEST_F(Csg, OutermostColorWins) {
  const Solid solid =
      csg("color([1, 0, 0, 0.5]) { color([0, 1, 0, 1]) { cube(); } }"
          "color([-1, -1, -1, 1]) { sphere(); }");
  ASSERT_TRUE(solid.primitives()[0].color);
  EXPECT_EQ(solid.primitives()[0].color->red, 1);
  EXPECT_EQ(solid.primitives()[0].color->alpha, 0.5);
  EXPECT_FALSE(solid.primitives()[1].color);
}

TEST_F(Csg, ShapeAmongSolidsIsIgnoredWithAWarning) {
  EXPECT_NEAR(volume_of(csg("\nunion() { cube(size = 2); square(size = 9); }")), 8, 1e-6);
  EXPECT_TRUE(contains(warnings(), "model.csg:2: union(): a 2D shape"));
}

TEST_F(Csg, ReadsWhatLaterVersionsWrite) {
  EXPECT_TRUE(has_bounds(csg("linear_extrude(height = 5, v = [0.6, 0, 0.8], scale = 2, $fe = 0) { "
                             "square(size = [1, 1]); }"),
                         {{0, 0, 0}, {5, 2, 4}}));
  EXPECT_TRUE(
      has_bounds(csg("rotate_extrude(angle = 90, start = 90, $fn = 4) { square(size = [2, 1]); }"),
                 {{-2, 0, 0}, {0, 2, 1}}));
  EXPECT_NEAR(volume_of(csg("linear_extrude(height = 1) { fill() { difference() {"
                            "square(size = 4, center = true); square(size = 1); } } }")),
              16, 1e-6);
  // Split edges follow a twisted wall closely, where whole ones bulge.
  const std::string twisted =
      "linear_extrude(height = 1, twist = 30, slices = 1, segments = {}) {{ square(size = 2, "
      "center = true); }}";
  EXPECT_NEAR(cut_area(csg(fmt::format(fmt::runtime(twisted), 400)), 0.5), 2 + std::sqrt(3.0),
              0.02);
  EXPECT_GT(cut_area(csg(fmt::format(fmt::runtime(twisted), 0)), 0.5), 4.5);
}

TEST_F(Csg, TextMayHoldQuotesAndNamesASubstitutedFont) {
  const auto width = [&](const std::string& words, const std::string& font) {
    return bounds_of(
               csg(fmt::format(
                   R"(linear_extrude(height = 1) {{ text(text = "{}", size = 10, font = "{}", direction = "ltr"); }})",
                   words, font)))
        .size()
        .x;
  };
  EXPECT_GT(width("a\");\\", ""), 3 * width("a", ""));
  EXPECT_EQ(warnings(), "");
  width("a", "No Such Font");
  EXPECT_TRUE(contains(warnings(), "\"No Such Font\" is not installed"));
}

TEST_F(Csg, ErrorsNameTheLineAndTheNode) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"group() {\n\troof() { square(); }\n}", "bad.csg:2: roof(): this node is not supported"},
      {"cube();\r\ngroup() {\r\ncube();\r\n", "ends inside group() of line 2"},
      {"\n\ncube(size = [1, 2", "bad.csg:3: expected ',' or ']', but the file ends"},
      {"cube(size = width);", "must be named .scad"},
      {"cylinder(9, 2);", "cylinder(): arguments after the first need names"},
      {"sphere(r = \"big\");", "bad.csg:1: sphere(): r must be a number"},
      {"\nimport(file = \"gone.stl\");", "bad.csg:2: import(): cannot read"},
      {"rotate_extrude() { circle(r = 1); }", "rotate_extrude(): the profile runs from"},
      {"circle(r = 1);", "the model is 2D"},
      {"cube(); }", "expected a node"},
      {"", "the model is empty"}};
  for (const auto& [text, message] : cases) {
    EXPECT_TRUE(contains(refusal("bad.csg", text), message));
  }
}

TEST_F(Csg, DamagedFilesLoadOrAreRefused) {
  const std::string text = R"(color([1, 0, 0, 1]) { difference() { hull() { cube(size = [3, 2, 1]);
    multmatrix([[1, 0, 0, 4], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]) { sphere($fn = 5, r = 1); } }
    linear_extrude(height = 2, twist = 10, slices = 2, scale = [1, 2]) { offset(r = 1, $fn = 4) {
    polygon(points = [[0, 0], [1, 0], [0, 1]], paths = [[0, 1, 2]]); } }
    polyhedron(points = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]], faces = [[0, 1, 2], [0, 3, 1]]); } })";
  std::mt19937 random(7);
  int refused = 0;
  for (int round = 0; round < 1000; ++round) {
    std::string damaged = text;
    damaged[random() % text.size()] = "0123456789-.,[]{}();e\" "[random() % 23];
    refused += refusal("damaged.csg", damaged).starts_with("(nothing") ? 0 : 1;
  }
  EXPECT_GT(refused, 300);
  EXPECT_LT(refused, 900);
}

TEST_F(Scad, TakesDefinitionsAsTextAndListsItsFiles) {
  scratch.write("my lib.scad", "module block(w) cube([w, len(label), $preview ? 1 : 2]);");
  const auto path =
      scratch.write("-a; b.scad", "include <my lib.scad>\nw = 1; label = \"\"; block(w); oops();");
  std::vector<std::filesystem::path> files;
  const Solid solid = load_model(context, path, {{"w=3", "label=\"$(x) `y`\""}, 10}, &files);
  EXPECT_TRUE(has_bounds(solid, {{0, 0, 0}, {30, 80, 20}}));
  EXPECT_EQ(files, (std::vector{path, scratch / "my lib.scad"}));
  EXPECT_TRUE(contains(warnings(), "unknown module 'oops'"));
}

TEST_F(Scad, IsReadHoweverAnEditorSavedIt) {
  scratch.write("lib.scad", "module block() { cube([1, 2, 3]); surface(\"floor.dat\"); }");
  scratch.write("floor.dat", "1 1\n1 1\n");
  const std::string text = "// a block\ruse <lib.scad>\rblock();";
  std::string wide = "\xff\xfe";
  for (const char c : text) {
    wide += {c, '\0'};
  }
  for (const std::string& bytes : {text, "\xef\xbb\xbf" + text, wide}) {
    std::vector<std::filesystem::path> files;
    EXPECT_TRUE(has_bounds(load_model(context, scratch.write("a.scad", bytes), {}, &files),
                           {{}, {1, 2, 3}}));
    EXPECT_EQ(files.size(), 3U);
  }
}

TEST_F(Scad, ErrorsOfOpenScadAreInputErrors) {
  EXPECT_TRUE(contains(refusal("a.scad", "cube(1);\ncube(;"), "line 2"));
  EXPECT_TRUE(contains(refusal("a.scad", "cube(1); assert(false, \"too thin\");"), "too thin"));
  EXPECT_TRUE(
      contains(error_of([&] { load("a.scad", "cube(1);", {{"width"}, {}}); }), "name=value"));
}

class AgainstOpenScad : public ModelTest, public ::testing::WithParamInterface<const char*> {};

TEST_P(AgainstOpenScad, HasTheSameBoundsAndCuts) {
  scratch.write("heights.dat", "# rows\n2 2 3\n4 5 6\n7 8\n");
  scratch.write("drawing.svg", R"svg(<svg width="100mm" height="60mm" viewBox="5 3 200 100">
    <g transform="translate(10,5) rotate(10)"><rect x="3" y="4" width="40" height="20" />
    <ellipse cx="110" cy="20" rx="15" ry="7"/></g>
    <path d="M10,60 c10-20 30,20 40,0 s10,20-5,30 q-10,10-20,0 t-15-10z m20,10 h8v8h-8z"/>
    <path d="M100 70a20 10 30 1 0 20 5Z" transform="skewX(10)"/></svg>)svg");
  const Outcome outcome = run_program({"openscad", "-o", scratch / "theirs.stl", "-o",
                                       scratch / "ours.csg", scratch.write("a.scad", GetParam())});
  ASSERT_EQ(outcome.code, 0) << outcome.err;
  const Solid theirs = load_model(context, scratch / "theirs.stl");
  const Solid ours = load_model(context, scratch / "ours.csg");
  EXPECT_EQ(warnings(), "");
  const Box box = bounds_of(theirs);
  EXPECT_TRUE(has_bounds(ours, box, 2e-4 * length(box.size())));
  for (const double share : {0.07, 0.31, 0.53, 0.77, 0.94}) {
    const double z = box.min.z + share * box.size().z;
    EXPECT_NEAR(cut_area(ours, z), cut_area(theirs, z), 1e-3 * cut_area(theirs, z)) << "z = " << z;
  }
}

INSTANTIATE_TEST_SUITE_P(
    Nodes, AgainstOpenScad,
    ::testing::Values(
        "mirror([1, 2, 3]) sphere(5, $fn = 7.9);",
        "cylinder(h = 5, r1 = 0, r2 = 4, center = true);",
        "polyhedron([[0,0,0], [9,0,0], [9,7,0], [0,5,0], [0,0,5], [9,0,9], [9,7,4], [0,5,8]], "
        "[[0,1,2,3], [4,5,1,0], [7,6,5,4], [5,6,2,1], [6,7,3,2], [7,4,0,3]]);",
        "linear_extrude(3) rotate([60, 20, 10]) polygon([for (i = [0:4]) 9 * [cos(i*144), "
        "sin(i*144)]]);",
        "linear_extrude(9, twist = 100, slices = 2) difference() { circle(6); circle(3); }",
        "linear_extrude(9, twist = -300, scale = 2.5, $fa = 1) translate([2, 0]) square(3);",
        "linear_extrude(9, scale = [0, 1]) circle(4);",
        "rotate_extrude($fn = 5) translate([3, 0]) square(2);",
        "rotate_extrude(angle = -100) translate([-6, 0]) circle(2);",
        "linear_extrude(1) offset(3, $fn = 5) offset(delta = 2, chamfer = true) scale([3, 1]) "
        "circle(2);",
        "linear_extrude(1) text(\"gyp AV\", halign = \"center\", valign = \"center\", spacing = "
        "1.3);",
        "linear_extrude(1) text(\"Bé\", font = \"Liberation Serif:style=Bold\", direction = "
        "\"ttb\");",
        "resize([9, 4, 0], auto = true) difference() { cube(6); translate([3, -1, -1]) cube(9); }",
        "hull() { polyhedron([[0,0,0], [9,0,0], [0,9,0], [5,5,-7]], [[0,1,2]]); "
        "translate([0, 0, 5]) scale([1, 1, 0]) cube(2); }",
        "hull() intersection() { cube(6); sphere(7, $fn = 8); }",
        "minkowski() { difference() { cube(9); translate([2, 2, 2]) cube(9); } sphere(1, $fn = 4); "
        "}",
        "linear_extrude(1) projection() rotate([20, 10, 0]) "
        "difference() { cube(9, center = true); cylinder(r = 3, h = 9, center = true); }",
        "linear_extrude(1) projection(cut = true) difference() { cube(9, center = true); cube(3); "
        "}",
        "surface(\"heights.dat\", center = true);", "linear_extrude(1) import(\"drawing.svg\");"));

TEST_F(Arrange, StandsSolidsApartOnThePlate) {
  std::mt19937 random(8);
  std::vector<Solid> solids;
  std::vector<Box> boxes;
  for (int i = 0; i < 20; ++i) {
    solids.push_back(csg(fmt::format("cube(size = [{}, {}, 4], center = true);", 5 + random() % 15,
                                     5 + random() % 15)));
    boxes.push_back(bounds_of(solids.back()));
  }
  const Solid plate = arrange(solids, boxes, {128, 81, 3});
  const Box all = bounds_of(plate);
  EXPECT_TRUE(has_bounds(plate, {{-all.max.x, -all.max.y, 0}, {all.max.x, all.max.y, 4}}));
  EXPECT_LE(all.size().x, 128);
  EXPECT_LE(all.size().y, 81);
  std::vector<Box> placed;
  for (const Primitive& primitive : plate.primitives()) {
    Box box;
    for (const Vec3& p : primitive.mesh->vertices) {
      box.add(primitive.transform(p));
    }
    for (const Box& other : placed) {
      const Vec3 shared = overlap(box, other).size();
      EXPECT_LE(std::min(shared.x, shared.y), -3 + 1e-9);
    }
    placed.push_back(box);
  }
  EXPECT_EQ(placed.size(), 20U);
}

}  // namespace
}  // namespace dexel::testing
