#include <fmt/core.h>
#include <png.h>

#include <numbers>
#include <random>

#include "host/formats/obj.h"
#include "host/formats/stl.h"
#include "host/geometry/primitives.h"
#include "host/geometry/repair.h"
#include "host/support/input.h"
#include "tests/model/fixture.h"

namespace dexel::testing {
namespace {

using Stl = ModelTest;
using Obj = ModelTest;
using Off = ModelTest;
using ThreeMf = ModelTest;
using Surface = ModelTest;
using AnyFormat = ModelTest;
using std::numbers::pi;

const Box kBrick{{0, 0, 0}, {2, 3, 4}};

Mesh brick() {
  return transformed(unit_cube(), Affine::scaling(kBrick.max));
}

std::string ascii_brick(const std::string& line_end) {
  const Mesh mesh = brick();
  std::string text = "solid facet vertex" + line_end;
  for (const Triangle& t : mesh.triangles) {
    text += "FACET normal nan 1.#QNAN 0" + line_end + "outer loop" + line_end;
    for (const Id v : t) {
      const Vec3 p = mesh.vertices[v];
      text += fmt::format("\tvertex {:+e} {} {}{}", p.x, p.y, p.z, line_end);
    }
    text += "endloop" + line_end + "endfacet" + line_end;
  }
  return text + "endsolid";
}

TEST_F(Stl, EveryWayOfSavingGivesTheSameSolid) {
  const std::string binary = encode_stl(brick());
  std::string wide = "\xff\xfe";
  for (const char c : ascii_brick("\r\n")) {
    wide += {c, '\0'};
  }
  for (const std::string& bytes :
       {binary, "solid facet" + binary.substr(11),
        binary.substr(0, 80) + std::string(4, '\0') + binary.substr(84), ascii_brick("\n"),
        ascii_brick("\r"), "\xef\xbb\xbf" + ascii_brick("\n"), wide}) {
    const Solid solid = load("BRICK.STL", bytes);
    EXPECT_TRUE(has_bounds(solid, kBrick));
    EXPECT_EQ(signed_volume(*solid.primitives()[0].mesh), 24);
  }
  EXPECT_EQ(warnings(), "");
  EXPECT_TRUE(has_bounds(load("a.stl", binary, {{}, 25.4}), {{}, kBrick.max * 25.4}));
}

TEST_F(Stl, EveryTruncationIsRefused) {
  for (const std::string& whole : {"solid" + encode_stl(brick()).substr(5), ascii_brick("\n")}) {
    for (std::size_t size = 0; size < whole.size(); ++size) {
      ASSERT_TRUE(contains(refusal("cut.stl", whole.substr(0, size)), "cut.stl")) << size;
    }
  }
}

TEST_F(Stl, BadNumbersAreRefused) {
  EXPECT_TRUE(contains(refusal("a.stl", "solid\nfacet\nouter loop\nvertex 1,5 0 0"),
                       "a.stl:4: expected a number with a decimal point"));
  Mesh mesh = brick();
  mesh.vertices[0].x = NAN;
  EXPECT_TRUE(contains(refusal("a.stl", encode_stl(mesh)), "not a finite point"));
}

TEST_F(Obj, ReadsConcavePolygonsAndNegativeIndices) {
  std::string text = "# an L\nmtllib gone.mtl\n";
  for (const int z : {0, 1}) {
    for (const char* xy : {"2 1", "1 1", "1 2", "0 2", "0 0", "2 0"}) {
      text += fmt::format("v {} {} 1 0 0\n", xy, z);
    }
  }
  text += "f 6/1 5/1 4/1 \\\n 3/1 2/1 1/1\nf -6//1 -5//1 -4//1 -3//1 -2//1 -1//1\n";
  for (int i = 1; i <= 6; ++i) {
    text += fmt::format("f {} {} {} {}\n", i, i % 6 + 1, i % 6 + 7, i + 6);
  }
  const Mesh mesh = *load("l.obj", text).primitives()[0].mesh;
  double surface = 0;
  for (const Triangle& t : mesh.triangles) {
    surface += length(normal_of(mesh, t)) / 2;
  }
  EXPECT_EQ(surface, 14);
  EXPECT_EQ(signed_volume(mesh), 3);
  EXPECT_EQ(warnings(), "");
}

TEST_F(Obj, SplitsAWarpedQuadFromItsFirstCorner) {
  const Mesh mesh = parse_obj("v 0 0 0\nv 5 -1 1\nv 10 0 0\nv 5 1 1\nf 1 2 3 4", "a.obj");
  EXPECT_EQ(mesh.triangles, (std::vector<Triangle>{{0, 1, 2}, {0, 2, 3}}));
}

TEST_F(Obj, KeepsEveryDigitAndRefusesUnknownVertices) {
  const Mesh sphere = unit_sphere(9);
  write_obj(scratch / "a.obj", sphere);
  EXPECT_EQ(parse_obj(read_bytes(scratch / "a.obj"), "a.obj").vertices, sphere.vertices);
  EXPECT_TRUE(contains(refusal("a.obj", "v 0 0 0\nf 1 2 3"), "a.obj:2: there is no vertex 2"));
}

const std::string kOffBody =
    "0 0 0\n6 0 0 # x\n\n0 6 0\n0 0 6\n3 0 2 1 255 0 0\n3 0 1 3\n3 1 2 3\n3 0 3 2\n";

TEST_F(Off, ReadsEveryHeaderAndChecksTheCounts) {
  for (const std::string header : {"OFF\n4 4 6\n", "# c\nCOFF 4 4 0\n", "OFF4 4 0\n", "4 4\n"}) {
    EXPECT_EQ(signed_volume(*load("a.off", header + kOffBody).primitives()[0].mesh), 36) << header;
  }
  EXPECT_TRUE(contains(refusal("a.off", "OFF\n4 5 0\n" + kOffBody), "cut short"));
  EXPECT_TRUE(contains(refusal("a.off", "OFF\n4 3 0\n" + kOffBody), "goes on after the 3 faces"));
  EXPECT_TRUE(contains(refusal("a.off", "OFF\n4000000000000 1 0\n0 0 0\n"), "cut short"));
}

std::string mesh_xml(const Mesh& mesh) {
  std::string xml = "<mesh><vertices>";
  for (const Vec3& p : mesh.vertices) {
    xml += fmt::format(R"(<vertex x="{}" y="{}" z="{}"/>)", p.x, p.y, p.z);
  }
  xml += "</vertices><triangles>";
  for (const Triangle& t : mesh.triangles) {
    xml += fmt::format(R"(<triangle v1="{}" v2="{}" v3="{}"/>)", t[0], t[1], t[2]);
  }
  return xml + "</triangles></mesh>";
}

std::string model_xml(const std::string& attributes, const std::string& resources,
                      const std::string& items = R"(<item objectid="1"/>)") {
  return fmt::format("<model {}><resources>{}</resources><build>{}</build></model>", attributes,
                     resources, items);
}

TEST_F(ThreeMf, AppliesUnitsComponentsAndBuildItems) {
  const std::string parts = model_xml(
      "",
      R"(<basematerials id="3"><base displaycolor="#000000"/><base displaycolor="#FF000080"/></basematerials>
      <object id="7" pid="3" pindex="1">)" +
          mesh_xml(brick()) + "</object>",
      "");
  const std::string root =
      model_xml(R"(unit="centimeter")",
                R"(<object id="1"><components><component p:path="/3D/Parts.model" objectid="7"
          transform="0 1 0 -1 0 0 0 0 1 3 0 0"/></components></object>)",
                R"(<item objectid="1"/><item objectid="1" transform="-1 0 0 0 1 0 0 0 1 -5 0 0"/>
         <item objectid="1" printable="0" transform="9 0 0 0 9 0 0 0 9 0 0 0"/>)");
  const Solid solid = load(
      "a.3mf",
      zip({{"_rels/.rels",
            R"(<Relationships><Relationship Target="/main.model" Type="x/3dmodel"/></Relationships>)"},
           {"main.model", root},
           {"3D/parts.model", parts}}));
  EXPECT_TRUE(has_bounds(solid, {{-80, 0, 0}, {30, 20, 40}}));
  EXPECT_NEAR(volume_of(solid), 48000, 1e-3);
  EXPECT_EQ(solid.primitives()[0].mesh, solid.primitives()[1].mesh);
  EXPECT_EQ(solid.primitives()[0].color.value().red, 1);
  EXPECT_TRUE(contains(warnings(), "not printable"));
}

