// The solver, the tree's kernels and MMA, against answers from elsewhere.
#include "host/optimize/analysis.h"
#include "host/optimize/density_method.h"
#include "host/optimize/face_moves.h"
#include "host/optimize/paper_method.h"
#include "host/optimize/rounding.h"
#include "tests/optimize/problems.h"

namespace dexel::optimize {
namespace {

using testing::cpu_device;
using testing::device;

Response solve_with(Device& on, const Problem& problem, const std::vector<float>& density,
                    SolverKind kind, double tolerance = 1e-8) {
  Context context(on);
  Structure structure(context, problem, kind);
  upload(on, density, structure.density());
  return structure.solve({}, tolerance);
}

TEST(Solver, BothOperatorsGiveTheKnownCompliances) {
  const std::vector<std::tuple<Problem, double, double>> cases = {
      {mbb(60, 30), 1, 48.98871377},
      {mbb(60, 30), 0.5, 391.9097074},
      {mbb(60, 30, {{1, 0, 0}}), 1, 47.23033885},
      {mbb(60, 30, {{1, 0, 0}}), 0.5, 377.8427081},
      {mbb(60, 20), 1, 125.8777635},
      {mbb(60, 20), 0.5, 1007.022101},
      {mbb(300, 150), 1, 54.504844},
      {mbb(1000, 500), 1, 58.616207},
      {cantilever(100, 50), 1, 39.89211684},
      {cantilever(100, 50), 0.5, 319.1369325},
      {cantilever(32, 16, 16), 1, 771.8071538}};
  for (const auto& [problem, density, expected] : cases) {
    for (const SolverKind kind : {SolverKind::kMatrixFree, SolverKind::kAssembled}) {
      const auto field = element_field(problem, [value = density](Vec3) { return value; });
      const Response response = solve_with(cpu_device(), problem, field, kind);
      EXPECT_NEAR(response.compliance / expected, 1, 1e-6);
      EXPECT_LE(response.residual, 1e-8);
      EXPECT_LE(response.iterations, 14) << expected;
    }
  }
}

TEST(Solver, IterationsDoNotDependOnTheUnits) {
  const Problem unit = mbb(60, 30);
  Problem steel = unit;
  steel.young = 2e11;
  steel.size = {0.06, 0.03, 0.002};
  steel.cases[0].loads[0].force.y = -3e4;
  const Response first = solve_with(cpu_device(), unit, {}, SolverKind::kAuto);
  const Response second = solve_with(cpu_device(), steel, {}, SolverKind::kAuto);
  EXPECT_EQ(first.iterations, second.iterations);
  EXPECT_NEAR(second.compliance / first.compliance / (9e8 / 2e11 / 0.002), 1, 1e-10);
}

TEST(Solver, ASlenderBeamBendsAsBeamTheorySays) {
  // Bilinear elements lock a little: with eight through the depth they are 0.7% too stiff.
  const Response response = solve_with(cpu_device(), cantilever(1601, 8), {}, SolverKind::kAuto);
  EXPECT_NEAR(response.compliance / (4 * std::pow(1601.0 / 8, 3)), 0.993, 0.003);
  EXPECT_LT(response.iterations, 150);
}

/// Odd sizes, oblong elements, scattered supports and a contrast of 1e6.
Problem ragged_problem(std::mt19937_64& random, bool is_solid, int most) {
  const auto below = [&](int count) { return static_cast<int>(random() % count); };
  Problem problem = cantilever(1 + below(most), 1 + below(most), is_solid ? 1 + below(most) : 0);
  problem.size.y *= 0.5 + uniform(random);
  problem.poisson = 0.45 * uniform(random);
  const fem::Grid grid = problem.grid;
  for (int i = 0; i < 3; ++i) {
    const std::array<int, 3> node = {below(grid.nx), below(grid.ny + 1), below(grid.nz + 1)};
    problem.supports.push_back({{node, node}, 1 + below(is_solid ? 7 : 3)});
  }
  return problem;
}

void expect_agreement_with_factoring(Device& on, int rounds, int most_2d, int most_3d) {
  std::mt19937_64 random(5);
  for (int round = 0; round < rounds; ++round) {
    const Problem problem =
        ragged_problem(random, round % 2 == 1, round % 2 == 1 ? most_3d : most_2d);
    const auto density = element_field(
        problem, [&](Vec3) { return std::pow(0.01, uniform(random) * uniform(random)); });
    const double expected =
        solve_with(cpu_device(), problem, density, SolverKind::kDirect).compliance;
    const SolverKind kind = round % 4 < 2 ? SolverKind::kAssembled : SolverKind::kMatrixFree;
    const Response response = solve_with(on, problem, density, kind, 1e-6);
    EXPECT_NEAR(response.compliance / expected, 1, 1e-7) << "round " << round;
    EXPECT_LT(response.iterations, 250) << "round " << round;
  }
}

TEST(Solver, AgreesWithAFactorisationOnRaggedProblems) {
  expect_agreement_with_factoring(cpu_device(), 40, 45, 11);
}

TEST(SolverKernel, AgreesWithAFactorisationOnRaggedProblems) {
  expect_agreement_with_factoring(device(), 4, 9, 4);
}

TEST(SolverKernel, HierarchiesOfSeveralLevelsConvergeQuickly) {
  for (const Problem& problem : {mbb(53, 11), cantilever(15, 6, 5)}) {
    const Response response = solve_with(device(), problem, {}, SolverKind::kMatrixFree, 1e-4);
    const Response expected = solve_with(cpu_device(), problem, {}, SolverKind::kDirect);
    EXPECT_NEAR(response.compliance / expected.compliance, 1, 1e-7);
    EXPECT_LE(response.iterations, 9);
  }
}

TEST(SolverKernel, ABarInTensionHasTheTextbookStress) {
  for (const int nz : {0, 1}) {
    Problem bar = block(4, 1, nz);
    bar.size = {20, 4, 3};
    bar.young = 70000;
    bar.supports = {
        {{{0, 0, 0}, {0, 1, nz}}, 1}, {{{0, 0, 0}, {0, 0, nz}}, 2}, {{{}, {0, 1, 0}}, 4 * nz}};
    bar.cases = {{"pull", 2, {{{{4, 0, 0}, {4, 1, nz}}, {600, 0, 0}}}},
                 {"push", 1, {{{{4, 0, 0}, {4, 1, nz}}, {-120, 0, 0}}}}};
    Context context(device());
    const Analysis analysis = analyze(context, bar, {});
    const double stretch = 50.0 / 70000 * 20;
    EXPECT_NEAR(analysis.max_stress_mpa, 50, 1e-3);
    EXPECT_NEAR(analysis.displacements[0][4], stretch, 1e-7);
    EXPECT_NEAR(analysis.response.compliance, 2 * 600 * stretch + 120 * stretch / 5, 1e-5);
  }
}

TEST(SolverKernel, TheLargestDisplacementIsThatOfTheSolid) {
  // The void past the load turns with the beam's end, and so moves farther than any of the solid.
  Problem problem = cantilever(12, 2);
  problem.cases[0].loads[0].nodes = {{6, 1, 0}, {6, 1, 0}};
  Context context(device());
  const Analysis analysis =
      analyze(context, problem, element_field(problem, [](Vec3 p) { return p.x < 6 ? 1 : 0; }));
  const auto moved = [&](int x) {
    const std::vector<float>& field = analysis.displacements[0];
    return std::hypot(field[x], field[x + problem.grid.stride()]);
  };
  EXPECT_NEAR(analysis.max_displacement_mm / moved(6), 1, 1e-6);
  EXPECT_GT(moved(12), 1.5 * moved(6));
}

TEST(Solver, GreyElementsJoinALoadToItsSupport) {
  const Problem problem = cantilever(12, 2);
  const auto compliance_at = [&](double density) {
    Context context(cpu_device());
    const Analysis analysis =
        analyze(context, problem, element_field(problem, [&](Vec3) { return density; }));
    EXPECT_EQ(context.warnings(), std::vector<std::string>());
    return analysis.response.compliance;
  };
  EXPECT_GT(compliance_at(0.4), 2 * compliance_at(1));
}

/// The paper's equations 3 to 6, one at a time and in double precision.
double published_density(const SoftTree& tree, Vec3 point) {
  const auto threshold = [beta = tree.threshold](double x) {
    return (std::tanh(beta / 2) + std::tanh(beta * (x - 0.5))) / (2 * std::tanh(beta / 2));
  };
  std::vector<double> values;
  for (const fem::TreeLeaf& leaf : tree.leaves) {
    double total = 0;
    for (const fem::TreePlane& plane :
         std::span(tree.planes).subspan(leaf.first_plane, leaf.planes)) {
      double distance = -plane.offset;
      for (int axis = 0; axis < 3; ++axis) {
        distance += plane.normal[axis] * (point[axis] - leaf.origin[axis]);
      }
      total += std::exp(tree.sharpness * distance);
    }
    const double distance = std::log(total) / tree.sharpness;
    values.push_back(threshold(1 / (1 + std::exp(tree.sharpness * distance))));
  }
  for (const auto& [left, right, a, b, c] : tree.operations) {
    values.push_back(a * values[left] + b * values[right] + c * values[left] * values[right]);
  }
  return threshold(values.back());
}

std::vector<double> random_variables(size_t count, std::uint64_t seed, double low, double high) {
  std::mt19937_64 random(seed);
  std::vector<double> x(count);
  std::ranges::generate(x, [&] { return low + (high - low) * uniform(random); });
  return x;
}

TEST(TreeKernel, DensitiesFollowThePublishedEquations) {
  for (const Problem& problem : {mbb(37, 19), cantilever(9, 7, 6)}) {
    Context context(device());
    Structure structure(context, problem);
    const PaperTree paper(problem, 3, Operators::kDifference);
    const SoftTree tree = paper.soft(random_variables(paper.variables(), 4, 0, 1), 3);
    project(structure, tree);
    const std::vector<float> found = download(device(), structure.density());
    const auto expected =
        element_field(problem, [&](Vec3 p) { return published_density(tree, p); });
    EXPECT_GT(std::ranges::max(expected), 0.5);
    for (size_t i = 0; i < found.size(); ++i) {
      ASSERT_NEAR(found[i], expected[i], 2e-5) << i;
    }
  }
}

/// Compares each variable's two slopes with central differences.
template <class Soften, class PullBack>
void expect_true_gradients(Structure& structure, const std::vector<double>& x, double step,
                           Soften soft, PullBack pull_back) {
  const auto at = [&](const std::vector<double>& z) {
    return respond(structure, soft(z), kPaperLaw, 1e-9);
  };
  const TreeResponse here = at(x);
  const std::vector<double> by_compliance = pull_back(here.compliance_gradient);
  const std::vector<double> by_volume = pull_back(here.volume_gradient);
  const auto size = [](double value) { return std::abs(value); };
  const double compliance_scale = size(std::ranges::max(by_compliance, {}, size));
  const double volume_scale = size(std::ranges::max(by_volume, {}, size));
  ASSERT_GT(volume_scale, 0.01);
  for (size_t i = 0; i < x.size(); ++i) {
    std::vector<double> moved = x;
    moved[i] = x[i] + step;
    const TreeResponse above = at(moved);
    moved[i] = x[i] - step;
    const TreeResponse below = at(moved);
    EXPECT_NEAR((above.compliance - below.compliance) / (2 * step), by_compliance[i],
                3e-3 * compliance_scale)
        << i;
    EXPECT_NEAR((above.volume_fraction - below.volume_fraction) / (2 * step), by_volume[i],
                3e-3 * volume_scale)
        << i;
  }
}

/// With two load cases, a mirror, regions and real units.
Problem elaborate(Problem problem) {
  problem.size = problem.size * 2.5;
  problem.young = 210;
  problem.cases.push_back(problem.cases[0]);
  problem.cases[1].weight = 3;
  problem.cases[1].loads[0].force = {5, 1, 0};
  problem.mirrors = 2;
  add_region(problem, {true, {{0, 0, 0}, {5, 5, 5}}, nullptr, ""});
  add_region(problem, {false, {{10, 0, 0}, {15, 2.5, 5}}, nullptr, ""});
  return problem;
}

TEST(Gradients, ThePapersTreeMatchesFiniteDifferences) {
  for (const Problem& problem : {mbb(140, 30), elaborate(cantilever(12, 10, 6))}) {
    Context context(cpu_device());
    Structure structure(context, problem);
    const PaperTree paper(problem, 2, Operators::kFree);
    std::vector<double> z = random_variables(paper.variables(), 2, 0.3, 1);
    // Near zero the operations are evenly mixed, so each has a gradient.
    std::ranges::copy(random_variables(12, 3, 0, 0.005), z.end() - 12);
    expect_true_gradients(
        structure, z, 1e-4, [&](const auto& moved) { return paper.soft(moved, 1); },
        [&](const TreeGradient& gradient) { return paper.pull_back(z, 1, gradient); });
  }
}

TEST(Gradients, FaceMovesMatchFiniteDifferences) {
  for (const Problem& problem : {elaborate(cantilever(30, 20)), cantilever(12, 10, 6)}) {
    Context context(cpu_device());
    Structure structure(context, problem);
    const PaperTree paper(problem, 2, Operators::kUnion);
    const Tree holes = paper.crisp(random_variables(paper.variables(), 7, 0.1, 0.6));
    const FaceMoves moves(trimmed(Tree::of(Operation::kDifference, {Tree::everything(), holes}),
                                  primitive_bounds(problem)),
                          problem);
    const std::vector<double> x = random_variables(moves.variables(), 8, 0.48, 0.52);
    const auto soft = [&](const auto& moved) {
      return soften(moves.tree(moved), problem, 3 / problem.pitch());
    };
    expect_true_gradients(structure, x, 3e-4, soft, [&](const TreeGradient& gradient) {
      return moves.pull_back(x, soft(x), gradient);
    });
  }
}

TEST(Mma, SolvesSvanbergsCantilever) {
  // Least Σx with Σ cᵢ / xᵢ³ ≤ 1. Lagrange's condition makes xᵢ proportional to cᵢ^¼.
  const std::array<double, 5> c = {61, 37, 19, 7, 1};
  MmaState state = start_mma(std::vector(5, 0.5));
  for (int step = 0; step < 100; ++step) {
    std::vector<double> slopes;
    double excess = -1;
    for (size_t i = 0; i < 5; ++i) {
      excess += c[i] / std::pow(10 * state.x[i], 3);
      slopes.push_back(-30 * c[i] / std::pow(10 * state.x[i], 4));
    }
    step_mma(state, std::vector(5, 10.0), excess, slopes, 0.05);
  }
  double roots = 0;
  for (const double value : c) {
    roots += std::pow(value, 0.25);
  }
  for (size_t i = 0; i < 5; ++i) {
    EXPECT_NEAR(10 * state.x[i], std::pow(c[i], 0.25) * std::cbrt(roots), 0.01);
  }
}

TEST(DensityMethod, GivesTheClassicCompliances) {
  for (const auto& [filter, expected] :
       {std::pair{Filter::kSensitivity, 216.81}, std::pair{Filter::kDensity, 233.71}}) {
    Context context(cpu_device());
    Settings settings = settings_for(Method::kDensity, 0.5);
    settings.filter = filter;
    settings.radius = 2.4;
    const Design design = optimize(context, mbb(60, 20), settings)[0];
    EXPECT_NEAR(design.history.back().compliance, expected, 0.01);
    EXPECT_NEAR(finish(context, mbb(60, 20), design, 0.5).analysis.response.compliance, 190.8, 0.2);
  }
}

TEST(PaperMethod, TheBestOfSeveralStartsIsNearThePublishedFigure) {
  Context context(cpu_device());
  Settings settings = settings_for(Method::kPaper, 0.5);
  settings.depth = 4;
  settings.starts = 12;
  const Design design = optimize(context, mbb(60, 30, {{1, 0, 0}}), settings)[0];
  EXPECT_LT(design.history.back().compliance, 90);
  EXPECT_NEAR(design.history.back().volume_fraction, 0.5, 0.005);
  EXPECT_EQ(design.score, std::ranges::min(design.start_scores));
}

}  // namespace
}  // namespace dexel::optimize
