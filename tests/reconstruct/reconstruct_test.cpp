#include "host/reconstruct/reconstruct.h"

#include "host/reconstruct/by_agent.h"
#include "host/sequence/gallery.h"
#include "host/sequence/scripts.h"
#include "host/support/input.h"
#include "tests/brep/fixtures.h"

namespace dexel::reconstruct {
namespace {

using enum cad::BodyOperation;
using cad::test_modeler;
using testing::run_dexel;

Result rebuilt(const cad::Shape& shape, Device& device = testing::cpu_device()) {
  Context context(device);
  return rebuild(context, test_modeler(), study(test_modeler(), shape), {.seconds = 1e6});
}

Result rebuilt(const cad::Sequence& design) {
  return rebuilt(replay(test_modeler(), design));
}

void add_across(cad::Sequence& design, const cad::Loop& outline, double from, double to,
                cad::BodyOperation operation) {
  append_extrude(design, cad::frame_on_plane({}, {0, 1, 0}), {cad::make_profile(outline)},
                 to - from, operation)
      .start_offset_mm = from;
}

/// No face of it has the outline of the cross hole, so extruding faces cannot rebuild it.
cad::Sequence drilled_post(double unit = 1) {
  cad::Sequence design;
  add_box(design, Vec3{-20, -15, 0} * unit, Vec3{20, 15, 5} * unit);
  add_prism(design, cad::circle_loop({4 * unit, 0}, 8 * unit), 5 * unit, 30 * unit, kJoin);
  add_across(design, cad::circle_loop(Vec2{4, -20} * unit, 3 * unit), -30 * unit, 30 * unit, kCut);
  return design;
}

cad::Sequence cone() {
  cad::Sequence design;
  add_prism(design, cad::circle_loop({0, 0}, 10), 0, 12).one.taper = -0.5;
  return design;
}

std::string step_of(const cad::Sequence& design) {
  return test_modeler().write_step(replay(test_modeler(), design));
}

void expect_the_post(const Result& result) {
  EXPECT_TRUE(result.exact);
  // Its silhouette with the hole, and a cut around the post: one fewer than the designer used.
  ASSERT_EQ(result.extrudes(), 2U);
  const cad::Measures plain = measured(drilled_post());
  EXPECT_NEAR(measured(result.sequence).volume_mm3, plain.volume_mm3, 1e-5 * plain.volume_mm3);
  const std::string script = cadquery_script(result.sequence);
  for (const char* dimension : {"_diameter = 6\n", "_distance = 25\n", "_distance = 30\n"}) {
    EXPECT_TRUE(testing::contains(script, dimension));
  }
}

TEST(Reconstruct, FindsTheDesignersDimensions) {
  expect_the_post(rebuilt(drilled_post()));
}

TEST(Reconstruct, ATurnedAndFarPartGivesTheSameAnswer) {
  cad::Sequence design = drilled_post();
  const Affine turn = Affine::rotation({1, 2, 3}, 0.7);
  for (cad::Sketch& sketch : design.sketches) {
    const cad::Frame old = sketch.frame;
    sketch.frame = {{4e4, -7e4, 2e4}, turn(old.x_axis), turn(old.y_axis), turn(old.z_axis)};
  }
  expect_the_post(rebuilt(test_modeler().read_step(step_of(design))));
}

TEST(Reconstruct, APartInInchesGivesTheSameAnswer) {
  std::string text = step_of(drilled_post(1 / 25.4));
  const std::string millimetre = "( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) );";
  ASSERT_TRUE(testing::contains(text, millimetre));
  text.replace(text.find(millimetre), millimetre.size(),
               "( CONVERSION_BASED_UNIT('INCH',#90001) LENGTH_UNIT() NAMED_UNIT(#90002) );\n"
               "#90001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#90003);\n"
               "#90002 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);\n#90003 = " +
                   millimetre);
  expect_the_post(rebuilt(test_modeler().read_step(text)));
}

TEST(Reconstruct, SeveralSolidsGiveTheAnswerOfTheirUnion) {
  for (const double start : {5.0, 2.0}) {
    cad::Sequence design = drilled_post();
    design.extrudes[1].operation = kNewBody;
    design.extrudes[1].start_offset_mm = start;
    design.extrudes[1].one.distance_mm = 30 - start;
    ASSERT_EQ(measured(design).bodies, 2);
    expect_the_post(rebuilt(design));
  }
}

TEST(Reconstruct, ARailIsOneExtrudeWithItsLengthAsAParameter) {
  cad::Sequence design;
  add_prism(design, cad::slot_loop({0, 0}, {20, 0}, 4), 0, 300);
  const Result result = rebuilt(design);
  EXPECT_TRUE(result.exact);
  ASSERT_EQ(result.extrudes(), 1U);
  EXPECT_EQ(result.sequence.sketches[0].profiles[0].loops[0].curves.size(), 4U);
  EXPECT_TRUE(testing::contains(openscad_script(result.sequence), "extrude1_distance = 300;"));
}

TEST(Reconstruct, AFeatureFarSmallerThanAVoxelIsKept) {
  cad::Sequence design;
  add_box(design, {0, 0, 0}, {200, 100, 50});
  add_prism(design, cad::circle_loop({30, 30}, 0.2), 49.9, 50, kCut);
  const Result result = rebuilt(design);
  EXPECT_EQ(result.extrudes(), 2U);
  EXPECT_EQ(measured(result.sequence).faces, 8);
}

TEST(Reconstruct, AHoleThatIsTangentToAWallIsExact) {
  cad::Sequence design;
  add_box(design, {0, 0, 0}, {49, 20.5, 9.5});
  add_prism(design, cad::circle_loop({24.5, 2.5}, 2.5), 0, 9.5, kCut);
  add_box(design, {0, 0, 0}, {3, 3, 4.75}, kCut);
  const Result result = rebuilt(design);
  EXPECT_TRUE(result.exact);
  EXPECT_EQ(result.extrudes(), 2U);
  const std::string script = cadquery_script(result.sequence);
  EXPECT_TRUE(testing::contains(script, "\ntool = checked(tool.cut, hole)\n"));
  EXPECT_TRUE(script.ends_with("\nresult = meshable(result)\n"));
}

TEST(Reconstruct, OnlyAPlainPrismIsRebuiltWithoutAMesh) {
  Context context(testing::cpu_device());
  const auto quickly = [&](const cad::Sequence& design) {
    return rebuild_plain_prism(context, test_modeler(),
                               study_faces(test_modeler(), replay(test_modeler(), design)));
  };
  cad::Sequence rail;
  add_prism(rail, cad::slot_loop({0, 0}, {20, 0}, 4), 0, 300);
  EXPECT_EQ(sequence_text(quickly(rail).value().sequence), sequence_text(rebuilt(rail).sequence));
  EXPECT_FALSE(quickly(drilled_post()));
  EXPECT_FALSE(quickly(cone()));
}

TEST(Reconstruct, TheAgentOffersOnlyAnExactSequenceOfOneBody) {
  Context context(testing::cpu_device());
  const auto offer = [&](const cad::Sequence& design) {
    const Target target = study(test_modeler(), replay(test_modeler(), design));
    return exact_face_extrusions(context, test_modeler(), target, {.seconds = 1e6});
  };
  cad::Sequence stud;
  add_box(stud, {0, 0, 0}, {30, 20, 4});
  add_prism(stud, cad::circle_loop({12, 10}, 3), 4, 15, kJoin);
  const cad::Measures size = measured(offer(stud).value());
  EXPECT_NEAR(size.volume_mm3, 2400 + 99 * cad::kPi, 1e-6);
  EXPECT_EQ(size.bodies, 1);
  EXPECT_FALSE(offer(drilled_post()));
}

TEST(Reconstruct, AConeIsApproximatedWithItsTrueIou) {
  const cad::Shape shape = replay(test_modeler(), cone());
  const Result result = rebuilt(shape);
  EXPECT_FALSE(result.exact);
  EXPECT_GT(result.iou, 0.96);
  EXPECT_NEAR(result.iou, test_modeler().overlap(shape, result.shape, cad::kFuzzMm).iou(), 0.005);
  EXPECT_TRUE(std::ranges::any_of(result.missed, [](const MissedFace& face) {
    return face.surface == cad::SurfaceType::kCone;
  }));
}

TEST(ReconstructEmulated, GivesTheSameSequenceAsTheCpu) {
  cad::Sequence design;
  add_box(design, {0, 0, 0}, {30, 20, 10});
  add_box(design, {5, 5, 6}, {15, 12, 10}, kCut);
  const cad::Shape shape = replay(test_modeler(), design);
  const Result result = rebuilt(shape, testing::device());
  EXPECT_TRUE(result.exact);
  EXPECT_EQ(result.extrudes(), 2U);
  EXPECT_EQ(sequence_text(result.sequence), sequence_text(rebuilt(shape).sequence));
}

std::string text_in(const std::filesystem::path& path) {
  Context context(testing::cpu_device());
  return read_text(context, path);
}

/// The number after the first such key.
double number_in(const std::string& json, const std::string& key) {
  const size_t at = json.find('"' + key + "\":");
  return at == std::string::npos ? -1 : std::stod(json.substr(at + key.size() + 3));
}

TEST(ReconstructCommand, WritesEachFormatWithTheSameVolume) {
  const testing::Scratch scratch;
  const auto part = scratch.write("post.step", step_of(drilled_post()));
  const double volume = measured(drilled_post()).volume_mm3;
  for (const char* name : {"out.scad", "out.json", "out.step"}) {
    ASSERT_EQ(run_dexel({"reconstruct", part, "-o", scratch / name, "--time-limit", "1e5"}).out,
              "Exact, with 2 extrudes\n");
    EXPECT_NEAR(number_in(run_dexel({"info", scratch / name, "--json"}).out, "volume_mm3"), volume,
                2e-3 * volume);
  }
}

TEST(ReconstructCommand, AnAgentRebuildsABlockWithinItsBudget) {
  const testing::Scratch scratch;
  const auto part =
      scratch.write("block.step", test_modeler().write_step(cad::box_shape({0, 0, 0}, {9, 8, 3})));
  const testing::Outcome outcome =
      run_dexel({"reconstruct", part, "--agent", "gcn", "--steps", "5", "--json"});
  ASSERT_EQ(outcome.code, 0) << outcome.err;
  EXPECT_EQ(number_in(outcome.out, "iou"), 1);
  EXPECT_EQ(number_in(outcome.out, "extrudes"), 1);
  EXPECT_LE(number_in(outcome.out, "steps"), 5);
}

TEST(ReconstructCommand, NamesStayText) {
  const testing::Scratch scratch;
  const auto part = scratch.write("<script>x\nimport os # \".step", step_of(drilled_post()));
  const testing::Outcome outcome =
      run_dexel({"reconstruct", part, "-o", scratch / "out.py", "--report", scratch / "out.html",
                 "--time-limit", "1e5"});
  ASSERT_EQ(outcome.code, 0) << outcome.err;
  EXPECT_TRUE(testing::contains(text_in(scratch / "out.py"), R"(# "<script>x\x0aimport os # \"")"));
  EXPECT_TRUE(testing::contains(text_in(scratch / "out.py"), "\ndef checked("));
  EXPECT_TRUE(
      testing::contains(text_in(scratch / "out.py"), "\nresult = checked(result.cut, tool)"));
  const std::string page = text_in(scratch / "out.html");
  EXPECT_FALSE(testing::contains(page, "<script"));
  EXPECT_TRUE(testing::contains(page, "<h1>&lt;script&gt;"));
  EXPECT_TRUE(testing::contains(page, "alt=\"After extrude 2\" src=\"data:image/png"));
}

TEST(ReconstructCommand, AFolderGivesTheTableAndCountsABrokenFile) {
  const testing::Scratch parts;
  const testing::Scratch scripts;
  cad::Sequence stacked;
  add_box(stacked, {0, 0, 0}, {9, 8, 3});
  add_box(stacked, {0, 0, 3}, {9, 8, 5}, kJoin);
  parts.write("block.STP", step_of(stacked));
  parts.write("block.json", sequence_text(stacked));
  parts.write("broken.step", "ISO-10303-21;");
  const testing::Outcome outcome = run_dexel(
      {"reconstruct", parts.path(), "-o", scripts.path(), "--json", "--time-limit", "1e5"});
  ASSERT_EQ(outcome.code, 0) << outcome.err;
  EXPECT_EQ(number_in(outcome.out, "failed"), 1);
  EXPECT_EQ(number_in(outcome.out, "exact_at_20"), 0.5);
  EXPECT_EQ(number_in(outcome.out, "iou_at_100"), 0.5);
  EXPECT_EQ(number_in(outcome.out, "conciseness"), 0.5);
  EXPECT_EQ(scripts.names(), std::vector<std::string>{"block.py"});
}

TEST(ReconstructCommand, BadUsageNamesItsCauseAndWritesNothing) {
  const testing::Scratch scratch;
  const std::string cut = scratch.write("cut.step", "ISO-10303-21;");
  const std::string mesh = scratch.write("part.stl", "solid");
  const std::string out = scratch / "out.py";
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
      {{"reconstruct", cut, "-o", out}, "cut short"},
      {{"reconstruct", mesh, "-o", out}, "exact faces"},
      {{"reconstruct", cut, "-o", cut}, "replace the input"},
      {{"reconstruct", cut, "-o", scratch / "out.dxf"}, "must end in"},
      {{"reconstruct", cut, "--report", out}, ".html"},
      {{"reconstruct", scratch.path()}, "no part in it"}};
  for (const auto& [arguments, cause] : cases) {
    const testing::Outcome outcome = run_dexel(arguments);
    EXPECT_EQ(outcome.code, 2) << cause;
    EXPECT_TRUE(testing::contains(outcome.err, cause));
  }
  EXPECT_EQ(scratch.names(), (std::vector<std::string>{"cut.step", "part.stl"}));
}

}  // namespace
}  // namespace dexel::reconstruct