TEST_F(ThreeMf, SubtractsNegativeVolumesAndSkipsModifiers) {
  const Mesh modifier = transformed(unit_cube(), Affine::scaling({9, 9, 9}));
  Mesh all = brick();
  append(all, unit_cube());
  append(all, modifier);
  const Solid prusa = load(
      "a.3mf",
      zip({{"3D/3dmodel.model", model_xml("", R"(<object id="1">)" + mesh_xml(all) + "</object>")},
           {"Metadata/Slic3r_PE_model.config",
            R"(<config><object id="1"><volume firstid="0" lastid="11"/>
        <volume firstid="12" lastid="23"><metadata key="volume_type" value="NegativeVolume"/></volume>
        <volume firstid="24" lastid="35"><metadata key="volume_type" value="SupportBlocker"/></volume></object></config>)"}}));
  EXPECT_NEAR(volume_of(prusa), 23, 1e-6);
  const std::string objects = fmt::format(
      R"(<object id="2">{}</object><object id="3">{}</object><object id="4">{}</object><object id="1">
      <components><component objectid="2"/><component objectid="3"/><component objectid="4"/></components></object>)",
      mesh_xml(brick()), mesh_xml(unit_cube()), mesh_xml(modifier));
  const Solid bambu =
      load("b.3mf", zip({{"3D/3dmodel.model", model_xml("", objects)},
                         {"Metadata/model_settings.config",
                          R"(<config><object id="1"><part id="2" subtype="normal_part"/>
        <part id="3" subtype="negative_part"/><part id="4" subtype="modifier_part"/></object></config>)"}}));
  EXPECT_NEAR(volume_of(bambu), 23, 1e-6);
}

TEST_F(ThreeMf, FaultsAreNamed) {
  const std::string object = R"(<object id="1">)" + mesh_xml(brick()) + "</object>";
  const std::vector<std::pair<std::string, std::string>> cases{
      {model_xml(R"(unit="cubit")", object), "unknown unit 'cubit'"},
      {model_xml(R"(xmlns:b="x/beamlattice/" requiredextensions="b")", object), "beamlattice"},
      {model_xml("", ""), "has no object '1'"},
      {model_xml("",
                 R"(<object id="1"><components><component objectid="1"/></components></object>)"),
       "contains itself"},
      {model_xml("", R"(<object id="1">)" + mesh_xml({{{}}, {{0, 0, 5}}}) + "</object>"),
       "v3=\"5\""},
      {model_xml("", object, R"(<item objectid="1" transform="1 0 0"/>)"), "not twelve numbers"},
      {"<model><resources>", "bad XML"}};
  for (const auto& [xml, message] : cases) {
    EXPECT_TRUE(contains(refusal("a.3mf", zip({{"3D/3dmodel.model", xml}})), message));
  }
  EXPECT_TRUE(
      contains(refusal("a.3mf", zip({{"3D/3dmodel.model", object}}).substr(0, 99)), "cut short"));
}

class Drawing : public ModelTest {
 protected:
  Solid imported(const std::string& name, const std::string& text, const std::string& more = "") {
    scratch.write(name, text);
    return csg(fmt::format(R"(linear_extrude(height = 1) {{ import(file = "{}", $fn = 720{}); }})",
                           name, more));
  }

  /// From codes and values with spaces between them.
  Solid dxf(const std::string& entities, const std::string& more = "",
            const std::string& blocks = "") {
    std::string text = "0 SECTION 2 BLOCKS " + blocks + "0 ENDSEC 0 SECTION 2 ENTITIES " +
                       entities + " 0 ENDSEC 0 EOF";
    std::ranges::replace(text, ' ', '\n');
    return imported("a.dxf", text, more);
  }
};

TEST_F(Drawing, DxfJoinsLinesAndArcsInAnyOrderAndDirection) {
  const Solid solid =
      dxf("0 LINE 10 0 20 2 11 4 21 2 0 CIRCLE 10 2 20 0 40 1 0 LINE 10 0 20 -2 11 4.0005 21 -2 "
          "0 ARC 10 4 20 0 40 2 50 270 51 90 0 LINE 10 0 20 -2 11 0 21 2 0 TEXT 1 hello");
  EXPECT_NEAR(cut_area(solid, 0.5), 16 + 2 * pi - pi, 2e-3);
  EXPECT_EQ(context.warnings().size(), 1U);
  EXPECT_TRUE(contains(warnings(), "'TEXT' entities are left out"));
}

TEST_F(Drawing, DxfCurvesEncloseTheirAreas) {
  const std::vector<std::pair<std::string, double>> cases{
      {"0 LWPOLYLINE 70 1 10 0 20 0 10 2 20 0 42 0.41421356 10 0 20 2", pi},
      {"0 POLYLINE 70 1 10 9 20 9 0 VERTEX 10 0 20 0 0 VERTEX 10 2 20 0 42 -0.41421356 0 VERTEX 10 "
       "0 20 2 0 SEQEND",
       4 - pi},
      {"0 ELLIPSE 10 0 20 0 11 3 21 4 40 0.2 41 0 42 6.283185307179586", 5 * pi},
      {"0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 1 10 0 20 0 10 1 20 2 10 2 20 0 0 LINE 10 0 20 0 "
       "11 2 21 0",
       4.0 / 3}};
  for (const auto& [entities, area] : cases) {
    EXPECT_NEAR(cut_area(dxf(entities), 0.5), area, 4e-3) << entities;
  }
  EXPECT_EQ(warnings(), "");
}

TEST_F(Drawing, DxfPlacesBlocksAndPicksLayers) {
  const std::string block =
      "0 BLOCK 2 tile 10 1 20 0 0 LWPOLYLINE 70 1 10 1 20 0 10 2 20 0 10 2 20 1 0 ENDBLK ";
  EXPECT_TRUE(has_bounds(dxf("0 INSERT 8 cut 2 tile 10 10 20 0 41 3 50 90 0 CIRCLE 8 notes 40 99",
                             R"(, layer = "cut", origin = [5, 0], scale = 2)", block),
                         {{8, 0, 0}, {10, 6, 1}}));
  EXPECT_TRUE(has_bounds(dxf("0 CIRCLE 10 5 20 0 40 1 230 -1"), {{-6, -1, 0}, {-4, 1, 1}}));
  EXPECT_TRUE(
      contains(error_of([&] { dxf("0 INSERT 2 a", "", "0 BLOCK 2 a 0 INSERT 2 a 0 ENDBLK "); }),
               "levels of blocks"));
}

TEST_F(Drawing, SvgFollowsUseLayersAndVisibility) {
  const std::string svg = R"(<svg width="1in" height="1in" viewBox="0 0 25.4 25.4">
      <defs><rect id="tile" width="2" height="3"/></defs>
      <g inkscape:label="cut"><use xlink:href="#tile" x="5"/><circle id="dot" cx="9" cy="9" r="1"/></g>
      <rect style="fill:red; display: none" width="99" height="99"/><text>words</text>
      <rect x="15" width="4" height="2" rx="3" ry="1"/><path d="M10 20h4" stroke-width=".5"/></svg>)";
  EXPECT_NEAR(cut_area(imported("a.svg", svg), 0.5), 6 + pi + 2 * pi + 2, 1e-3);
  EXPECT_TRUE(contains(warnings(), "<text> elements are left out"));
  EXPECT_TRUE(
      has_bounds(imported("a.svg", svg, R"(, layer = "cut")"), {{5, 15.4, 0}, {10, 25.4, 1}}));
  EXPECT_TRUE(has_bounds(imported("a.svg", svg, R"(, id = "dot", center = true)"),
                         {{-1, -1, 0}, {1, 1, 1}}));
  EXPECT_TRUE(
      contains(error_of([&] { imported("a.svg", R"(<svg><g id="a"><use href="#a"/></g></svg>)"); }),
               "levels of groups"));
}

TEST_F(Surface, ImageHasItsTopRowAtTheBack) {
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = image.height = 2;
  const std::array<png_byte, 4> grey{255, 255, 51, 51};
  ASSERT_TRUE(
      png_image_write_to_file(&image, (scratch / "a.png").c_str(), 0, grey.data(), 0, nullptr));
  EXPECT_NEAR(volume_of(csg(R"(surface(file = "a.png");)"), 600), 60, 0.01);
  EXPECT_TRUE(has_bounds(csg(R"(difference() { surface(file = "a.png"); cube(size = 60); })"),
                         {{0, 0.5, 60}, {1, 1, 100}}));
  scratch.write("cut.png", read_bytes(scratch / "a.png").substr(0, 50));
  EXPECT_TRUE(contains(refusal("a.csg", R"(surface(file = "cut.png");)"), "damaged or cut short"));
}

TEST_F(AnyFormat, DamagedMeshesLoadClosedOrAreRefused) {
  std::mt19937 random(9);
  const std::vector<std::pair<std::string, std::string>> files{
      {"a.stl", encode_stl(brick())},
      {"a.stl", ascii_brick("\n")},
      {"a.obj", encode_obj(brick())},
      {"a.off", "OFF\n4 4 0\n" + kOffBody}};
  for (int round = 0; round < 1000; ++round) {
    auto [name, bytes] = files[round % files.size()];
    for (int i = 0; i < 2; ++i) {
      bytes[random() % bytes.size()] = "0123456789 -\n\xff"[random() % 14];
    }
    error_of([&] { EXPECT_TRUE(is_closed(*load(name, bytes).primitives()[0].mesh)) << round; });
  }
}

}  // namespace
}  // namespace dexel::testing
