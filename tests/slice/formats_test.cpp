#include <pugixml.hpp>

#include "host/layers/contours.h"
#include "host/layers/png.h"
#include "host/layers/writers.h"
#include "host/layers/zip.h"
#include "host/support/input.h"
#include "tests/cast/shapes.h"
#include "tests/harness/harness.h"
#include "tests/slice/readers.h"

namespace dexel::testing {
namespace {

/// A picture of random runs, and the layer that describes it.
struct RandomLayer {
  Picture picture;
  std::vector<std::vector<Run>> rows;
  Layer layer;

  RandomLayer(unsigned seed, int width, int height, unsigned longest_run)
      : picture{width, height, std::string(Index{width} * height, '\0')} {
    std::mt19937 random(seed);
    layer.first_row = static_cast<int>(random() % height);
    rows.resize(random() % (height - layer.first_row) + 1);
    for (std::size_t y = 0; y < rows.size(); ++y) {
      for (unsigned x = random() % longest_run; x < static_cast<unsigned>(width);) {
        const unsigned value = random() % 2 == 0 ? random() % 256 : random() % 2 * 255;
        const unsigned end = std::min<unsigned>(width, x + 1 + random() % longest_run);
        rows[y].push_back({x << 8 | value});
        std::fill_n(&picture.pixels[(layer.first_row + y) * width + x], end - x, value);
        x = end;
      }
      if (!rows[y].empty()) {
        rows[y].push_back({static_cast<unsigned>(width) << 8});
      }
      layer.rows.emplace_back(rows[y]);
    }
  }
};

LayoutSettings small_printer() {
  Context context(device());
  LayoutSettings settings = from_above(1, 0.5);
  settings.printer = find_printer(context, "Saturn 3");
  settings.printer->pixels_x = 1152;
  settings.printer->pixels_y = 1024;
  return settings;
}

double area_of(const Contour& contour) {
  double twice = 0;
  for (std::size_t k = 0; k < contour.size(); ++k) {
    const ContourPoint& next = contour[(k + 1) % contour.size()];
    twice += contour[k].column * next.row - contour[k].row * next.column;
  }
  return twice / 2;
}

TEST(Png, LibpngReadsBackAnyRuns) {
  for (unsigned seed = 0; seed < 120; ++seed) {
    const unsigned longest[] = {2, 9, 300, 3000};
    const RandomLayer random(seed, 1 + static_cast<int>(seed * seed % 2000), 12, longest[seed % 4]);
    const Picture& expected = random.picture;
    ASSERT_TRUE(read_png(encode_png(random.layer, expected.width, expected.height)) == expected)
        << seed;
  }
  const RandomLayer widest(1, kMaxImageSide, 300, 100000);
  EXPECT_TRUE(read_png(encode_png(widest.layer, kMaxImageSide, 300)) == widest.picture);
}

TEST(Zip, HoldsMoreEntriesThanSixteenBitsCount) {
  const Scratch scratch;
  ZipWriter zip(scratch / "many.zip");
  const Deflated piece = deflate_piece("text");
  for (int k = 0; k < 66000; ++k) {
    zip.add(std::to_string(k), piece);
  }
  zip.add("joined", deflate_piece("one, ", false));
  zip.append(deflate_piece(std::string(100000, 'x'), false));
  zip.append(deflate_piece(""));
  zip.commit();
  const auto entries = read_zip(scratch / "many.zip");
  EXPECT_EQ(entries.size(), 66001U);
  EXPECT_EQ(entries.at("joined"), "one, " + std::string(100000, 'x'));
}

TEST(Sl1, HoldsTheLayersAndWhatThePrinterReads) {
  const Scratch scratch;
  const auto path = scratch / "my\npart = 1.sl1";
  const Sliced sliced =
      slice_solid(device(), combine(Operation::kUnion, {block({0, 0, 0}, {10, 10, 2})}),
                  small_printer(), {}, [&](const Stack& stack) { return write_sl1(path, stack); });
  const auto entries = read_zip(path);
  ASSERT_EQ(entries.size(), 6U);
  EXPECT_TRUE(read_png(entries.at("my_part___100003.png")) == sliced.layers[3]);
  for (const char* line : {"jobDir = my_part___1\n", "layerHeight = 0.5\n", "numFast = 4\n",
                           "expTime = 2.5\n", "usedMaterial = 0."}) {
    EXPECT_TRUE(contains(entries.at("config.ini"), line));
  }
  EXPECT_NEAR(sliced.summary.stack.volume_mm3, 200, 1);
  Context context(device());
  const Printer again =
      read_prusa_profile(context, scratch.write("p.ini", entries.at("prusaslicer.ini")));
  EXPECT_EQ(again.pixels_x, 1152);
  EXPECT_EQ(again.width_mm, 218.88);
  EXPECT_TRUE(again.mirror_x && !again.portrait);
}

TEST(GooKernel, HoldsTheLayersAndTheirExposures) {
  const Scratch scratch;
  const Solid solid =
      combine(Operation::kUnion, {block({0, 0, 0}, {9, 4, 3}, Affine::rotation({0, 0, 1}, 1))});
  LayoutSettings settings = small_printer();
  settings.printer->exposure = {2, 20, 2, 2, 1, 6, 60, 120};
  const Sliced sliced = slice_solid(device(), solid, settings, {}, [&](const Stack& stack) {
    return write_goo(scratch / "a.goo", stack,
                     [&](int size) { return preview(Scene(device(), solid), stack.bounds, size); });
  });
  const Goo goo = read_goo(scratch / "a.goo");
  const std::vector<float> exposures = {20, 20, 14, 8, 2, 2};
  ASSERT_EQ(goo.layers.size(), exposures.size());
  for (std::size_t k = 0; k < exposures.size(); ++k) {
    EXPECT_TRUE(goo.layers[k].picture == sliced.layers[k]);
    EXPECT_FLOAT_EQ(goo.layers[k].exposure_seconds, exposures[k]);
    EXPECT_FLOAT_EQ(goo.layers[k].top_mm, 0.5F * (k + 1));
    EXPECT_FLOAT_EQ(goo.layers[k].lift_mm, 6);
  }
  EXPECT_FLOAT_EQ(goo.real(10), 218.88F);
  EXPECT_FLOAT_EQ(goo.real(22), 0.5);
  EXPECT_FLOAT_EQ(goo.real(59), 20);
  EXPECT_EQ(goo.whole(136, 4), 66U + 6 * (1 + 6 + 3));
  EXPECT_NEAR(goo.real(140), 108, 0.5);
  const std::size_t middle_of_preview = 194 + 2 * (58 * 116 + 58);
  EXPECT_NE(goo.header.substr(middle_of_preview, 2), goo.header.substr(194, 2));
}

TEST(Contours, EncloseExactlyThePixelsThatAreMoreThanHalfLit) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    RandomLayer random(seed, 24, 12, 5);
    for (auto& row : random.rows) {
      for (auto& run : row) {
        run.bits = run.bits >> 8 << 8 | (run.value() > 127 ? 255 : 0);
      }
    }
    const std::vector<Contour> contours = trace_contours(random.layer);
    for (int i = 0; i < 24 * 12; ++i) {
      const int row = i / 24;
      const ContourPoint p{i % 24 + 0.5, row + 0.51};
      int winding = 0;
      for (const Contour& contour : contours) {
        for (std::size_t k = 0; k < contour.size(); ++k) {
          const ContourPoint a = contour[k];
          const ContourPoint b = contour[(k + 1) % contour.size()];
          if ((a.row < p.row) != (b.row < p.row) && (area_of({a, b, p}) > 0) == (b.row > a.row)) {
            winding += b.row > a.row ? 1 : -1;
          }
        }
      }
      ASSERT_EQ(winding, random.picture.at(i % 24, row) > 127 ? 1 : 0) << seed << ' ' << i;
    }
  }
}

