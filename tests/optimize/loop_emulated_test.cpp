// The optimisation loops on the emulated GPU: their results, waits and traffic.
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
  for (const char* hot : {"relax elements", "relax stencil", "multiply elements"}) {
    EXPECT_GT(counts.kernels.at(hot).active_share(), 0.9) << hot;
    EXPECT_GT(counts.kernels.at(hot).coalescing(), 0.6) << hot;
  }
}

}  // namespace
}  // namespace dexel::optimize
