// The order in which the CPU runs a smoother's passes.
#include "cuda/fem/waves.h"

#include <numeric>

#include "tests/optimize/problems.h"

namespace dexel::optimize {
namespace {

/// Passes that mix each item with those `reach` away on a ring, between two arrays in turn.
struct Mixer {
  fem::Passes passes;
  std::array<std::vector<std::uint64_t>, 2> values;

  explicit Mixer(const fem::Passes& planned) : passes(planned) {
    values.fill(std::vector<std::uint64_t>(passes.items));
    std::iota(values[0].begin(), values[0].end(), 1);
  }

  void operator()(fem::Stretch stretch) {
    const std::vector<std::uint64_t>& from = values[stretch.pass % 2];
    for (Index i = stretch.begin; i < stretch.end; ++i) {
      std::uint64_t& to = values[1 - stretch.pass % 2][i];
      to = 3 * to + 5 * from[(i + passes.reach) % passes.items] + 7 * from[i] +
           11 * from[(i + passes.items - passes.reach) % passes.items];
    }
  }
};

TEST(Waves, GiveWhatWholePassesGive) {
  std::mt19937_64 random(3);
  const auto below = [&](int count) { return static_cast<int>(random() % count); };
  int interleaved = 0;
  for (int round = 0; round < 300; ++round) {
    const fem::Passes passes = {20 + below(600), 1 + below(6), 1 + below(20), 1 + below(400),
                                below(40)};
    Mixer whole(passes);
    for (int pass = 0; pass < passes.count; ++pass) {
      whole({pass, 0, 0, passes.items});
    }
    Mixer waved(passes);
    std::atomic<int> stretches = 0;
    fem::run_in_waves(testing::cpu_device(), passes, [&](fem::Stretch stretch) {
      waved(stretch);
      ++stretches;
    });
    ASSERT_EQ(waved.values, whole.values) << "round " << round;
    interleaved += stretches > passes.count * fem::count_parts(testing::cpu_device(), passes);
  }
  EXPECT_GT(interleaved, 100);
}

TEST(Waves, ASolveGivesTheSameBitsOnAnyNumberOfThreads) {
  Problem several = cantilever(13, 6, 7);
  for (const Vec3 force : {Vec3{1, 0, 0}, Vec3{0, 0, 1}}) {
    several.cases.push_back(several.cases[0]);
    several.cases.back().loads[0].force = force;
  }
  for (const Problem& problem : {mbb(301, 163), cantilever(29, 14, 17), several}) {
    std::vector<std::vector<double>> displacements;
    for (const int threads : {1, 0}) {
      const auto device = open_device({.kind = DeviceKind::kCpu, .threads = threads});
      Context context(*device);
      Structure structure(context, problem);
      const auto ripples = [](Vec3 p) { return 0.6 + 0.4 * std::sin(p.x / 3 + p.y / 2 + p.z); };
      upload(*device, element_field(problem, ripples), structure.density());
      structure.solve({}, 1e-6);
      displacements.push_back(structure.save_displacements());
    }
    EXPECT_TRUE(displacements[0] == displacements[1]) << problem.dimensions();
  }
}

}  // namespace
}  // namespace dexel::optimize
