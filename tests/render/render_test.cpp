#include <png.h>

#include <numbers>
#include <random>

#include "host/formats/stl.h"
#include "host/geometry/primitives.h"
#include "host/render/colors.h"
#include "host/support/input.h"
#include "tests/render/pictures.h"

namespace dexel::testing {
namespace {

using render::Renderer;
using render::Shot;

constexpr std::uint32_t kRed = 0x0000FF;
constexpr std::uint32_t kGreen = 0x00FF00;
constexpr std::uint32_t kBlue = 0xFF0000;
const std::string kBall = "sphere($fn=16,r=6);";

/// Three colours, a clear part, a cavity and coplanar faces.
std::string assembly() {
  return "difference(){" + painted("1,0,0,1", cuboid({-5, -5, -5}, {10, 10, 10})) + kBall + "}" +
         painted("0,0,1,1", cuboid({5, -5, -5}, {3, 10, 10})) +
         painted("0,1,0,0.4", cuboid({-4, -8, -4}, {8, 1, 8}));
}

Index differing(const render::Image& a, const render::Image& b, int tolerance = 0) {
  Index count = 0;
  for (std::size_t i = 0; i < a.pixels.size(); ++i) {
    bool differs = false;
    for (const int shift : {0, 8, 16}) {
      differs |= std::abs(static_cast<int>(a.pixels[i] >> shift & 255) -
                          static_cast<int>(b.pixels[i] >> shift & 255)) > tolerance;
    }
    count += differs ? 1 : 0;
  }
  return count;
}

render::Image picture(const std::string& csg, const Shot& shot) {
  Renderer renderer(device(), solid_of(csg));
  return take_picture(renderer, shot, 1);
}

render::Image read_png(const std::filesystem::path& path) {
  png_image png{};
  png.version = PNG_IMAGE_VERSION;
  EXPECT_NE(png_image_begin_read_from_file(&png, path.c_str()), 0) << path;
  png.format = PNG_FORMAT_RGBA;
  render::Image image{static_cast<int>(png.width), static_cast<int>(png.height),
                      std::vector<std::uint32_t>(std::size_t{png.width} * png.height)};
  EXPECT_NE(png_image_finish_read(&png, nullptr, image.pixels.data(), 0, nullptr), 0);
  return image;
}

/// The first of many small steps along a ray that lies in the solid, as a distance along the view.
template <class Inside>
std::optional<double> march(const Shot& shot, int x, int y, double step, const Inside& inside) {
  const render::Camera& camera = shot.camera;
  const Vec3 aside = Vec3{x + 0.5 - shot.width / 2.0, shot.height / 2.0 - y - 0.5, 0} / shot.height;
  const double spread = 2 * std::tan(22.5 / 2 * std::numbers::pi / 180);
  const Affine axes = camera.axes();
  const Vec3 start =
      camera.eye() +
      axes.direction(aside * (camera.is_orthographic ? spread * camera.distance : 0));
  const Vec3 along = axes.direction(aside * (camera.is_orthographic ? 0 : spread) - Vec3{0, 0, 1});
  for (double z = camera.distance - 10; z < camera.distance + 10; z += step) {
    if (inside(start + along * z)) {
      return z;
    }
  }
  return {};
}

TEST(RenderKernel, DepthsMatchAMarchedRayFromRandomViews) {
  const auto inside = [](Vec3 p) {
    const bool in_cube = std::max({std::abs(p.x), std::abs(p.y), std::abs(p.z)}) < 5;
    const bool in_notch = p.x > 0 && p.y > -2 && p.z > 1;
    return in_cube && !in_notch && p.x + p.y < 4 * std::numbers::sqrt2;
  };
  Renderer renderer(device(), solid_of("difference(){" + cuboid({-5, -5, -5}, {10, 10, 10}) +
                                       cuboid({0, -2, 1}, {5, 7, 4}) + "}"));
  std::mt19937 random(3);
  std::uniform_real_distribution angle(0.0, 360.0);
  for (int round = 0; round < 6; ++round) {
    Shot shot = shot_from("top", 20, round % 2 == 1);
    shot.width = 26;
    shot.camera = {
        {0.5, -0.3, 0.2}, {angle(random), angle(random), angle(random)}, 40, round % 2 == 1};
    shot.section = render::parse_section("1,1,0,5.65685425");
    const Seen seen = look_at(renderer, shot);
    const double near = view_for(shot, renderer.bounds()).near;
    int wrong = 0;
    int hits = 0;
    for (int ray = 0; ray < shot.width * shot.height; ++ray) {
      const std::optional<double> z = march(shot, ray % shot.width, ray / shot.width, 0.02, inside);
      const double found = near + seen.surfaces[ray].depth * 5 * std::numbers::sqrt3;
      hits += z ? 1 : 0;
      wrong +=
          is_covered(seen.surfaces[ray]) != z.has_value() || (z && std::abs(found - *z) > 0.021)
              ? 1
              : 0;
    }
    EXPECT_GT(hits, 100);
    EXPECT_LE(wrong, 3) << "The march steps over only the thinnest corners. Round " << round;
  }
}

TEST(RenderKernel, NamedViewsAreNotMirrored) {
  Renderer renderer(device(), solid_of(painted("1,0,0,1", cuboid({4, -1, -1}, {2, 2, 2})) +
                                       painted("0,1,0,1", cuboid({-1, 4, -1}, {2, 2, 2})) +
                                       painted("0,0,1,1", cuboid({-1, -1, 4}, {2, 2, 2}))));
  // The colours on the left, on the right and at the top.
  const std::map<std::string, std::array<std::uint32_t, 3>> views = {
      {"front", {0, kRed, kBlue}},  {"back", {kRed, 0, kBlue}}, {"right", {0, kGreen, kBlue}},
      {"left", {kGreen, 0, kBlue}}, {"top", {0, kRed, kGreen}}, {"bottom", {0, kRed, 0}}};
  for (const auto& [name, expected] : views) {
    Shot shot = shot_from(name, 15, true);
    shot.camera.distance = 15 / render::kFieldOfView;
    const Seen seen = look_at(renderer, shot);
    EXPECT_EQ((std::array{seen.at(2, 7).color & 0xFFFFFF, seen.at(12, 7).color & 0xFFFFFF,
                          seen.at(7, 2).color & 0xFFFFFF}),
              expected)
        << name;
  }
}

TEST(RenderKernel, SlabsBudgetsAndDevicesGiveOnePicture) {
  const Solid solid = solid_of(assembly());
  Renderer reference(cpu_device(), solid);
  Renderer renderer(device(), solid);
  Renderer cramped(device(), solid, 150'000);
  for (int variant = 0; variant < 3; ++variant) {
    Shot shot = shot_from("diagonal", 24, variant == 1);
    shot.is_transparent = variant == 1;
    if (variant == 2) {
      shot.section = render::parse_section("x=1");
    }
    const render::Image expected = take_picture(reference, shot, 2);
    EXPECT_EQ(differing(take_picture(cramped, shot, 2), expected), 0);
    for (const int slabs : {1, 2, 7}) {
      shot.slabs = slabs;
      EXPECT_EQ(differing(take_picture(renderer, shot, 2), expected), 0)
          << variant << ", " << slabs;
    }
  }
  EXPECT_GT(cramped.totals().windows, 3);
  EXPECT_LE(cramped.totals().peak_bytes, 150'000U);
}

TEST(RenderKernel, OpaqueRaysDrawNothingBehindTheirFirstSurface) {
  std::string plates;
  for (int i = 0; i < 8; ++i) {
    plates += cuboid({0, 2.0 * i, 0}, {10, 1, 10});
  }
  const auto fragments = [&](int slabs, bool is_transparent) {
    Renderer renderer(device(), solid_of(plates));
    Shot shot = shot_from("front", 20, true);
    shot.slabs = slabs;
    shot.is_transparent = is_transparent;
    look_at(renderer, shot);
    return renderer.totals().fragments;
  };
  EXPECT_EQ(fragments(1, false), 18 * 18 * 16);
  EXPECT_EQ(fragments(4, false), 18 * 18 * 4);
  EXPECT_EQ(fragments(4, true), 18 * 18 * 16);
}

TEST(RenderKernel, GlassBlendsInOrderOfDepth) {
  const std::string scene = painted("1,0,0,0.5", cuboid({-5, -9, -5}, {10, 1, 10})) +
                            painted("0,1,0,0.5", cuboid({-5, -6, -5}, {10, 1, 10})) +
                            painted("0,0,1,1", cuboid({-5, 0, -5}, {10, 1, 10}));
  const shade::Surface front = look_at(scene, shot_from("front", 8, true)).middle();
  EXPECT_EQ(front.color, kBlue | shade::Surface::kCovered);
  EXPECT_NEAR(front.glass >> 24, 255 * (1 - 1.0 / 16), 2);
  // Red takes four times the share of green. The highlight, which is white, is in both.
  const double white = front.glass >> 16 & 255;
  EXPECT_NEAR(((front.glass & 255) - white) / ((front.glass >> 8 & 255) - white), 4, 0.2);
  EXPECT_EQ(look_at(scene, shot_from("back", 8, true)).middle().glass, 0U);
}

TEST(RenderKernel, SectionCapsTheSolidAndLeavesCavitiesOpen) {
  Renderer renderer(device(), solid_of("difference(){" + cuboid({-5, -5, -5}, {10, 10, 10}) +
                                       cuboid({-2, -2, -2}, {4, 4, 4}) + "}"));
  const auto capped = [&](const std::string& plane,
                          const std::string& camera = "0,0,0,0,0,0,50.273") {
    Shot shot = shot_from(camera, 20, true);  // One ray a millimetre.
    shot.section = render::parse_section(plane);
    return std::ranges::count_if(look_at(renderer, shot).surfaces, is_section);
  };
  EXPECT_EQ(capped("z"), 100 - 16);
  EXPECT_EQ(capped("z=3"), 100);
  EXPECT_EQ(capped("z=5"), 100);
  EXPECT_EQ(capped("z=2"), 100 - 16);
  EXPECT_EQ(capped("z=6"), 0);
  EXPECT_EQ(capped("z=-5"), 0);
  EXPECT_EQ(capped("-z=0"), 0);
  EXPECT_EQ(capped("-z=0", "0,0,0,180,0,0,50.273"), 100 - 16);
  EXPECT_EQ(capped("x=0"), 0);
}

TEST(RenderKernel, CombinationsAreKeptBetweenFrames) {
  Renderer renderer(device(), solid_of(assembly()));
  const Shot shot = shot_from("diagonal");
  look_at(renderer, shot);
  const Index first = renderer.totals().combinations;
  for (int frame = 0; frame < 4; ++frame) {
    look_at(renderer, shot);
  }
  EXPECT_GT(first, 0);
  EXPECT_EQ(renderer.totals().combinations, first);
}

// What goes wrong in other tools' previews.

TEST(PreviewKernel, WorkGrowsInStepWithSubtractedIntersections) {
  const auto cast = [](int rows) {
    std::string holes;
    for (int i = 0; i < 25 * rows; ++i) {
      const int row = i / 25;
      const Vec3 corner{2.0 * (i % 25), 2.0 * row, -1};
      holes += "intersection(){" + cuboid(corner, {1.5, 1.5, 3}) +
               cuboid(corner + Vec3{0.5, 0.5, 0}, {1.4, 1.4, 3}) + "}";
    }
    Renderer renderer(device(),
                      solid_of("difference(){" + cuboid({}, {50, 2.0 * rows, 1}) + holes + "}"));
    Shot shot = shot_from("top", 4 * rows, true);
    shot.width = 100;
    shot.camera.target = {25, 1.0 * rows, 0};
    shot.camera.distance = 2 * rows / render::kFieldOfView;
    EXPECT_EQ(std::ranges::count_if(look_at(renderer, shot).surfaces, is_covered),
              25 * rows * (16 - 4));
    return renderer.totals();
  };
  const CastTotals quarter = cast(10);
  const CastTotals thousand = cast(40);
  EXPECT_LE(thousand.fragments, 4.2 * quarter.fragments);
  EXPECT_LE(thousand.combinations, 5 * quarter.combinations);
}

TEST(PreviewKernel, AnyNumberOfCoincidentCutsGivesOneImage) {
  const auto with_cuts = [](int count) {
    std::string cuts;
    for (int i = 0; i < count; ++i) {
      cuts += cuboid({6, -1, 6}, {5, 5, 5});
    }
    return picture("difference(){" + cuboid({}, {10, 10, 10}) + cuts + "}",
                   shot_from("diagonal", 20));
  };
  const render::Image one = with_cuts(1);
  EXPECT_GT(differing(with_cuts(0), one), 10);
  for (const int count : {254, 256, 1000}) {
    EXPECT_EQ(differing(with_cuts(count), one), 0) << count;
  }
}

TEST(PreviewKernel, FlushCutLeavesNoSkinFromAnyViewOrDistance) {
  // The turn has six digits, as in a .csg file, so the flush faces do not quite meet.
  const auto tube = [](double overlap) {
    return solid_of(
        "difference(){" + painted("0,0,1,1", "cylinder($fn=12,h=4,r1=6,r2=6);") +
        painted("1,0,0,1", "multmatrix([[0.866025,-0.5,1e-06,0],[0.5,0.866025,0,0],[-1e-06,0,1," +
                               std::to_string(-overlap) + "],[0,0,0,1]]){cylinder($fn=12,h=" +
                               std::to_string(4 + 2 * overlap) + ",r1=4,r2=4);}") +
        "}");
  };
  Renderer flush(device(), tube(0));
  Renderer generous(device(), tube(1));
  for (const char* view : {"top", "bottom", "20,50", "200,-30", "70,5"}) {
    for (const double distance : {8.0, 40.0, 400.0, Box::kFar}) {
      // The last one stands for infinity. The one before needs more rays to see the tube.
      Shot shot = shot_from(view, 32, distance == Box::kFar);
      shot.camera.target = {0, 0, 2};
      shot.camera.distance = shot.camera.is_orthographic ? 40 : distance;
      shot.height = distance == 400 ? 320 : 32;
      const Seen found = look_at(flush, shot);
      const Seen expected = look_at(generous, shot);
      Index wrong = 0;
      for (std::size_t i = 0; i < found.surfaces.size(); ++i) {
        wrong += found.surfaces[i].color != expected.surfaces[i].color ? 1 : 0;
      }
      EXPECT_LE(wrong, 1) << view << " from " << distance;
    }
  }
  EXPECT_FALSE(is_covered(look_at(flush, shot_from("top")).middle()));
}

TEST(PreviewKernel, RemovedCoplanarFaceDoesNotShowItsColor) {
  const std::string plate = cuboid({}, {10, 10, 2});
  const std::string removed = "difference(){" + painted("1,0,0,1", plate) +
                              painted("0,1,0,1", cuboid({2, 0, 0}, {8, 10, 2})) + "}";
  const std::string kept = painted("0,0,1,1", cuboid({2, 0, 0}, {8, 10, 2}));
  for (const std::string& model : {removed + kept, kept + removed}) {
    for (const int slabs : {1, 5}) {
      Shot shot = shot_from("5,5,0,0,0,0,50.273", 20, true);
      shot.slabs = slabs;
      const Seen above = look_at(model, shot);
      EXPECT_EQ(above.count(kRed), 20);
      EXPECT_EQ(above.count(kBlue), 80);
    }
    const Seen slanted = look_at(model, shot_from("80,40"));
    EXPECT_EQ(slanted.count(kGreen), 0);
    EXPECT_GT(slanted.count(kBlue), 4 * slanted.count(kRed));
  }
}

TEST(Preview, WallsInsideAUnionDoNotSpeckleItsFace) {
  std::string slab = cuboid({}, {100, 100, 1});
  for (int i = 1; i < 50; ++i) {
    slab += cuboid({1.0 * i, 1.0 * i, 0}, {100 - 2.0 * i, 100 - 2.0 * i, 1});
  }
  const Seen seen = look_at(slab, shot_from("50,50,1,55,0,25,60", 200));
  EXPECT_EQ(std::ranges::count(seen.surfaces, seen.middle().normal, &shade::Surface::normal),
            200 * 200);
}

TEST(PreviewKernel, CutStaysWhenTheCameraIsInsideTheCutter) {
  const std::string block = painted("0,0,1,1", cuboid({-5, 0, -5}, {10, 10, 10}));
  const auto tunnel = [&](double from) {
    return "difference(){" + block + painted("1,0,0,1", cuboid({-1, from, -1}, {2, 11 - from, 2})) +
           "}";
  };
  const Shot outside = shot_from("0.2,-20,0.1,0,5,0");
  const Seen seen = look_at(tunnel(-100), outside);
  EXPECT_FALSE(is_covered(seen.middle()));
  EXPECT_GT(seen.count(kRed), 20);
  EXPECT_EQ(seen.count(kRed), look_at(tunnel(-1), outside).count(kRed));

  const Seen within = look_at(tunnel(-100), shot_from("0,2,0,0,5,0"));
  EXPECT_FALSE(is_covered(within.middle()));
  EXPECT_EQ(within.at(0, 0).color, kRed | shade::Surface::kCovered);
  EXPECT_EQ(within.count(kBlue), 0);
  EXPECT_TRUE(
      std::ranges::all_of(look_at(tunnel(-100), shot_from("3,2,3,3,5,3")).surfaces, is_section));
}

TEST(Preview, AgreesWithTheSlicesOfAnImportedMesh) {
  const Scratch scratch;
  Mesh ball = unit_sphere(20);
  ball.triangles.pop_back();  // A hole, as downloaded meshes have.
  scratch.write("ball.stl", encode_stl(ball));
  const std::filesystem::path model =
      scratch.write("model.csg", "difference(){" + cuboid({}, {4, 3, 2}) +
                                     at({1.2, 1.1, 1}, "import(file=\"ball.stl\");") + "}");
  ASSERT_EQ(run_dexel({"slice", model, "-o", scratch / "layers", "--pixel", "0.05", "--layer",
                       "0.5", "--aa", "1"})
                .code,
            0);
  std::vector<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::directory_iterator(scratch / "layers")) {
    if (entry.path().extension() == ".png") {
      files.push_back(entry.path());
    }
  }
  std::ranges::sort(files);
  ASSERT_EQ(files.size(), 4U);

  Context context(device());
  Renderer renderer(device(), load_model(context, model));
  for (int layer = 0; layer < 4; ++layer) {
    const render::Image slice = read_png(files[layer]);
    Shot shot = shot_from("top", slice.height, true);
    shot.width = slice.width;
    shot.camera.target = {2, 1.5, 0};
    shot.camera.distance = slice.height * 0.05 / render::kFieldOfView;
    shot.section = render::Section{{0, 0, 1}, (layer + 0.5) * 0.5};
    const Seen seen = look_at(renderer, shot);
    Index wrong = 0;
    for (std::size_t i = 0; i < slice.pixels.size(); ++i) {
      wrong += is_section(seen.surfaces[i]) != ((slice.pixels[i] & 255) != 0) ? 1 : 0;
    }
    EXPECT_LE(wrong, 2) << layer;
    EXPECT_LT(std::ranges::count_if(seen.surfaces, is_section), 80 * 60 - 400);
  }
}

TEST(Colors, ACutterTakesTheColorOfWhatItCuts) {
  const std::string cube = cuboid({}, {2, 2, 2});
  const std::string red = painted("1,0,0,1", cube);
  const auto last = [](const std::string& csg) {
    return render::face_colors(solid_of(csg)).back();
  };
  EXPECT_EQ(last("difference(){" + red + cube + "}"), 0xFF000000 | kRed);
  EXPECT_EQ(last("intersection(){" + red + cube + "}"), 0xFF000000 | kRed);
  EXPECT_EQ(last("difference(){" + red + painted("0,1,0,1", cube) + "}"), 0xFF000000 | kGreen);
  EXPECT_EQ(last("difference(){union(){" + red + painted("0,1,0,1", cube) + "}" + cube + "}"),
            render::kDefaultColor);
  EXPECT_EQ(last(red + cube), render::kDefaultColor);
}

TEST(Camera, EveryFormNamesTheSameEye) {
  for (const char* text : {"10,2,3,0,2,3", " 0, 2, 3, 90, 0, 90, 1e1 "}) {
    const render::Camera camera = render::parse_camera(text);
    EXPECT_LT(length(camera.eye() - Vec3{10, 2, 3}), 1e-9);
    EXPECT_LT(length(camera.axes().direction({0, 1, 0}) - Vec3{0, 0, 1}), 1e-9);
    EXPECT_LT(length(render::parse_camera(to_string(camera)).eye() - camera.eye()), 1e-3);
  }
  EXPECT_EQ(render::parse_camera("90,0"), render::parse_camera("Right"));
  for (const char* text :
       {"", "side", "1,2,3", "1,2,3,1,2,3", "0,0,0,0,0,0,-1", "nan,1", "1e300,1", "1;2"}) {
    EXPECT_TRUE(contains(error_of([&] { render::parse_camera(text); }), "--camera")) << text;
  }
  for (const char* text : {"", "w", "z=", "z=1=2", "z=1,5", "0,0,0,1", "xy", "-"}) {
    EXPECT_TRUE(contains(error_of([&] { render::parse_section(text); }), "--section")) << text;
  }
}

TEST(Camera, FitFillsThePictureAndCutsNothingOff) {
  std::mt19937 random(5);
  std::uniform_real_distribution unit(0.0, 1.0);
  for (int round = 0; round < 200; ++round) {
    std::vector<Vec3> points(5);
    for (Vec3& point : points) {
      point = {100 + 50 * unit(random), unit(random), -9 * unit(random)};
    }
    Shot shot = shot_from("top", 1000, round % 2 == 0);
    shot.width = 300 + static_cast<int>(2000 * unit(random));
    shot.camera.rotation = {360 * unit(random), 0, 360 * unit(random)};
    shot.camera = fit(shot.camera, points, shot.width / 1000.0);
    const View view = view_for(shot, {{}, {1, 1, 1}});
    double reach = 0;
    for (const Vec3& point : points) {
      const Vec3 seen = view.to_view(point);
      const Vec3 pixel = view.perspective ? seen / seen.z : seen;
      reach = std::max({reach, std::abs((2 * pixel.x + 1) / shot.width - 1),
                        std::abs((2 * pixel.y + 1) / shot.height - 1)});
    }
    EXPECT_NEAR(reach, 0.9, 1e-6);
  }
}

TEST(RenderCommand, WritesThePictureThatTheLibraryTakes) {
  const Scratch scratch;
  const Outcome outcome = run_dexel(
      {"render", scratch.write("a.csg", assembly()), "-o", scratch / "a.PNG", "--size", "60X40",
       "--camera", "-30,20", "--section", "-y=0", "--slabs", "3", "--device", "cpu", "--json"});
  ASSERT_EQ(outcome.code, 0) << outcome.err;
  EXPECT_TRUE(contains(outcome.out, "\"camera\""));
  Shot shot = shot_from("-30,20", 40);
  shot.width = 60;
  shot.section = render::parse_section("-y=0");
  Renderer renderer(cpu_device(), solid_of(assembly()));
  EXPECT_EQ(read_png(scratch / "a.PNG").pixels, take_picture(renderer, shot, 2).pixels);
}

TEST(RenderCommand, RefusesBadInputAndLeavesTheOldFile) {
  const Scratch scratch;
  const std::string model = scratch.write("a.csg", kBall);
  const std::string out = scratch.write("a.png", "old");
  const std::map<std::string, std::vector<std::string>> cases = {
      {"WIDTHxHEIGHT", {model, "-o", out, "--size", "0x10"}},
      {"from 1 to 16384", {model, "-o", out, "--size", "99999999999x1"}},
      {"Lower --size or --aa", {model, "-o", out, "--size", "16000x16000"}},
      {"--slabs", {model, "-o", out, "--slabs", "0"}},
      {".png", {model, "-o", scratch / "a.jpg"}},
      {"empty", {scratch.write("none.csg", "difference(){" + kBall + kBall + "}"), "-o", out}}};
  for (auto [cause, arguments] : cases) {
    arguments.insert(arguments.begin(), "render");
    const Outcome outcome = run_dexel(arguments);
    EXPECT_EQ(outcome.code, 2) << cause;
    EXPECT_TRUE(contains(outcome.err, cause));
  }
  EXPECT_EQ(read_bytes(out), "old");
}

}  // namespace
}  // namespace dexel::testing
