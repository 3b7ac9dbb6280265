#include "tests/emulator/emulator.h"
#include "tests/plan/planning.h"

namespace dexel::plan {
namespace {

/// The launches of the first extraction, for each time that it selects.
double launches_in_a_generation(int population) {
  SearchSettings settings;
  settings.population = population;
  emulator::Counts counts;
  settings.on_iteration = [&](const Front&) {
    counts = emulator::counts();
    throw Interrupted();
  };
  emulator::reset_counts();
  EXPECT_THROW(plan_files(example("frame.json"), settings, testing::device()), Interrupted);
  const std::uint64_t generations = counts.kernels.at("breed").launches;
  EXPECT_GE(generations, 20U);
  EXPECT_LE(counts.waits, 2 * generations + 8);
  // The seeds are scored and selected once more, and the atoms' own orders are scored once.
  const std::uint64_t scorings = counts.kernels.at("score: record").launches;
  for (const char* arranging : {"lay out parts", "saw pieces", "scan", "choose tools"}) {
    counts.launches -= counts.kernels.at(arranging).launches;
  }
  return static_cast<double>(counts.launches + 1 - 2 * (scorings - generations - 1)) /
         static_cast<double>(generations + 1);
}

TEST(ExtractionEmulated, LaunchesDoNotGrowWithThePopulation) {
  EXPECT_EQ(launches_in_a_generation(16), 11);
  EXPECT_EQ(launches_in_a_generation(400), 11);
}

TEST(ExtractionEmulated, ScoringAndBreedingKeepLanesBusyAndUseTheirSectors) {
  SearchSettings settings;
  Context context(testing::cpu_device());
  settings.fixed = parse_choice("drawn", read_job(context, example("bookcase.json")).design());
  settings.population = 32;
  settings.on_iteration = [](const Front&) { throw Interrupted(); };
  emulator::reset_counts();
  EXPECT_THROW(plan_files(example("bookcase.json"), settings, testing::device()), Interrupted);
  const emulator::Counts counts = emulator::counts();
  for (const char* name : {"score: cut orders", "breed"}) {
    EXPECT_GE(counts.kernels.at(name).active_share(), 0.9) << name;
    // So few generations are mostly single atoms and short terms, which fill their sectors least.
    EXPECT_GE(counts.kernels.at(name).coalescing(), 0.45) << name;
  }
}

}  // namespace
}  // namespace dexel::plan
