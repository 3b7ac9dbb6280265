#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "host/cast/measure.h"
#include "host/geometry/triangulate.h"
#include "host/model/model.h"
#include "host/plan/job/prism.h"
#include "host/plan/pack/random.h"
#include "host/plan/read/files.h"
#include "host/plan/read/lists.h"
#include "tests/plan/planning.h"

namespace dexel::plan {
namespace {

using testing::contains;
using testing::error_of;

/// The parts as "2 side 720x560x18 oak" in millimetres, or the error.
std::string read(const std::string& text, const ListOptions& options = {}) {
  const testing::Scratch scratch;
  Context context(testing::cpu_device());
  try {
    std::vector<std::string> lines;
    for (const Part& p :
         read_cut_list(context, scratch.write("list.csv", text), options).design.parts) {
      lines.push_back(fmt::format("{} {} {}x{}x{}{}{}{}", p.quantity, p.id, in_mm(p.length),
                                  in_mm(p.width), in_mm(p.thickness), p.material.empty() ? "" : " ",
                                  p.material, p.grain.value_or(false) ? " grain" : ""));
    }
    return fmt::format("{}", fmt::join(lines, "; "));
  } catch (const InputError& error) {
    return error.what();
  }
}

ListOptions with_unit(Unit unit) {
  return {unit, DecimalMark::kUnknown, {}};
}

TEST(CutLists, OpenCutListInThreeLanguages) {
  EXPECT_EQ(read("\ufeffNo.;Designation;Quantity;Length - raw;Width - raw;Thickness - "
                 "raw;Length;Width;Thickness;Material type;Material name\r\n"
                 "A;Side;2;910 mm;~ 310 mm;18 mm;900 mm;~ 300 mm;18 mm;Sheet Goods;Birch\r\n"
                 "B;Edge;4;900 mm;22 mm;1 mm;900 mm;22 mm;1 mm;Edge Banding;ABS\r\n"
                 "C;Hinge;4;;;;60 mm;40 mm;9 mm;Hardware;Steel\r\n"),
            "2 Side 910x310x18 Birch");
  EXPECT_EQ(
      read("N°;Désignation;Quantité;Longueur;Largeur;Épaisseur\nA;Côté;2;900,5 mm;300 mm;18 mm"),
      "2 Côté 900.5x300x18");
  EXPECT_EQ(read("Nr.;Bezeichnung;Anzahl;Länge;Breite;Dicke\nA;Seite;2;90 cm;30 cm;1,8 cm"),
            "2 Seite 900x300x18");
}

TEST(CutLists, OtherPrograms) {
  EXPECT_EQ(read("Length,Width,Qty,Material,Label,Enabled\n600,300,2,Oak,door,true\n500,200,1,Oak,"
                 "spare,false\n"),
            "2 door 600x300x0 Oak");
  EXPECT_EQ(read("Sep=,\n\"Type\",\"Name\",\"Length\",\"Width\",\"Quantity\",\"Can "
                 "Rotate\"\n\"Input Panel\",\"a, b\",\"600 mm\",\"300 mm\",\"3\",\"No\"\n"),
            "3 a, b 600x300x0 grain");
  EXPECT_EQ(read("Part #,Description,Copies,Thickness(T),Width(W),Length(L),\n 1, rail, 2, 19.0mm, "
                 "100.0mm, 450.5mm,\n"),
            "2 rail 450.5x100x19");
  EXPECT_EQ(read("count,material,length (in),width (in),height "
                 "(in),names\n2,Fir,10.00,2.00,0.50,\"Up,Down\"\n"),
            "1 Up 254x50.8x12.7 Fir; 1 Down 254x50.8x12.7 Fir");
  EXPECT_EQ(read("[SETTINGS]\nmode,bladeKerf\n2d,4\n\n[STOCK]\nname,length,width\nPly,2000,1000\n["
                 "PARTS]\nid,stockType,length,width\nP,Ply,700,500\n"),
            "1 P 700x500x0 Ply");
}

TEST(CutLists, TypedByHand) {
  EXPECT_EQ(read("Garden bench, spring\n\nname,length,width\nslat,23 "
                 "1/4,2-1/2\n,,\nnone,0,0\nleg,1' 6 1/2\",3½\n",
                 with_unit(Unit::kInches)),
            "1 slat 590.55x63.5x0; 1 leg 469.9x88.9x0");
  EXPECT_EQ(read("staerke;laenge;breite\n18,5;1.200;300"), "1 line 2 1200x300x18.5");
  EXPECT_EQ(read("Width\tHeight\n300\t500\nTotal\t500"), "1 line 2 500x300x0");
  EXPECT_EQ(read("width,height,depth\n300,500,18"), "1 line 2 500x300x18");
  EXPECT_EQ(read("id,Length in cm,qty\n# a remark, with a comma, or two, or three\n#4,45,2x\n"),
            "2 #4 450x0x0");
  EXPECT_EQ(read("length,thickness\n10,3/4\""), "1 line 2 254x0x19.05");
}

TEST(CutLists, ARowOfUnitsCountsAndNumbersUnderAnUnknownHeadingAreReported) {
  EXPECT_EQ(read("length,width\n(cm),[in.]\n30,2"), "1 line 3 300x50.8x0");
  EXPECT_TRUE(contains(plan_list("length (mm),width (mm),how many\n300,200,4", "").warnings.at(0),
                       "--column quantity=3"));
}

TEST(CutLists, WhatIsAmbiguousNamesItsFlag) {
  EXPECT_TRUE(
      contains(read("length,width\n23 1/4,4"),
               "list.csv:2: a size has a fraction but no unit; say which it is with --units"));
  EXPECT_TRUE(contains(read("length,width\n8 ft,4"), "--units"));
  EXPECT_TRUE(contains(read("length;width\n1.200;300"), "--decimal"));
  EXPECT_EQ(read("length;width\n1.200;300", {{}, DecimalMark::kComma, {}}), "1 line 2 1200x300x0");
  EXPECT_TRUE(contains(read("Item;Label;Value\n4;east;227"), "--column length="));
  EXPECT_EQ(read("Item;Label;Value\n4;east;227", {{}, DecimalMark::kUnknown, {"length=value"}}),
            "1 east 227x0x0");
  EXPECT_EQ(
      read("a,600,300\nb,500,200", {{}, DecimalMark::kUnknown, {"id=1", "length=2", "width=3"}}),
      "1 a 600x300x0; 1 b 500x200x0");
  EXPECT_TRUE(contains(read("length,Länge,width\n1,2,3"), "--column length=NUMBER"));
}

TEST(CutLists, FaultsAreNamedWithTheirLine) {
  EXPECT_TRUE(contains(read("length,width\n600,300\n18,5,300"), "list.csv:3: the row has 3 cells"));
  EXPECT_TRUE(contains(read("length,qty\n600,1.5"), "list.csv:2: column \"qty\""));
  EXPECT_TRUE(contains(read("length\n-600"), "not between 0 and 1000 m"));
  EXPECT_TRUE(contains(read("length\n6OO"), "cannot read \"6OO\""));
  EXPECT_TRUE(contains(read("id,length\n\"open,600"), "list.csv:2: a quote"));
  EXPECT_TRUE(contains(read("length,qty\n600,1000000000"), "at most 20000 parts"));
  EXPECT_TRUE(contains(read("length,width\n"), "no row is a part"));
  EXPECT_TRUE(contains(read(""), "empty"));
}

TEST(Lengths, FormattingAndParsingUndoEachOther) {
  Random random(1);
  for (int round = 0; round < 500; ++round) {
    const Length length = (1 + random.below(9000)) * (round % 2 == 0 ? kInch / 64 : kMm / 100);
    const Unit unit = round % 2 == 0 ? Unit::kInches : static_cast<Unit>(round / 2 % 3);
    EXPECT_EQ(require_length(format_length(length, unit), Unit::kFeet, "test"), length);
  }
}

Solid assembled(const Design& design, const Choice& choice, double& sum_of_volumes) {
  Solid solid;
  std::vector<NodeId> nodes;
  for (const Piece& piece : pieces_of(design, choice)) {
    const Prism prism(design.parts[piece.part], piece);
    auto mesh = std::make_shared<Mesh>(Mesh{prism.corners, {}});
    for (const std::vector<Vec3>& face : prism.faces) {
      std::vector<std::uint32_t> loop;
      for (const Vec3& corner : face) {
        loop.push_back(static_cast<std::uint32_t>(std::ranges::find(prism.corners, corner) -
                                                  prism.corners.begin()));
      }
      add_face(*mesh, loop);
    }
    for (const Triangle& t : mesh->triangles) {
      sum_of_volumes +=
          dot(mesh->vertices[t[0]], cross(mesh->vertices[t[1]], mesh->vertices[t[2]])) / 6;
    }
    Primitive primitive;
    primitive.mesh = mesh;
    nodes.push_back(solid.add(primitive));
  }
  solid.add(Operation::kUnion, nodes);
  return solid;
}

/// Equal volumes, and a union no larger than either, make two solids the same.
void expect_variants_make(const Design& design, const std::optional<Solid>& model) {
  double drawn_volume = 0;
  const Solid drawn = assembled(design, Choice(design.joints.size()), drawn_volume);
  Random random(1);
  for (int round = 0; round < 3; ++round) {
    Choice choice;
    for (const Joint& joint : design.joints) {
      choice.push_back(round == 0 ? static_cast<int>(joint.variants.size()) - 1
                                  : random.below(joint.variants.size()));
    }
    double volume = 0;
    const Solid variant = assembled(design, choice, volume);
    EXPECT_NEAR(volume / drawn_volume, 1, 1e-9) << design.name;
    Solid both;
    const std::vector<NodeId> two = {both.add(variant), both.add(model.value_or(drawn))};
    both.add(Operation::kUnion, two);
    EXPECT_NEAR(measure(testing::cpu_device(), variant).volume / volume, 1, 2e-3) << design.name;
    EXPECT_NEAR(measure(testing::cpu_device(), both).volume / volume, 1, 2e-3) << design.name;
  }
}

TEST(Designs, EveryVariantOfTheExamplesIsTheSameSolid) {
  Context context(testing::cpu_device());
  for (const char* name : {"frame.json", "window.json", "table.json", "bookcase.json"}) {
    expect_variants_make(read_job(context, example(name)).design(), std::nullopt);
  }
  expect_variants_make(read_job(context, example("chair.scad")).design(),
                       load_model(context, example("chair.scad").design));
}

std::string board(Vec3 at, Vec3 size) {
  return fmt::format(
      "multmatrix([[1,0,0,{}],[0,1,0,{}],[0,0,1,{}],[0,0,0,1]]) cube(size=[{},{},{}]);\n", at.x,
      at.y, at.z, size.x, size.y, size.z);
}

/// The number of variants of each joint of a model, which is first turned out of the axes.
std::multiset<std::size_t> joints_of(const std::string& csg, std::size_t parts) {
  const testing::Scratch scratch;
  Context context(testing::cpu_device());
  const Solid solid = transformed(load_model(context, scratch.write("model.csg", csg)),
                                  Affine::rotation({1, 2, 3}, 0.7));
  const Design design = design_from_solid(context, solid, "model.csg", Unit::kMillimetre);
  EXPECT_EQ(design.parts.size(), parts);
  EXPECT_EQ(context.warnings(), std::vector<std::string>());
  expect_variants_make(design, solid);
  std::multiset<std::size_t> counts;
  for (const Joint& joint : design.joints) {
    counts.insert(joint.variants.size());
  }
  return counts;
}

TEST(Models, JointsOfEveryKindAreFound) {
  using Counts = std::multiset<std::size_t>;
  const std::string rail = board({0, 0, 0}, {400, 40, 40});
  EXPECT_EQ(joints_of(rail + board({0, 40, 0}, {40, 300, 40}), 2), Counts{3}) << "butt corner";
  EXPECT_EQ(joints_of(rail + board({0, 0, 0}, {40, 300, 40}), 2), Counts{3})
      << "corner drawn overlapping";
  EXPECT_EQ(
      joints_of(rail + board({0, 40, 0}, {40, 300, 40}) + board({0, 0, 40}, {40, 40, 200}), 3),
      Counts{3})
      << "three-way corner";
  EXPECT_EQ(joints_of(rail + board({100, 40, 0}, {40, 300, 40}), 2), Counts{2}) << "tee";
  EXPECT_EQ(
      joints_of(rail + board({100, 40, 0}, {40, 300, 40}) + board({100, -200, 0}, {40, 200, 40}),
                2),
      Counts{2})
      << "cross";
  EXPECT_EQ(joints_of(rail + board({100, 40, 0}, {40, 300, 20}), 2), Counts{}) << "not flush";
  EXPECT_EQ(joints_of(board({0, 0, 0}, {18, 300, 700}) + board({18, 0, 350}, {200, 300, 18}), 2),
            Counts{2})
      << "shelf deeper than long";
  const std::string wedge =
      "multmatrix([[0.7071067812,-0.7071067812,0,0],[0.7071067812,0.7071067812,0,0],[0,0,1,-5],[0,"
      "0,0,1]]) cube(size=[99,99,50]);";
  const std::string other =
      "linear_extrude(height=40) polygon(points=[[0,0],[40,40],[40,300],[0,300]]);";
  EXPECT_EQ(joints_of("difference(){" + rail + wedge + "}" + other, 2), Counts{3}) << "mitre";
}

TEST(Models, AFusedMeshIsDividedIntoItsBoards) {
  const testing::Scratch scratch;
  Context context(testing::cpu_device());
  const Solid solid = load_model(
      context,
      scratch.write(
          "shelves.csg",
          "linear_extrude(height=250) "
          "polygon(points=[[0,0],[600,0],[600,900],[0,900],[18,18],[582,18],[582,400],[18,400],"
          "[18,418],[582,418],[582,882],[18,882]], paths=[[0,1,2,3],[4,5,6,7],[8,9,10,11]]);"));
  const Design design = design_from_solid(context, solid, "shelves.csg", Unit::kMillimetre);
  EXPECT_TRUE(contains(context.warnings().at(0), "divided into 5 boards"));
  EXPECT_EQ(design.variant_count(), 3 * 3 * 3 * 3 * 2 * 2);
  EXPECT_TRUE(std::ranges::all_of(design.parts,
                                  [](const Part& part) { return part.thickness == 18 * kMm; }));
  expect_variants_make(design, solid);
}

TEST(Models, WhatIsNotSawnIsReported) {
  const testing::Scratch scratch;
  Context context(testing::cpu_device());
  const auto design_of = [&](const std::string& csg) {
    return design_from_solid(context, load_model(context, scratch.write("model.csg", csg)),
                             "model.csg", Unit::kMillimetre);
  };
  EXPECT_TRUE(contains(error_of([&] { design_of("sphere(r=20,$fn=24);"); }), "found no boards"));
  const Design design = design_of("difference(){" + board({0, 0, 0}, {400, 90, 20}) +
                                  board({50, -1, 10}, {20, 99, 20}) + "} sphere(r=9,$fn=24);");
  EXPECT_EQ(design.parts.size(), 1U);
  ASSERT_EQ(context.warnings().size(), 2U);
  EXPECT_TRUE(contains(context.warnings()[0], "not boards"));
  EXPECT_TRUE(contains(context.warnings()[1], "grooves"));
}

TEST(Designs, JointsCanBeWrittenOut) {
  const std::string design = R"({"units": "in", "parts": [
    {"id": "a", "section": "2x4", "length": "2 ft"}, {"id": "b", "section": "2x4", "length": 26}],
    "joints": [{"variants": [
      {"name": "mitre", "cuts": [{"part": "a", "end": 0, "mitre": 45}, {"part": "b", "end": 1, "mitre": 45}]},
      {"name": "a through", "cuts": [{"part": "b", "end": 1, "shorten": 3.5}]}]}]})";
  const Planned planned = plan_list(design, "");
  EXPECT_EQ(planned.search.plans[0].design, Choice{1});
  EXPECT_EQ(planned.sawn[0].cost, 5.5);
  EXPECT_TRUE(planned.warnings.empty());
  std::string wrong = design;
  EXPECT_TRUE(contains(plan_list(wrong.replace(wrong.find("3.5"), 3, "3.0"), "").warnings.at(0),
                       "differ in volume"));
}

TEST(Designs, FaultsAreNamedWithTheirPlace) {
  const auto message = [](const std::string& json) {
    return error_of([&] { plan_list(json, ""); });
  };
  EXPECT_TRUE(
      contains(message(R"({"parts": [{"id": "a", "lenght": 5}]})"), "Did you mean \"length\""));
  EXPECT_TRUE(contains(message(R"({"parts": [{"id": "a", "length": -5}]})"), "parts[0].length"));
  EXPECT_TRUE(contains(message(R"({"version": 2, "parts": []})"), "reads version 1"));
  EXPECT_TRUE(contains(message(R"({"parts": [{"id": "a", "outline": [[0,0],[9,9],[9,0],[0,8]]}]})"),
                       "crosses itself"));
  EXPECT_TRUE(contains(
      message(
          R"({"parts": [{"id": "a", "section": "45x95", "length": 99, "ends": [{"mitre": 45}, {"mitre": 45}]}]})"),
      "too short"));
  EXPECT_TRUE(contains(
      message(
          R"({"parts": [{"id": "a", "length": 5}], "joints": [{"variants": [{"name": "n", "cuts": [{"part": "b", "end": 0}]}]}]})"),
      "no part is called \"b\""));
}

}  // namespace
}  // namespace dexel::plan
