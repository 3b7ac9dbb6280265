// The optimisation loops on the emulated GPU: their results, waits and traffic.
#include <numeric>

#include "host/optimize/density_method.h"
#include "host/optimize/paper_method.h"
#include "tests/emulator/emulator.h"
#include "tests/optimize/problems.h"

namespace dexel::optimize {
namespace {

using testing::cpu_device;
using testing::device;

void expect_same_path(const Problem& problem, Settings settings) {
  // The paper's operators amplify a rounding error about a hundredfold in each iteration.
  const int iterations = settings.method == Method::kPaper ? 3 : 5;
  settings.iterations = iterations;
  settings.starts = 1;
  Context on_cpu(cpu_device());
  Context on_gpu(device());
  const Design expected = optimize(on_cpu, problem, settings)[0];
  const Design found = optimize(on_gpu, problem, settings)[0];
  ASSERT_EQ(std::ssize(found.history), iterations);
  for (int i = 0; i < iterations; ++i) {
    EXPECT_NEAR(found.history[i].compliance / expected.history[i].compliance, 1, 1e-5) << i;
  }
  EXPECT_GT(std::abs(expected.history[2].compliance / expected.history[0].compliance - 1), 0.01);
}

TEST(LoopEmulated, PlaneOptimisationsFollowTheCpu) {
  Problem problem = cantilever(16, 8);
  problem.mirrors = 2;
  emulator::reset_counts();
  for (const Method method : {Method::kFitted, Method::kPaper, Method::kDensity}) {
    Settings settings = settings_for(method, 0.5);
    settings.depth = 3;
    settings.filter = Filter::kDensity;
    expect_same_path(problem, settings);
  }
  const emulator::Counts counts = emulator::counts();
  for (const char* call : {"cusparseSpMV", "cusolverDnDpotrf", "cusolverDnDpotrs"}) {
    EXPECT_TRUE(counts.kernels.contains(call)) << call;
  }
}

TEST(LoopEmulated, SolidOptimisationsFollowTheCpu) {
  for (const Method method : {Method::kFitted, Method::kPaper}) {
    Settings settings = settings_for(method, 0.5);
    settings.depth = 2;
    settings.solver = method == Method::kPaper ? SolverKind::kAssembled : SolverKind::kAuto;
    expect_same_path(cantilever(7, 4, 3), settings);
  }
}

TEST(LoopEmulated, NoFieldCrossesTheBusInAnIteration) {
  const Problem problem = mbb(40, 20);
  const std::uint64_t smallest_field = problem.grid.elements();
  Context context(device());
  Structure structure(context, problem);
  DensityMethod method(structure, 0.5, Filter::kSensitivity, 1.5);
  emulator::reset_counts();
  method.step(1e-3);
  emulator::Counts counts = emulator::counts();
  EXPECT_EQ(counts.bytes_to_device, 0U);
  EXPECT_LT(counts.bytes_to_host, smallest_field / 3);

  // A tree's planes go up and their gradients come down, whatever the grid's size.
  const PaperTree paper(problem, 1, Operators::kUnion);
  const SoftTree tree = paper.soft(std::vector(paper.variables(), 0.8), 0);
  emulator::reset_counts();
  respond(structure, tree, kPaperLaw, 1e-2);
  counts = emulator::counts();
  EXPECT_EQ(counts.bytes_to_device,
            12 * sizeof(fem::TreePlane) + 2 * sizeof(fem::TreeLeaf) + sizeof(fem::TreeOperation));
  EXPECT_LT(counts.bytes_to_host, 13 * fem::kTreeGradients * sizeof(double) + smallest_field / 3);
}

TEST(LoopEmulated, ConjugateGradientsWaitOnceInSixIterations) {
  const Problem problem = mbb(40, 20);
  Context context(device());
  Structure structure(context, problem, SolverKind::kMatrixFree);
  const auto stripes = [](Vec3 p) { return std::sin(p.x + 2 * p.y) > 0 ? 1 : 0.1; };
  upload(device(), element_field(problem, stripes), structure.density());
  emulator::reset_counts();
  const int iterations = structure.solve({}, 1e-5).iterations;
  const emulator::Counts counts = emulator::counts();
  ASSERT_GE(iterations, 12);
  // The other three are the factorisation's status and the true residual at each end.
  EXPECT_LE(counts.waits, 3U + divide_up(iterations, 6));
}

/// The kernels that run nine tenths of the warp instructions keep their lanes and sectors in use.
void expect_shaped_for_a_gpu(const std::string& must_be_hot) {
  const emulator::Counts counts = emulator::counts();
  std::multimap<std::uint64_t, std::string, std::greater<>> by_work;
  std::uint64_t total = 0;
  for (const auto& [name, kernel] : counts.kernels) {
    by_work.emplace(kernel.warp_instructions, name);
    total += kernel.warp_instructions;
  }
  std::uint64_t covered = 0;
  bool was_checked = false;
  for (auto kernel = by_work.begin(); 10 * covered < 9 * total; covered += kernel++->first) {
    const std::string& name = kernel->second;
    EXPECT_GE(counts.kernels.at(name).active_share(), 0.75) << name;
    EXPECT_GE(counts.kernels.at(name).coalescing(), 0.5) << name;
    was_checked = was_checked || name == must_be_hot;
  }
  EXPECT_TRUE(was_checked) << must_be_hot;
}

TEST(LoopEmulated, TheSolversHotKernelsAreShapedForAGpu) {
  for (const Problem& problem : {mbb(60, 30), cantilever(32, 8, 6)}) {
    Context context(device());
    Structure structure(context, problem);
    emulator::reset_counts();
    structure.solve({}, 1e-8);
    expect_shaped_for_a_gpu(problem.dimensions() == 2 ? "restrict" : "multiply elements");
  }
}

TEST(LoopEmulated, TheTreesKernelsAreShapedForAGpu) {
  const Problem problem = mbb(60, 30);
  Context context(device());
  Structure structure(context, problem);
  const PaperTree paper(problem, 5, Operators::kFree);
  std::mt19937_64 random(1);
  std::vector<double> variables(paper.variables());
  std::ranges::generate(variables, [&] { return uniform(random); });
  emulator::reset_counts();
  respond(structure, paper.soft(variables, 0), kPaperLaw, 1e-2);
  expect_shaped_for_a_gpu("tree gradients");
}

TEST(LoopEmulated, ADensityUpdateTakesSixteenTrialsAndNoWait) {
  const Problem problem = mbb(16, 8);
  Context context(device());
  Structure structure(context, problem);
  Buffer<float> ones = upload(device(), element_field(problem, [](Vec3) { return 1; }));
  Buffer<float> design = upload(device(), element_field(problem, [](Vec3) { return 0.5; }));
  Buffer<double> unsettled(device(), 1);
  // The multiplier's search must find sensitivities of any size.
  for (const double size : {1e-12, 1.0, 1e7}) {
    Buffer<float> slopes =
        upload(device(), element_field(problem, [&](Vec3 p) { return -size * (9 + p.y); }));
    emulator::reset_counts();
    fem::step_optimality_criteria(device(),
                                  {structure.roles(), slopes, ones, 60, design, unsettled});
    EXPECT_EQ(emulator::counts().waits, 0U);
    EXPECT_EQ(emulator::counts().kernels.at("trial volume").launches, 16U);
    const std::vector<float> moved = download(device(), design);
    EXPECT_NEAR(std::accumulate(moved.begin(), moved.end(), 0.0), 60, 0.1) << size;
  }
}

}  // namespace
}  // namespace dexel::optimize