/// A tube of radii 5 and 3 about (20, 30), with a gap from z = 1 to 2.
Solid broken_tube() {
  const auto rod = [](double radius) {
    return implicit_primitive({ExactCone{0, 3, radius, radius}}, Affine::translation({20, 30, 0}));
  };
  return combine(Operation::kDifference, {rod(5), rod(3), block({0, 0, 1}, {50, 50, 2})});
}

TEST(Slices3mf, PolygonsAreClosedPositiveAndInPlace) {
  Stack named;
  const Scratch scratch;
  slice_solid(device(), broken_tube(), from_above(0.05, 1), {}, [&](const Stack& stack) {
    named = stack;
    named.name = "<a \"b\">";
    return write_3mf_slices(scratch / "a.3mf", named);
  });
  const auto entries = read_zip(scratch / "a.3mf");
  pugi::xml_document root;
  pugi::xml_document part;
  ASSERT_TRUE(root.load_string(entries.at("3D/3dmodel.model").c_str()));
  EXPECT_STREQ(root.select_node("//object").node().attribute("name").value(), "<a \"b\">");
  EXPECT_EQ(root.select_nodes("//triangle").size(), 12U);
  ASSERT_TRUE(part.load_string(entries.at("2D/slices.model").c_str()));
  const pugi::xpath_node_set slices = part.select_nodes("//s:slice");
  ASSERT_EQ(slices.size(), 3U);
  EXPECT_FALSE(slices[1].node().first_child());
  EXPECT_EQ(slices[2].node().attribute("ztop").as_double(), 3);
  const pugi::xpath_node_set vertices = slices[0].node().select_nodes(".//s:vertex");
  std::vector<double> areas;
  for (const pugi::xml_node polygon : slices[0].node().children("s:polygon")) {
    EXPECT_EQ(polygon.attribute("startv").as_int(), polygon.last_child().attribute("v2").as_int());
    Contour contour;
    for (const pugi::xml_node segment : polygon.children()) {
      const pugi::xml_node vertex = vertices[segment.attribute("v2").as_int()].node();
      contour.push_back({vertex.attribute("x").as_double(), vertex.attribute("y").as_double()});
      const double radius = std::hypot(contour.back().column - 20, contour.back().row - 30);
      EXPECT_NEAR(std::abs(radius - 4), 1, 0.012);
    }
    areas.push_back(area_of(contour) / std::numbers::pi);
  }
  ASSERT_EQ(areas.size(), 2U);
  EXPECT_NEAR(std::max(areas[0], areas[1]), 25, 0.05);
  EXPECT_NEAR(std::min(areas[0], areas[1]), -9, 0.05);
}

