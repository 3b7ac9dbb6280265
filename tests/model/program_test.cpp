// Models through the whole program: what is printed, and what is refused.
#include <fmt/core.h>
#include <png.h>

#include <cstring>

#include "host/formats/stl.h"
#include "host/geometry/primitives.h"
#include "tests/model/fixture.h"

namespace dexel::testing {
namespace {

struct Layer {
  int width = 0;
  int height = 0;
  std::vector<png_byte> grey;
};

class Printed : public ModelTest {
 protected:
  std::vector<Layer> slice(const std::filesystem::path& model, const char* pixel,
                           const char* layer) {
    outcome =
        run_dexel({"slice", model, "-o", scratch / "layers", "--pixel", pixel, "--layer", layer});
    EXPECT_EQ(outcome.code, 0) << outcome.err;
    std::vector<Layer> layers;
    for (const auto& file : std::filesystem::directory_iterator(scratch / "layers")) {
      png_image image{};
      image.version = PNG_IMAGE_VERSION;
      if (png_image_begin_read_from_file(&image, file.path().c_str()) == 0) {
        continue;
      }
      image.format = PNG_FORMAT_GRAY;
      layers.push_back({static_cast<int>(image.width), static_cast<int>(image.height),
                        std::vector<png_byte>(std::size_t{image.width} * image.height)});
      png_image_finish_read(&image, nullptr, layers.back().grey.data(), 0, nullptr);
    }
    return layers;
  }

  Outcome outcome;
};

TEST_F(Printed, RotatedPartsThatTouchHaveNoCrack) {
  const Vec2 d = direction(17);
  std::string text;
  for (int i = 0; i < 8; ++i) {
    const Vec2 at = Vec2{110, 120} + d * (5 * i);
    text += fmt::format(
        "multmatrix([[{0:.6g}, -{1:.6g}, 0, {2:.6g}], [{1:.6g}, {0:.6g}, 0, {3:.6g}], [0, 0, 1, "
        "0]]) {{ cube(size = [5, 5, 1]); }}\n",
        d.x, d.y, at.x, at.y);
  }
  const std::vector<Layer> layers = slice(scratch.write("row.csg", text), "0.02", "1");
  ASSERT_EQ(layers.size(), 1U);
  // The numbers as written do leave gaps, each a visible share of a pixel wide.
  ASSERT_GT(cut_outlines(csg(text), 0.5), 1U);
  const Layer& layer = layers[0];
  int full = 0;
  for (int y = 0; y < layer.height; ++y) {
    const std::string_view row(
        reinterpret_cast<const char*>(layer.grey.data()) + std::ptrdiff_t{y} * layer.width,
        layer.width);
    const std::size_t first = row.find('\xff');
    // Along the bar's sides, the blocks' rounded corners stand out by a little.
    if (first == std::string_view::npos || row.rfind('\xff') < first + 20) {
      continue;
    }
    const std::string_view inside = row.substr(first + 5, row.rfind('\xff') - first - 10);
    ASSERT_EQ(inside.find_first_not_of('\xff'), std::string_view::npos) << "row " << y;
    full += static_cast<int>(inside.size());
  }
  EXPECT_NEAR(full * 0.02 * 0.02, 200, 5);
}

TEST_F(Printed, MeshWithAHoleLightsNothingOutsideItAndSaysWhere) {
  const Affine place = Affine::translation({30, 0, 0}) * Affine::scaling({10, 10, 10});
  Mesh can = transformed(unit_cylinder(64), place);
  // A window through which every ray along x would leave without meeting a face.
  std::erase_if(can.triangles,
                [&](const Triangle& t) { return normalized(normal_of(can, t)).x > 0.9; });
  write_stl(scratch / "open.stl", can);
  const std::vector<Layer> layers = slice(scratch / "open.stl", "0.1", "1");
  EXPECT_TRUE(contains(outcome.err, "capped 1 hole: 10 wide at (39.41, 0, 5)"));
  ASSERT_EQ(layers.size(), 10U);
  for (const Layer& layer : layers) {
    double area = 0;
    std::vector<Outline> pixels(1);
    for (int i = 0; i < layer.width * layer.height; ++i) {
      const int row = i / layer.width;
      if (layer.grey[i] > 0) {
        pixels[0].push_back(Vec2{1.0 * (i % layer.width), 1.0 * row} * 0.1);
      }
      area += layer.grey[i] / 255.0 * 0.01;
    }
    const Rectangle lit = bounds(pixels);
    const Vec2 axis{lit.min.x + 10, lit.center().y};
    for (const Vec2 p : pixels[0]) {
      ASSERT_LT(length(p - axis), 10.25);
    }
    // The cap lies between the missing 10 sides of the 64-gon and their chord.
    EXPECT_GT(area, 50 * (54 * direction(360.0 / 64).y + direction(56.25).y) - 0.1);
    EXPECT_LT(area, 50 * 64 * direction(360.0 / 64).y + 0.1);
  }
}

class Limits : public ModelTest {
 protected:
  /// Under a cap that is far less than building the model would take.
  ::testing::AssertionResult refuses(const std::string& name, const std::string& bytes,
                                     const std::string& message) {
#if defined(DEXEL_ADDRESS_SANITIZER) || defined(DEXEL_THREAD_SANITIZER)
    const char* const memory = "--data=unlimited";  // The sanitizer reserves terabytes.
#else
    const char* const memory = "--data=400000000";
#endif
    const Outcome outcome =
        run_program({"prlimit", memory, "--cpu=20", built_program("dexel"), "info", "--device=cpu",
                     "--threads=2", scratch.write(name, bytes)});
    if (outcome.code != 2) {
      return ::testing::AssertionFailure() << "exit " << outcome.code << ": " << outcome.err;
    }
    return contains(outcome.err, message);
  }

