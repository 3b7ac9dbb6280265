// The slicer has a GPU's shape, by the emulator's counts.

#include "emulator/emulator.h"
#include "host/support/input.h"
#include "tests/cast/kernel_shapes.h"
#include "tests/harness/harness.h"
#include "tests/slice/readers.h"

namespace dexel::testing {
namespace {

struct Counted {
  Sliced sliced;
  emulator::Counts counts;
};

class Discard final : public LayerSink {
 public:
  explicit Discard(std::optional<raster::RowCode> code) : code_(code) {}

  std::optional<raster::RowCode> code() const override { return code_; }
  std::function<void()> prepare(const Layer& /*layer*/) override {
    return [] {};
  }
  void finish(const StackTotals& /*totals*/) override {}

 private:
  std::optional<raster::RowCode> code_;
};

/// Counts the slicing alone, after the upload and the bounds.
Counted count_slicing(const Solid& solid, double pixel_mm,
                      std::optional<raster::RowCode> code = raster::RowCode::kDeflate) {
  Counted counted;
  counted.sliced.stack = lay_out({{-5, -5, -5}, {5, 5, 5}}, from_above(pixel_mm, 1));
  Context context(device());
  const Scene scene(device(), solid);
  Discard sink(code);
  emulator::reset_counts();
  counted.sliced.summary = slice(context, scene, counted.sliced.stack, {&sink});
  counted.counts = emulator::counts();
  return counted;
}

Solid rod(std::uint32_t sides) {
  return combine(Operation::kUnion, {{prism_mesh(sides), Affine::scaling({5, 5, 5}), {}}});
}

TEST(SliceEmulated, LaunchesAndWaitsDoNotGrowWithTrianglesOrRays) {
  count_slicing(rod(16), 0.05);  // Growing the pool of pinned memory may wait.
  const Counted base = count_slicing(rod(16), 0.5);
  ASSERT_EQ(base.sliced.summary.cast.windows, 1);
  EXPECT_LE(base.counts.waits, 10U);
  for (const Counted& larger : {count_slicing(rod(1600), 0.5), count_slicing(rod(16), 0.05)}) {
    ASSERT_EQ(larger.sliced.summary.cast.windows, 1);
    EXPECT_EQ(larger.counts.waits, base.counts.waits);
    // Thrust reduces a list that fits one block in one launch, and any other in two.
    EXPECT_LE(larger.counts.launches, base.counts.launches + 1);
  }
}

TEST(SliceEmulated, OnlyWhatTheSinksTakeComesBack) {
  const Solid cube = combine(Operation::kUnion, {block({-5, -5, -5}, {5, 5, 5})});
  // Each of 10 layers has 100 rows of two runs, and the start of each of its 102 rows.
  const std::uint64_t runs_and_starts = std::uint64_t{4} * 10 * (2 * 100 + 102);
  const std::uint64_t as_runs = count_slicing(cube, 0.1, std::nullopt).counts.bytes_to_host;
  EXPECT_GE(as_runs, runs_and_starts);
  EXPECT_LE(as_runs, runs_and_starts + 100);
  // A row that repeats the one above is a filter byte, a zero and a match: under three bytes.
  EXPECT_LE(count_slicing(cube, 0.1).counts.bytes_to_host, 10 * (3 * 102 + 60) + 100);
}

TEST(SliceEmulated, HugeAndTinyTrianglesKeepTheLanesBusy) {
  std::vector<Primitive> primitives = {block({-5, -5, -5}, {5, 5, 5})};
  const auto speck = prism_mesh(40);
  std::mt19937 random(1);
  for (int k = 0; k < 60; ++k) {
    const Vec3 at{random() % 80 / 10.0 - 4, random() % 80 / 10.0 - 4, random() % 9 - 4.5};
    primitives.push_back({speck, Affine::translation(at) * Affine::scaling({0.2, 0.2, 0.2}), {}});
  }
  const emulator::Counts counts =
      count_slicing(combine(Operation::kDifference, primitives), 0.05).counts;
  for (const char* kernel : {"cut strips", "fill strips", "sort fragments"}) {
    EXPECT_GE(counts.kernels.at(kernel).active_share(), 0.75) << kernel;
  }
  EXPECT_GE(counts.kernels.at("set up triangles").active_share(), 0.5);
}

TEST(SliceEmulated, TheBusiestKernelsUseTheirLanesAndSectors) {
  const emulator::Counts counts = count_slicing(bored_drum(), 0.05).counts;
  expect_well_shaped(counts, {"set up triangles", "cut strips", "fill strips", "sort fragments",
                              "classify by hash", "paint runs", "list tokens", "write tokens"});
}

TEST(SliceEmulated, ATenthOfTheMemoryGivesMoreBandsAndTheSameLayers) {
  const Solid solid = busy_solid();
  const LayoutSettings settings = from_above(0.1, 0.25);
  const Sliced roomy = slice_solid(device(), solid, settings);
  ASSERT_EQ(roomy.summary.cast.windows, 1);
  emulator::Settings small = emulator::settings();
  small.memory_bytes = roomy.summary.cast.peak_bytes / 10;
  const emulator::ScopedSettings scoped(small);
  const Sliced tight = slice_solid(device(), solid, settings);
  EXPECT_GE(tight.summary.cast.windows, 10);
  EXPECT_TRUE(tight.layers == roomy.layers);
}

TEST(SliceEmulated, TheProgramWritesTheSameBytesOnBothDevices) {
  const Scratch scratch;
  for (const char* kind : {"cuda", "cpu"}) {
    const Outcome outcome =
        run_dexel_emulated({"slice", source_file("examples/knob.scad"), "--pixel", "0.4", "--layer",
                            "1", "--device", kind, "-o", scratch / (kind + std::string(".zip"))});
    ASSERT_EQ(outcome.code, 0) << outcome.err;
  }
  EXPECT_TRUE(read_bytes(scratch / "cuda.zip") == read_bytes(scratch / "cpu.zip"));
}

TEST(SliceEmulated, AnUnusableGpuIsExplainedAndOnlyAutoFallsBack) {
  const Scratch scratch;
  const std::string model = scratch.write("ball.csg", "sphere(r = 5, $fn = 60);");
  const auto slice_on = [&](const char* kind, const std::string& setting) {
    return run_dexel_emulated({"slice", model, "--pixel", "1", "--layer", "1", "--json", "--device",
                               kind, "-o", scratch / "out.zip"},
                              {"DEXEL_EMULATOR_" + setting});
  };
  const std::pair<const char*, const char*> cases[] = {
      {"CAPABILITY=61", "compute capability 6.1, is too old"},
      {"DRIVER=12040", "driver is too old: it supports CUDA 12.4"},
      {"DRIVER=0", "no NVIDIA driver"},
      {"MEMORY=20000", "out of GPU memory"}};
  for (const auto& [setting, message] : cases) {
    const Outcome outcome = slice_on("cuda", setting);
    EXPECT_EQ(outcome.code, 1);
    EXPECT_TRUE(contains(outcome.err, message));
  }
  EXPECT_EQ(scratch.names(), std::vector<std::string>{"ball.csg"});
  EXPECT_TRUE(contains(slice_on("auto", "CAPABILITY=61").out, "\"device\":\"cpu\""));
  EXPECT_TRUE(contains(slice_on("auto", "CAPABILITY=120").out, "\"device\":\"cuda\""));
}

}  // namespace
}  // namespace dexel::testing