TEST(Svg, HasTheModelsSizeAndOneLoopForEachOutline) {
  const Scratch scratch;
  slice_solid(device(), broken_tube(), from_above(0.05, 1), {}, [&](const Stack& stack) {
    return write_images(scratch / "out", stack, ImageFormat::kSvg, false);
  });
  pugi::xml_document svg;
  ASSERT_TRUE(svg.load_file((scratch / "out/layer00002.svg").c_str()));
  EXPECT_STREQ(svg.child("svg").attribute("width").value(), "10.1mm");
  const std::string path = svg.child("svg").child("path").attribute("d").value();
  EXPECT_EQ(std::count(path.begin(), path.end(), 'Z'), 2);
  EXPECT_TRUE(contains(read_bytes(scratch / "out/layers.json"), "\"corner_mm\": [14.95, 35.05]"));
}

TEST(Profile, OtherSpellingsGiveTheSamePrinterAndDoubtIsRefused) {
  const Scratch scratch;
  Context context(device());
  const std::string rest = "display_pixels_y = 50\ndisplay_width = 20\ndisplay_height = 10\n";
  const auto read = [&](const std::string& text) {
    return find_printer(context, scratch.write("p.INI", text + rest));
  };
  const Printer printer = read(
      "\xef\xbb\xbf# note\r\n[printer:x]\r\n Display_Pixels_X=\"100\"\r\n"
      "display_orientation = Landscape ; flat\ndisplay_mirror_x = FALSE\n"
      "bed_shape = 1x1,19x1,19x9,1x9\npad_enable = 1\n");
  EXPECT_EQ(printer.pixels_x, 100);
  EXPECT_FALSE(printer.portrait || printer.mirror_x);
  EXPECT_EQ(printer.build_volume.size(), (Vec3{18, 8, 200}));
  EXPECT_TRUE(contains(context.warnings().at(0), "does not apply pad_enable"));
  const auto fault = [&](const std::string& text) { return error_of([&] { read(text); }); };
  EXPECT_TRUE(contains(fault(""), "there is no display_pixels_x"));
  EXPECT_TRUE(contains(fault("display_pixels_x = 2.560\n"), "p.INI:1: display_pixels_x"));
  EXPECT_TRUE(contains(fault("display_pixels_x = 9\nlayer_height = 0,05\n"), "decimal point"));
  EXPECT_TRUE(contains(fault("display_pixels_x = 9\ndisplay_pixels_x = 8\n"), "lines 1 and 2"));
  EXPECT_TRUE(contains(fault("printer_technology = FFF\n"), "resin printers"));
  EXPECT_TRUE(contains(error_of([&] { find_printer(context, "saturn4ultra"); }), "Did you mean"));
}

TEST(LayerHeights, AreReadAsPeopleSaveThem) {
  const Scratch scratch;
  Context context(device());
  const auto read = [&](const char* text) {
    return read_layer_heights(context, scratch.write("h", text));
  };
  for (const char* text : {"0.1\n0.05\n", "Thickness (mm)\r\n\"0,1\"\r\n\r\n0,05\r\n", "0.1, 0.05",
                           "0,1;0,05", "0.1 mm # bottom\n0.05mm", "0.1,\n5e-2,\n"}) {
    EXPECT_EQ(read(text), (std::vector{0.1, 0.05})) << text;
  }
  EXPECT_TRUE(
      contains(error_of([&] { read("1,0.1\n2,0.05\n"); }), "h:2: there are several columns"));
  EXPECT_TRUE(contains(error_of([&] { read("0.1\nthin\n"); }), "h:2: \"thin\""));
  EXPECT_TRUE(contains(error_of([&] { read("title\n"); }), "no layer thickness"));
  EXPECT_TRUE(contains(error_of([&] { read("1,5\n"); }), "decimal point"));
}

}  // namespace
}  // namespace dexel::testing
