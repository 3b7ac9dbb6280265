#include "host/agent/trainer.h"
#include "host/agent/trial.h"
#include "host/sequence/gallery.h"
#include "host/support/input.h"
#include "tests/agent/parts.h"

namespace dexel::agent {
namespace {

using cad::BodyOperation;
using cad::test_modeler;
using testing::contains;
using testing::cpu_device;
using testing::device;
using testing::error_of;

constexpr std::array kNetworks{AgentKind::kMlp, AgentKind::kGcn, AgentKind::kGin, AgentKind::kGat};

SearchResult search_for(const cad::Sequence& design, const SearchSettings& settings = {},
                        Device& on = cpu_device()) {
  return search(on, test_modeler(), cad::replay(test_modeler(), design), settings);
}

/// The volume after each extrude, as a share of the last.
std::vector<double> growth_of(cad::Sequence sequence) {
  const double whole = cad::measured(sequence).volume_mm3;
  std::vector<double> shares;
  for (; !sequence.extrudes.empty(); sequence.extrudes.pop_back()) {
    shares.push_back(std::round(1e5 * cad::measured(sequence).volume_mm3 / whole));
  }
  return shares;
}

TEST(NetworkKernel, GradientsMatchFiniteDifferences) {
  const std::vector<Observation> examples = made_up_examples(2);
  const std::array batch{&examples.front(), &examples.back()};
  for (const AgentKind kind : kNetworks) {
    SCOPED_TRACE(name_of(kind));
    const Network network({kind, 6});
    std::vector<float> parameters = network.initial_parameters(3);
    // Positive biases keep most of so few units alive.
    std::replace(parameters.begin(), parameters.end(), 0.0F, 0.3F);
    nn::expect_gradient_matches(
        parameters, [&](nn::Tape& tape, Span<double> total) { network.learn(tape, batch, total); });
  }
}

TEST(NetworkKernel, TrainingStepsMatchTheCpus) {
  const std::vector<Observation> examples = made_up_examples(4);
  for (const AgentKind kind : kNetworks) {
    const TrainSettings settings{.architecture = {kind, 8}, .batch = 4};
    Trainer tested(device(), examples, settings);
    Trainer reference(cpu_device(), examples, settings);
    EXPECT_NEAR(tested.run_epoch(), reference.run_epoch(), 1e-4);
    const Weights found = tested.checkpoint();
    const Weights wanted = reference.checkpoint();
    EXPECT_NE(found.parameters, Network(settings.architecture).initial_parameters(settings.seed));
    for (size_t i = 0; i < wanted.parameters.size(); ++i) {
      const float moment = wanted.optimizer->first_moments[i];
      ASSERT_NEAR(found.optimizer->first_moments[i], moment, 1e-6) << name_of(kind) << " " << i;
      // Adam magnifies the rounding of a gradient that should be zero, such as a softmax's bias.
      ASSERT_NEAR(found.parameters[i], wanted.parameters[i],
                  settings.rate * (std::abs(moment) > 1e-4 ? 0.001 : 0.5))
          << name_of(kind) << " " << i;
    }
    EXPECT_NEAR(tested.run_epoch(), reference.run_epoch(), 1e-4);
  }
}

TEST(SearchKernel, FindsTheSameSequenceAsTheCpu) {
  cad::Sequence step;
  cad::add_box(step, {0, 0, 0}, {30, 20, 5});
  cad::add_box(step, {4, 4, 5}, {14, 12, 9}, BodyOperation::kJoin);
  const SearchResult found = search_for(step, {}, device());
  EXPECT_TRUE(found.last.exact);
  EXPECT_EQ(cad::sequence_text(found.sequence), cad::sequence_text(search_for(step).sequence));
}

TEST(Search, EveryBuiltInAgentAndSearchRebuildsAPlate) {
  const cad::Sequence design = bossed_plate();
  const double volume = 60 * 30 * 8 - cad::kPi * 9 * 8 + cad::kPi * 49 * 12 - 14 * 12 * 3;
  Environment environment(cpu_device(), test_modeler(), cad::replay(test_modeler(), design));
  for (const AgentKind kind : kNetworks) {
    for (const char* name : {"rollout", "beam", "best"}) {
      SCOPED_TRACE(std::string(name_of(kind)) + " " + name);
      const SearchSettings settings{.agent = kind, .search = parse_search(name)};
      Policy policy(cpu_device(), weights_for(settings));
      const SearchResult result = run_search(environment, policy, settings, Measure::kBooleans);
      ASSERT_TRUE(result.last.exact);
      EXPECT_EQ(result.early.exact, result.steps <= kEarlySteps);
      EXPECT_NEAR(cad::measured(result.sequence).volume_mm3, volume, 1e-6 * volume);
    }
  }
}

TEST(Search, APartThatIsTurnedFarAwayAndInInchesGivesTheSameSteps) {
  const Affine turn = Affine::rotation({1, 2, 3}, 0.7);
  const cad::Frame far{{9000, -4000, 700}, turn({1, 0, 0}), turn({0, 1, 0}), turn({0, 0, 1})};
  const SearchResult plain = search_for(bossed_plate());
  const SearchResult moved = search_for(bossed_plate(far, 25.4));
  EXPECT_TRUE(moved.last.exact);
  EXPECT_EQ(moved.steps, plain.steps);
  EXPECT_EQ(growth_of(moved.sequence), growth_of(plain.sequence));
}

TEST(Search, SeveralBodiesAreRebuilt) {
  cad::Sequence pair;
  cad::add_box(pair, {0, 0, 0}, {10, 20, 5});
  cad::add_prism(pair, cad::circle_loop({30, 0}, 6), 0, 9);
  EXPECT_TRUE(search_for(pair).last.exact);
}

TEST(Search, AnApproximationSpendsItsBudgetAndHasItsTrueIou) {
  // No face extrusion makes a cross hole in a pin, and this one is smaller than a voxel.
  cad::Sequence pin;
  cad::add_prism(pin, cad::circle_loop({0, 0}, 10), -20, 20);
  cad::append_extrude(pin, *cad::named_plane("XZ"),
                      {cad::make_profile(cad::circle_loop({0, 0}, 0.1))}, 30, BodyOperation::kCut)
      .extent_type = cad::ExtentType::kSymmetric;
  for (const SearchKind kind : {SearchKind::kRollout, SearchKind::kBeam}) {
    const SearchResult result = search_for(pin, {AgentKind::kRand, kind, 30});
    EXPECT_FALSE(result.last.exact);
    EXPECT_EQ(result.steps, 30);
    EXPECT_EQ(result.last.extrudes, 1);
    EXPECT_NEAR(result.last.iou, 1 - (0.01 * 20) / (100 * 40), 2e-6);
  }
}

TEST(Search, APartWithoutParallelFacesGivesNoExtrude) {
  cad::Sequence wedge;
  cad::add_prism(wedge, cad::circle_loop({0, 0}, 5), -20, 20);
  cad::append_extrude(wedge, *cad::named_plane("XZ"),
                      {cad::make_profile(cad::polygon_loop({{-9, 0}, {9, -9}, {9, 9}}))}, 30,
                      BodyOperation::kIntersect)
      .extent_type = cad::ExtentType::kSymmetric;
  const SearchResult result = search_for(wedge);
  EXPECT_TRUE(result.sequence.extrudes.empty());
  EXPECT_EQ(result.last.iou, 0);
}

TEST(Search, RefusedActionsCostAStepAndTheFirstIsANewBody) {
  Environment box(cpu_device(), test_modeler(), cad::box_shape({0, 0, 0}, {3, 4, 5}));
  Policy uniform(cpu_device(), std::nullopt);
  // Of the 36 pairs of faces, 6 make the box at once: the number of steps is geometric.
  constexpr int kSearches = 300;
  double steps = 0;
  for (uint64_t seed = 0; seed < kSearches; ++seed) {
    const SearchResult result =
        run_search(box, uniform, {.agent = AgentKind::kRand, .seed = seed}, Measure::kBooleans);
    ASSERT_EQ(result.sequence.extrudes.size(), 1U);
    EXPECT_EQ(result.sequence.extrudes[0].operation, BodyOperation::kNewBody);
    steps += result.steps;
  }
  EXPECT_NEAR(steps / kSearches, 6, 1);
}

TEST(Search, StopsAtItsTimeLimitWithASolid) {
  const SearchResult result = search_for(bossed_plate(), {.time_limit_seconds = 0});
  EXPECT_TRUE(result.timed_out);
  EXPECT_EQ(result.last.extrudes, 1);
  EXPECT_GT(result.last.iou, 0);
}

TEST(Weights, SurviveAFileAndDamageIsNamed) {
  const Architecture shape{AgentKind::kGin, 4, true};
  const Weights weights{shape, Network(shape).initial_parameters(1)};
  const std::string bytes = encode_weights(weights);
  EXPECT_EQ(decode_weights(bytes, "w").parameters, weights.parameters);
  EXPECT_EQ(decode_weights(bytes, "w").architecture, shape);
  const auto error_for = [](const std::string& file) {
    return error_of([&] { decode_weights(file, "w"); });
  };
  for (size_t at = 0; at < bytes.size(); at += at < 40 ? 1 : 97) {
    std::string flipped = bytes;
    flipped[at] ^= 4;
    EXPECT_TRUE(contains(error_for(flipped), "w: ")) << at;
    EXPECT_TRUE(contains(error_for(bytes.substr(0, at)), "w: ")) << at;
  }
  EXPECT_TRUE(contains(error_for(std::string(bytes).replace(8, 1, "\x02")), "version 2"));
  const testing::Scratch scratch;
  EXPECT_TRUE(contains(error_of([&] { weights_for({.weights = scratch.write("w", bytes)}); }),
                       "for the agent gin, not for gcn"));
}

TEST(Train, LearnsAPartAndResumesToTheSameBytesOnAnyThreadCount) {
  const testing::Scratch data;
  data.write("plate.json", cad::sequence_text(bossed_plate()));
  data.write("broken.json", "{");
  const testing::Scratch out;
  const auto train = [&](const std::string& name, std::vector<std::string> more) {
    more.insert(more.begin(), {"train", data.path(), "-o", out / name, "--agent", "gat", "--decay",
                               "1", "--cache", out / "cache"});
    return testing::run_dexel(more);
  };
  const std::string checkpoint = out / "checkpoint";
  const testing::Outcome whole = train("whole", {"--epochs", "60", "--threads", "1"});
  ASSERT_EQ(whole.code, 0) << whole.err;
  EXPECT_TRUE(contains(whole.err, "broken.json"));
  ASSERT_EQ(train("half", {"--epochs", "3", "--checkpoint", checkpoint}).code, 0);
  EXPECT_TRUE(contains(train("x", {"--checkpoint", checkpoint}).err, "add --resume"));
  EXPECT_TRUE(contains(train("x", {"--checkpoint", checkpoint, "--resume", "--seed", "9"}).err,
                       "other designs, or another"));
  EXPECT_FALSE(std::filesystem::exists(out / "x"));
  // A damaged entry of the cache is made again.
  write_file(std::filesystem::directory_iterator(out / "cache")->path(), "no longer a face graph");
  const testing::Outcome rest =
      train("rest", {"--epochs", "60", "--checkpoint", checkpoint, "--resume", "--threads", "3"});
  EXPECT_FALSE(contains(rest.err, "Epoch 3 of"));
  EXPECT_EQ(read_bytes(out / "rest"), read_bytes(out / "whole"));

  const SearchResult result =
      search_for(bossed_plate(), {AgentKind::kGat, SearchKind::kBeam, 3, 0, out / "whole"});
  EXPECT_TRUE(result.last.exact);
}

TEST(Train, TakesThePapersInputsAndWidth) {
  const testing::Scratch scratch;
  scratch.write("plate.json", cad::sequence_text(bossed_plate()));
  const testing::Outcome run =
      testing::run_dexel({"train", scratch.path(), "-o", scratch / "w", "--grids", "--hidden",
                          "256", "--epochs", "2", "--batch", "1", "--rate", "0.0001"});
  ASSERT_EQ(run.code, 0) << run.err;
  EXPECT_GT(read_weights(scratch / "w").parameters.size(), size_t{708} * 256);
  EXPECT_GT(search_for(bossed_plate(), {.weights = scratch / "w"}).last.iou, 0);
}

}  // namespace
}  // namespace dexel::agent