  /// A cube of size 2, with a row of small bumps and dents, each on a level of its own.
  static std::string nested(int levels) {
    std::string text;
    for (int i = 2; i < levels; ++i) {
      text += i % 2 == 0 ? "difference() {" : "union() {";
    }
    text += "group() { cube(size = 2); }";
    for (int i = 2; i < levels; ++i) {
      text += fmt::format("multmatrix([[1, 0, 0, {}]]) {{ cube(size = 0.001); }} }}", i * 0.001);
    }
    return text;
  }
};

TEST_F(Limits, DeepestNestingOpensAndOneLevelMoreIsRefused) {
  const Outcome outcome = run_dexel({"info", scratch.write("deep.csg", nested(2000))});
  EXPECT_TRUE(contains(outcome.out, "Volume      8.000")) << outcome.err;
  EXPECT_TRUE(refuses("deep.csg", nested(2001), "nested more than 2000 deep"));
  EXPECT_TRUE(
      refuses("deep.csg", "cube(size = " + std::string(1'000'000, '['), "nested too deeply"));
}

TEST_F(Limits, TooManyFacetsAreRefused) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"cylinder($fn = 1e12);", "cylinder(): too many segments"},
      {"sphere($fn = 7100);", "sphere(): too many triangles: 50410000, and the limit is 50000000"},
      {"linear_extrude(twist = 1e15) { square(); }", "too many slices"},
      {"linear_extrude(twist = 1, slices = 1e5) { circle($fn = 1000); }", "too many triangles"},

      {"rotate_extrude($fn = 1e6) { intersection() { square(); circle($fn = 200); } }",
       "too many triangles"},
      {"minkowski() { circle($fn = 1e5); circle($fn = 1e5); }", "too many pairs of points"},
      {"text(text = \"sixteen letters!\", $fn = 1e6);", "too many points"}};
  for (const auto& [text, message] : cases) {
    EXPECT_TRUE(refuses("big.csg", text, message)) << text;
  }
}

TEST_F(Limits, SizeThatAFileClaimsIsCheckedBeforeItIsTaken) {
  EXPECT_TRUE(refuses("a.stl", std::string(80, ' ') + std::string(54, '\xfe'), "header promises"));
  std::string archive = zip({{"3D/3dmodel.model", std::string(100'000, ' ')}});
  const auto claim = [&](std::uint32_t size) {
    std::memcpy(&archive[archive.find("PK\1\2") + 24], &size, sizeof size);
    return archive;
  };
  EXPECT_TRUE(refuses("a.3mf", claim((1U << 30) + 1), "the limit for the archive is 1024 MiB"));
  EXPECT_TRUE(refuses("a.3mf", claim(100), "damaged"));
}

TEST_F(Limits, ReferencesThatMultiplyAreRefused) {
  std::string objects =
      R"(<object id="0"><mesh><vertices><vertex x="0" y="0" z="0"/><vertex x="1" y="0" z="0"/>
    <vertex x="0" y="1" z="0"/></vertices><triangles><triangle v1="0" v2="1" v3="2"/></triangles></mesh></object>)";
  std::string groups = R"(<g id="0"/>)";
  for (int i = 1; i <= 60; ++i) {
    objects += fmt::format(
        R"(<object id="{0}"><components><component objectid="{1}"/><component objectid="{1}"/></components></object>)",
        i, i - 1);
    groups += fmt::format(R"(<g id="{0}"><use href="#{1}"/><use href="#{1}"/></g>)", i, i - 1);
  }
  EXPECT_TRUE(refuses("a.3mf",
                      zip({{"3D/3dmodel.model",
                            "<model><resources>" + objects +
                                R"(</resources><build><item objectid="60"/></build></model>)"}}),
                      "too many primitives"));
  scratch.write("a.svg", "<svg>" + groups + "</svg>");
  EXPECT_TRUE(refuses("a.csg", R"(import(file = "a.svg");)", "too many elements"));
}

}  // namespace
}  // namespace dexel::testing
