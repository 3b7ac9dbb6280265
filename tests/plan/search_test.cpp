#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "host/plan/search/arranger.h"
#include "host/plan/search/device_graph.h"
#include "tests/plan/planning.h"

namespace dexel::plan {
namespace {

using testing::contains;
using testing::error_of;

JobFiles with_kerf(const char* kerf) {
  JobFiles files;
  files.unit = Unit::kMillimetre;
  files.kerf = kerf;
  return files;
}

void expect_same_front(const std::vector<Sawn>& found,
                       const std::vector<std::array<double, 3>>& best) {
  ASSERT_EQ(found.size(), best.size()) << ::testing::PrintToString(best);
  for (std::size_t p = 0; p < best.size(); ++p) {
    EXPECT_EQ(found[p].cost, best[p][0]);
    EXPECT_NEAR(found[p].minutes, best[p][1], 1e-4);
    EXPECT_NEAR(found[p].error, best[p][2], 1e-5);
  }
}

TEST(Frame, HasThirteenBagsAndTheFrontOfAnExhaustiveSearch) {
  const std::vector<std::array<double, 3>> best = exhaustive_frame_front(false);
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    SearchSettings settings;
    settings.seed = seed;
    const Planned frame = plan_files(example("frame.json"), settings);
    EXPECT_EQ(frame.job.design().variant_count(), 81);
    EXPECT_EQ(frame.search.bags, 13);
    EXPECT_EQ(frame.sawn.front().cost, 8.5);
    EXPECT_EQ(frame.sawn.back().cost, 12);
    EXPECT_LE(frame.sawn.back().minutes, 1.37);
    expect_same_front(frame.sawn, best);
  }
}

TEST(Frame, MitredAloneCostsTenDollars) {
  SearchSettings settings;
  settings.fixed = Choice(4);
  const Planned frame = plan_files(example("frame.json"), settings);
  EXPECT_EQ(frame.sawn.front().cost, 10);
  EXPECT_NEAR(frame.sawn.back().minutes, 1.98, 0.005);
  const std::vector<std::array<double, 3>> best = exhaustive_frame_front(true);
  EXPECT_EQ(best.front()[0], 10);
  for (const Sawn& plan : frame.sawn) {
    const double quickest =
        (*std::ranges::find(best, plan.cost, [](const auto& point) { return point[0]; }))[1];
    EXPECT_GT(plan.minutes, quickest - 1e-4);
    EXPECT_LT(plan.minutes, quickest * 1.1);
  }
}

TEST(FrameKernel, BothDevicesFindTheSameFront) {
  const Planned here = plan_files(example("frame.json"), {}, testing::device());
  const Planned cpu = plan_files(example("frame.json"), {}, testing::cpu_device());
  EXPECT_EQ(plans_json({here.job, here.search, {}, {}}), plans_json({cpu.job, cpu.search, {}, {}}));
  EXPECT_EQ(here.search.generations, cpu.search.generations);
}

TEST(SheetsKernel, BothDevicesOrderForkingCutsAndCountLimitedStockAlike) {
  JobFiles files = example("cabinet.csv");
  files.stock = example("stock.csv").design;
  SearchSettings settings;
  settings.effort = 0.01;
  settings.population = 16;
  const Planned here = plan_files(files, settings, testing::device());
  const Planned cpu = plan_files(files, settings, testing::cpu_device());
  EXPECT_EQ(plans_json({here.job, here.search, {}, {}}), plans_json({cpu.job, cpu.search, {}, {}}));
}

TEST(Examples, WindowReachesTwentyDollars) {
  const Planned window = plan_files(example("window.json"), {});
  EXPECT_EQ(window.job.design().joints.size(), 16U);
  EXPECT_EQ(window.sawn.front().cost, 20);
  EXPECT_LE(window.sawn.back().minutes, 2.39);
}

TEST(Examples, TheOthersCanBeSawn) {
  const Planned bookcase = plan_files(example("bookcase.json"));
  EXPECT_GE(bookcase.job.design().variant_count(), 65'536);
  EXPECT_GT(bookcase.sawn.size(), 3U);
  EXPECT_TRUE(bookcase.warnings.empty());
  EXPECT_TRUE(plan_files(example("table.json")).warnings.empty());
  EXPECT_TRUE(plan_files(example("chair.scad")).warnings.empty());
  JobFiles cabinet = example("cabinet.csv");
  cabinet.stock = example("stock.csv").design;
  cabinet.shop = example("shop.json").design;
  EXPECT_EQ(plan_files(cabinet).sawn[0].parts, 23U);
}

TEST(Search, OneSeedGivesOneResultWhateverTheThreads) {
  std::set<std::string> results;
  for (const int threads : {1, 3}) {
    const auto device = open_device({DeviceKind::kCpu, threads});
    const Planned planned = plan_files(example("cabinet.csv"), quick_search(), *device);
    results.insert(plans_json({planned.job, planned.search, {}, {}}));
  }
  EXPECT_EQ(results.size(), 1U);
}

TEST(Search, AScoreOfTheDesignKeepsDesignsThatOnlyItFavours) {
  Context context(testing::cpu_device());
  Design design = read_job(context, example("frame.json")).design();
  design.objective = "end grain";
  for (Joint& joint : design.joints) {
    joint.variants[1].score = joint.variants[2].score = 1;
  }
  // The two pinwheels share their bag, and the one with the better score stands for it.
  design.scores[{2, 1, 2, 2}] = 3.5;
  Job job(context, design, built_in_stock(), built_in_shop(Unit::kInches), false);
  SearchSettings settings;
  settings.goals.design = true;
  settings.most_plans = 100;
  const SearchResult found = search(context, job, settings);
  saw_plans(plans_json({job, found, {}, {}}), job);
  EXPECT_EQ(std::ranges::min(found.plans, {}, &Plan::score).design, Choice(4));
  EXPECT_EQ(std::ranges::min(found.plans, {}, &Plan::time_ms).design, (Choice{2, 1, 2, 2}));
}

TEST(Search, OneObjectiveGivesOnePlan) {
  SearchSettings settings;
  settings.goals = {false, true, false, false};
  const Planned frame = plan_files(example("frame.json"), settings);
  ASSERT_EQ(frame.sawn.size(), 1U);
  EXPECT_LE(frame.sawn[0].minutes, 1.37);
}

TEST(Search, HypervolumeAddsUpBoxes) {
  EXPECT_EQ(hypervolume({{1, 3}, {2, 2}, {3, 3}, {0, 5}}, {4, 4}), 5);
  EXPECT_EQ(hypervolume({{0, 0, 1}, {1, 1, 0}}, {2, 2, 2}), 4 + 2 - 1);
  EXPECT_EQ(hypervolume({{0, 0, 0, 1}, {1, 1, 1, 0}}, {2, 2, 2, 2}), 8 + 2 - 1);
}

TEST(Search, TheEGraphSharesBagsAndPrunesThoseWithoutImpact) {
  Context context(testing::cpu_device());
  Job job = read_job(context, example("frame.json"));
  AtomFactory factory(context.device(), job);
  const auto stock =
      static_cast<int>(std::ranges::find(job.stock(), "2x4-48", &Stock::id) - job.stock().begin());
  const auto board = [&](std::vector<double> inches) {
    Layout layout{stock, {}};
    for (const double length : inches) {
      layout.parts.push_back({job.shape_of({0, 0, 0, from_mm(25.4 * length), {}}), 0, {}});
    }
    return factory.make({layout})[0];
  };
  EGraph graph(job);
  const EGraph::Term first = graph.add({board({10}), board({11, 12})}, 0);
  const EGraph::Term second = graph.add({board({10, 11, 12})}, 0);
  const EGraph::Term third = graph.add({board({13}), board({12, 11})}, 0);
  EXPECT_EQ(first[0].eclass, second[0].eclass);
  EXPECT_EQ(first[2].eclass, third[1].eclass);
  EXPECT_EQ(graph.classes()[first[2].eclass].nodes.size(), 2U);
  ASSERT_EQ(graph.classes().size(), 5U);

  // The shared bag has been explored and has no impact. It goes, and so does all that needs it.
  std::vector<double> impact(5);
  impact[first[0].eclass] = 1;
  graph.contract(impact);
  ASSERT_EQ(graph.classes().size(), 1U);
  EXPECT_EQ(graph.classes()[0].nodes.size(), 1U);
}

TEST(Users, PartsAndTheKerfsBetweenThemFitExactly) {
  const Sawn bar = plan_list("length,qty\n597.75,4", "length,cost\n2400,1", with_kerf("3")).sawn[0];
  EXPECT_EQ(bar.cost, 1);
  EXPECT_EQ(plan_list("length,qty\n597.76,4", "length,cost\n2400,1", with_kerf("3")).sawn[0].cost,
            2);
  const std::string sheet = "length,width,cost\n2440,1220,1";
  EXPECT_EQ(plan_list("length,width,qty\n607.75,608.5,8", sheet, with_kerf("3")).sawn[0].cost, 1);
  EXPECT_EQ(plan_list("length,width,qty\n607.76,608.5,8", sheet, with_kerf("3")).sawn[0].cost, 2);
}

TEST(Users, FullLengthStripsFitUnlessThereIsATrimWhichTheErrorNames) {
  const std::string strips = "id,length,width,qty\nstrip,2440,300,4";
  EXPECT_EQ(plan_list(strips, "length,width,cost\n2440,1220,1", with_kerf("3")).sawn[0].cost, 1);
  JobFiles trimmed = with_kerf("3");
  trimmed.trim = "10";
  EXPECT_TRUE(
      contains(error_of([&] { plan_list(strips, "length,width,cost\n2440,1220,1", trimmed); }),
               "trim of 10 mm"));
}

TEST(Users, SizesComeBackAsTyped) {
  const Planned planned = plan_list("length,width\n99,18.35\n", "", with_kerf("1/8 in"));
  const Results results{planned.job, planned.search, {}, {}};
  const std::string json = plans_json(results);
  EXPECT_TRUE(contains(json, R"("length": 99, "width": 18.35)") ||
              contains(json, R"("length": 18.35, "width": 99)"));
  EXPECT_TRUE(contains(report_html(results), "99 × 18.35"));
}

TEST(Users, EqualSettingsAreConsecutiveInTheFastestPlan) {
  for (const char* parts :
       {"length,section,qty\n700,45x95,5\n450,45x95,7\n700,45x45,3\n310,45x45,6\n450,45x45,2",
        "length,width,qty\n700,300,6\n500,300,4\n700,200,5\n450,200,3"}) {
    std::vector<std::string> settings =
        std::ranges::min(plan_list(parts, "", with_kerf("3")).sawn, {}, &Sawn::minutes).settings;
    settings.erase(std::unique(settings.begin(), settings.end()), settings.end());
    EXPECT_EQ(std::set(settings.begin(), settings.end()).size(), settings.size()) << parts;
  }
}

TEST(Users, TheCheckerCatchesStepsThatDoNotGiveThePlan) {
  const Planned frame = plan_files(example("frame.json"));
  const auto complaint = [&](const auto& spoil) {
    SearchResult spoiled = frame.search;
    spoil(spoiled.plans[0]);
    return error_of<std::runtime_error>(
        [&] { saw_plans(plans_json({frame.job, spoiled, {}, {}}), frame.job); });
  };
  EXPECT_TRUE(contains(complaint([](Plan&) {}), "nothing was thrown"));
  EXPECT_TRUE(contains(complaint([](Plan& p) { p.steps.pop_back(); }), "no step claims"));
  EXPECT_TRUE(contains(complaint([](Plan& p) { p.steps[0].setting.distance += kMm; }),
                       "step has another error"));
  EXPECT_TRUE(contains(complaint([](Plan& p) { p.steps[0].setting.distance += kInch; }),
                       "stop is not at the cut"));
  EXPECT_TRUE(contains(complaint([](Plan& p) { p.steps[0].time_ms += 1000; }), "another time"));
  EXPECT_TRUE(contains(complaint([](Plan& p) { p.time_ms += 1; }), "steps' sum"));
  EXPECT_TRUE(contains(complaint([](Plan& p) { p.cost += 100; }), "cost"));
  EXPECT_TRUE(contains(complaint([](Plan& p) { p.design = Choice(4); }), "not the part"));
}

TEST(Users, TheFrontTradesWasteForEasierCuts) {
  JobFiles files;
  files.unit = Unit::kInches;
  const std::vector<Sawn> plans =
      plan_list("length,section,qty\n20,2x2,4\n11,2x2,4", "", files).sawn;
  const Sawn quickest = std::ranges::min(plans, {}, &Sawn::minutes);
  EXPECT_LT(plans[0].cost, quickest.cost);
  EXPECT_LT(quickest.settings.size(), plans[0].settings.size());
}

TEST(Users, StockComesInSeveralLengths) {
  const Planned planned = plan_list("length,qty\n5.9 m,1\n2.3 m,3",
                                    "id,length,cost\nshort,2.4 m,24\nmiddle,3 m,30\nlong,6 m,60");
  EXPECT_EQ(planned.sawn[0].stock, (std::vector<std::string>{"long", "short", "short", "short"}));
}

TEST(Users, OwnedOffcutsAreUsedFirstAndAnUnusableOneChangesNothing) {
  const std::string parts = "length,width,qty\n600,400,5\n350,200,3";
  const std::string header = "id,length,width,cost,qty\n";
  const std::string stock = "sheet,1220,1220,30,\noffcut,700,650,0,1\n";
  const Planned planned = plan_list(parts, header + stock, with_kerf("3"));
  EXPECT_EQ(planned.sawn[0].stock, (std::vector<std::string>{"offcut", "sheet"}));
  const Planned same = plan_list(parts, header + "scrap,150,150,0,4\n" + stock, with_kerf("3"));
  EXPECT_EQ(plans_json({planned.job, planned.search, {}, {}}),
            plans_json({same.job, same.search, {}, {}}));
}

TEST(Users, NominalSectionsMeanRealOnesAndAMisfitNamesTheNearest) {
  const Planned planned = plan_list("length (in),material\n30,2x4 pine", "");
  EXPECT_EQ(planned.job.materials()[0].thickness, 3 * kInch / 2);
  EXPECT_EQ(planned.job.materials()[0].width, 7 * kInch / 2);
  const std::string message =
      error_of([] { plan_list("id,length (in),width (in),thickness (in)\nstud,30,4,2", ""); });
  EXPECT_TRUE(contains(message, "\"stud\""));
  EXPECT_TRUE(contains(message, "nearest is 2x4-48 (48 × 3 1/2 × 1 1/2 in)"));
}

TEST(Users, GrainIsKept) {
  const std::string sheet = "length,width,cost\n1000,700,1";
  EXPECT_EQ(plan_list("length,width,qty,grain\n690,490,2,no", sheet, with_kerf("3")).sawn[0].cost,
            1);
  EXPECT_EQ(plan_list("length,width,qty,grain\n690,490,2,yes", sheet, with_kerf("3")).sawn[0].cost,
            2);
  EXPECT_EQ(
      plan_list("length,width,qty,grain\n690,490,2,width", sheet, with_kerf("3")).sawn[0].cost, 1);
  EXPECT_EQ(plan_list("length,width,qty\n690,490,2", "length,width,cost,grain\n1000,700,1,yes",
                      with_kerf("3"))
                .sawn[0]
                .cost,
            2);
  JobFiles files = with_kerf("3");
  files.keep_grain = true;
  EXPECT_EQ(plan_list("length,width,qty\n690,490,2", sheet, files).sawn[0].cost, 2);
  EXPECT_TRUE(
      contains(error_of([&] { plan_list("length,width\n500,900", sheet, files); }), "--no-rotate"));
}

TEST(Plans, NameWhatCannotBeMade) {
  const std::string stock = "id,length,width,cost,qty\nsmall,1000,500,1,2\nlarge,2440,1220,4,1";
  const auto message = [&](const std::string& parts) {
    return error_of([&] { plan_list(parts, stock, with_kerf("3")); });
  };
  EXPECT_TRUE(contains(message("id,length,width\nok,1,1\ntop,2500,900"),
                       "parts.csv:3: part \"top\" (2500 × 900 mm) fits no stock; the nearest is "
                       "large (2440 × 1220 mm)"));
  EXPECT_TRUE(contains(message("length,width,qty\n2000,1000,2"), "the stock runs out"));
  EXPECT_TRUE(contains(message("length,width,thickness\n900,400,200"), "no tool can make"));
  EXPECT_TRUE(contains(error_of([] {
                         plan_list("length,material\n900,teak", "length,material,cost\n1000,oak,1",
                                   with_kerf("3"));
                       }),
                       "only \"oak\""));
}

TEST(Plans, MitredEndsNest) {
  // End to end these need 2,000 mm.
  const Planned planned = plan_list("length,width,thickness,qty,mitre1,mitre2\n500,90,20,4,45,45",
                                    "length,width,thickness,cost\n1750,90,20,1", with_kerf("3"));
  EXPECT_EQ(planned.sawn[0].cost, 1);
  EXPECT_EQ(planned.search.plans[0].pieces[0].pattern.cuts.size(), 5U);
}

/// Lumber and sheet parts with slanted ends and outlines, from stock that is partly limited.
JobFiles random_job(const testing::Scratch& scratch, std::uint64_t seed) {
  const std::vector<double> angles = {0, 0, 0, 45, -45, 22.5, 30};
  const std::vector<std::string> outlines = {"",
                                             "",
                                             "",
                                             "0,0;300,0;0,200",
                                             "0,0;400,0;400,100;150,100;150,300;0,300",
                                             "0,0;200,0;260,120;100,90;90,250;0,200"};
  Random random(seed);
  std::string parts =
      "id,material,length,width,thickness,qty,mitre1,mitre2,bevel1,bevel2,outline\n";
  for (int p = 1 + random.below(7); p > 0; --p) {
    const int kind = random.below(3);
    const std::string outline = kind == 2 ? random.pick(outlines) : "";
    const auto angle = [&] { return outline.empty() && seed % 3 != 0 ? random.pick(angles) : 0; };
    const std::array<double, 4> ends = {angle(), angle(), angle(), angle()};
    parts += fmt::format(
        "p{},{},{},{},{},{},{},{},{},{},\"{}\"\n", p, kind == 2 ? "ply" : "fir",
        450 + 12.5 * random.below(40), kind == 2 ? 60 + 10 * random.below(10) : 45 + 25 * kind,
        kind == 2 ? 9 : 45, 1 + random.below(6), ends[0], ends[1], ends[2], ends[3], outline);
  }
  JobFiles files = with_kerf(seed % 4 == 0 ? "0" : "3.2");
  files.trim = seed % 2 == 0 ? "0" : "7";
  files.design = scratch.write("parts.csv", parts);
  files.stock = scratch.write("stock.csv",
                              "material,kind,length,width,thickness,cost,qty\n"
                              "fir,lumber,2400,45,45,5,\nfir,lumber,1000,45,45,0,1\n"
                              "fir,lumber,3000,70,45,9,\nfir,lumber,1200,70,45,3,2\n"
                              "ply,sheet,1220,610,9,12,\nply,sheet,700,500,9,0,2\n");
  return files;
}

TEST(Plans, RandomJobsCanBeSawn) {
  const testing::Scratch scratch;
  for (std::uint64_t seed = 0; seed < 25; ++seed) {
    SearchSettings settings;
    settings.effort = 0.01;
    settings.seed = seed;
    EXPECT_NO_THROW(plan_files(random_job(scratch, seed), settings)) << "seed " << seed;
  }
}

/// For each attempt and piece of stock, all that its cuts are, as text.
std::vector<std::string> arranged_on(Device& device, const Job& job, const Bag& bag) {
  AtomFactory factory(device, job);
  std::vector<Arranger::Attempt> attempts;
  while (attempts.size() < 12) {
    attempts.push_back({&bag, nullptr, attempts.size()});
  }
  std::vector<const Layout*> layouts;
  const std::vector<Arrangement> arrangements = Arranger(factory).arrange(attempts);
  for (const Arrangement& arrangement : arrangements) {
    Bag made;
    for (const AtomPtr& atom : arrangement) {
      layouts.push_back(&atom->layout);
      made.insert(made.end(), atom->bag.begin(), atom->bag.end());
    }
    EXPECT_EQ(make_bag(made), bag);
  }
  std::vector<std::string> lines;
  for (const Pattern& pattern : factory.workshop().patterns(layouts)) {
    std::string& line = lines.emplace_back(std::to_string(pattern.stock));
    for (const Cut& cut : pattern.cuts) {
      line += fmt::format("; {} {:x} {} {} {} {} {}", cut.parent, cut.group, cut.each_ms,
                          cut.lead_ms, cut.error, cut.frees[0], cut.frees[1]);
      for (const Point corner : cut.path) {
        line += fmt::format(" {},{}", corner.x, corner.y);
      }
    }
  }
  return lines;
}

TEST(CuttingKernel, BothDevicesLayOutAndSawRandomJobsAlike) {
  const testing::Scratch scratch;
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    Context context(testing::cpu_device());
    Job job = read_job(context, random_job(scratch, seed));
    const Bag bag = job.bag_of({}).value_or(Bag());
    EXPECT_EQ(arranged_on(testing::device(), job, bag), arranged_on(context.device(), job, bag))
        << "seed " << seed;
  }
}

TEST(CuttingKernel, APinwheelOfPartsIsRefused) {
  const testing::Scratch scratch;
  JobFiles files = with_kerf("0");
  files.design = scratch.write("parts.csv", "length,width,qty\n200,100,4");
  files.stock = scratch.write("stock.csv", "length,width,cost\n300,300,1");
  Context context(testing::device());
  Job job = read_job(context, files);
  const int shape = job.bag_of({}).value_or(Bag()).at(0).first;
  constexpr Length kStep = 100 * kMm;
  const Layout pinwheel{0,
                        {{shape, 0, {0, 0}},
                         {shape, 1, {2 * kStep, 0}},
                         {shape, 0, {kStep, 2 * kStep}},
                         {shape, 1, {0, kStep}}}};
  EXPECT_THROW(AtomFactory(context.device(), job).make({pinwheel}), Error);
}

TEST(Plans, FiveThousandPartsGiveAValidPlanEvenWithNoTimeLeft) {
  Random random(5);
  std::string parts = "length,width,thickness,qty\n";
  for (int row = 0; row < 1000; ++row) {
    parts += row % 2 == 0
                 ? fmt::format("{},{},18,5\n", 200 + random.below(700), 160 + random.below(400))
                 : fmt::format("{},95,45,5\n", 200 + random.below(2000));
  }
  SearchSettings settings;
  settings.deadline = Deadline(0);
  settings.most_plans = 1;
  const Planned planned = plan_list(parts, "", with_kerf("3"), settings);
  EXPECT_EQ(planned.sawn[0].parts, 5000U);
  EXPECT_EQ(planned.search.iterations, 1);
  EXPECT_LT(planned.search.plans[0].cost, planned.search.plans[0].lower_bound * 1.12);
}

}  // namespace
}  // namespace dexel::plan
