// Times the structural solver on the CPU, each time beside its baseline:
//
//   build/bench-optimize operators|threads|scaling
//   OMP_THREAD_LIMIT=1 GLIBC_TUNABLES=glibc.malloc.hugetlb=1 build/bench-optimize cholmod[-design]
//
// Both settings make CHOLMOD faster: its own OpenMP threads fight OpenBLAS's, and the second gives
// it huge pages, which Dexel asks for by itself.
#include <cholmod.h>
#include <fmt/core.h>
#include <sys/resource.h>

#include <chrono>
#include <functional>
#include <map>

#include "cuda/runtime/stopwatch.h"
#include "host/optimize/density_method.h"
#include "host/optimize/soft_tree.h"

namespace dexel::optimize {
namespace {

template <class Work>
double seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return seconds_since(start);
}

Problem mbb_beam(int nx, int ny) {
  Problem problem;
  problem.grid = {nx, ny, 0};
  problem.size = {1000, 500, 1};
  problem.supports = {{{{0, 0, 0}, {0, ny, 0}}, 1}, {{{nx, 0, 0}, {nx, 0, 0}}, 2}};
  problem.cases = {{"", 1, {{{{0, ny, 0}, {0, ny, 0}}, {0, -1, 0}}}}};
  return problem;
}

Problem cantilever(int side) {
  Problem problem;
  problem.grid = {2 * side, side, side};
  problem.size = Vec3{2, 1, 1} * side;
  problem.supports = {{{{0, 0, 0}, {0, side, side}}, 7}};
  problem.cases = {{"", 1, {{{{2 * side, 0, 0}, {2 * side, 0, side}}, {0, -1, 0}}}}};
  return problem;
}

constexpr int kRounds = 3;

struct Timing {
  double seconds = Box::kFar;
  Response response;

  void keep_faster(const Timing& other) { *this = other.seconds < seconds ? other : *this; }
};

/// The best of the rounds, each on a new device so that it pays for its memory.
Timing time_solve(const Problem& problem, const std::vector<float>& density, SolverKind kind,
                  int threads = 0, int rounds = kRounds) {
  Timing timing;
  for (int round = 0; round < rounds; ++round) {
    const auto device = open_device({.kind = DeviceKind::kCpu, .threads = threads});
    Context context(*device);
    timing.seconds = std::min(timing.seconds, seconds_of([&] {
                                Structure structure(context, problem, kind);
                                upload(*device, density, structure.density());
                                timing.response = structure.solve({}, 1e-8);
                              }));
  }
  return timing;
}

/// The MBB beam's stiffness matrix.
cholmod_sparse* assemble_beam(const fem::Grid& grid, const std::vector<float>& density,
                              cholmod_common& common) {
  const Index size = 2 * grid.nodes();
  const auto is_fixed = [&](Index unknown) {
    return unknown % 2 == 0 ? unknown / 2 % (grid.nx + 1) == 0 : unknown / 2 == grid.nx;
  };
  cholmod_triplet* entries =
      cholmod_allocate_triplet(size, size, 36 * grid.elements(), 1, CHOLMOD_REAL, &common);
  const std::vector<double> unit = fem::element_stiffness({});
  for_each_element(grid, [&](int, int, int, Index at) {
    for (int i = 0; i < 64; ++i) {
      const Index row = 2 * (at + grid.corner(i / 16)) + i / 2 % 2;
      const Index column = 2 * (at + grid.corner(i / 4 % 4)) + i % 2;
      if (row == column || (row < column && !is_fixed(row) && !is_fixed(column))) {
        static_cast<int*>(entries->i)[entries->nnz] = static_cast<int>(row);
        static_cast<int*>(entries->j)[entries->nnz] = static_cast<int>(column);
        static_cast<double*>(entries->x)[entries->nnz++] = unit[i] * (density[at] > 0 ? 1 : 1e-9);
      }
    }
  });
  cholmod_sparse* matrix = cholmod_triplet_to_sparse(entries, 0, &common);
  cholmod_free_triplet(&entries, &common);
  return matrix;
}

/// Appends the unknowns of a box of nodes in the order of nested dissection.
void dissect(const fem::Grid& grid, NodeRange box, std::vector<int>& order) {
  if (box.count() > 8) {
    const int axis = box.last[0] - box.first[0] >= box.last[1] - box.first[1] ? 0 : 1;
    const int middle = (box.first[axis] + box.last[axis]) / 2;
    NodeRange before = box;
    NodeRange after = box;
    before.last[axis] = middle - 1;
    after.first[axis] = middle + 1;
    dissect(grid, before, order);
    dissect(grid, after, order);
    box.first[axis] = box.last[axis] = middle;
  }
  box.for_each(grid, [&](Index node) {
    order.insert(order.end(), {static_cast<int>(2 * node), static_cast<int>(2 * node + 1)});
  });
}

/// Analysing, factoring and solving, with AMD's ordering or the one given. Assembly is not counted.
Timing time_cholmod(const fem::Grid& grid, const std::vector<float>& density, int* order) {
  cholmod_common common;
  cholmod_start(&common);
  common.nmethods = 1;
  common.method[0].ordering = order == nullptr ? CHOLMOD_AMD : CHOLMOD_GIVEN;
  cholmod_sparse* matrix = assemble_beam(grid, density, common);
  cholmod_dense* force = cholmod_zeros(matrix->nrow, 1, CHOLMOD_REAL, &common);
  const Index loaded = 2 * grid.at(0, grid.ny, 0) + 1;
  static_cast<double*>(force->x)[loaded] = -1;
  Timing timing;
  cholmod_factor* factor = nullptr;
  cholmod_dense* displacement = nullptr;
  timing.seconds = seconds_of([&] {
    factor = cholmod_analyze_p(matrix, order, nullptr, 0, &common);
    cholmod_factorize(matrix, factor, &common);
    displacement = cholmod_solve(CHOLMOD_A, factor, force, &common);
  });
  timing.response.compliance = -static_cast<double*>(displacement->x)[loaded];
  cholmod_free_dense(&displacement, &common);
  cholmod_free_factor(&factor, &common);
  cholmod_free_dense(&force, &common);
  cholmod_free_sparse(&matrix, &common);
  cholmod_finish(&common);
  return timing;
}

std::vector<float> density_of(Context& context, const Problem& problem, const Tree& tree) {
  Structure structure(context, problem);
  project_crisp(structure, tree);
  return download(context.device(), structure.density());
}

/// A crisp design that is optimised on a coarser grid.
Tree beam_design(Context& context) {
  Settings settings;
  settings.starts = 1;
  settings.volume_fractions = {0.5};
  return optimize(context, mbb_beam(140, 70), settings)[0].tree;
}

bool against_cholmod(Context& context, const Tree& shape) {
  constexpr double kTarget = 20;
  const Problem problem = mbb_beam(1000, 500);
  const std::vector<float> density = density_of(context, problem, shape);
  std::vector<int> order;
  dissect(problem.grid, {{}, {problem.grid.nx, problem.grid.ny, 0}}, order);
  // The three take turns, so that a slow spell of a shared machine falls on all of them.
  Timing ours;
  Timing amd;
  Timing dissected;
  for (int round = 0; round < kRounds; ++round) {
    ours.keep_faster(time_solve(problem, density, SolverKind::kMatrixFree, 0, 1));
    amd.keep_faster(time_cholmod(problem.grid, density, nullptr));
    dissected.keep_faster(time_cholmod(problem.grid, density, order.data()));
  }
  fmt::print(
      "1000x500: {:.3f} s, {} iterations, J = {:.6f}\n"
      "CHOLMOD with AMD: {:.2f} s, J = {:.6f}, {:.1f} times as long (target {})\n"
      "CHOLMOD given the grid's nested dissection: {:.2f} s, {:.1f} times as long\n",
      ours.seconds, ours.response.iterations, ours.response.compliance, amd.seconds,
      amd.response.compliance, amd.seconds / ours.seconds, kTarget, dissected.seconds,
      dissected.seconds / ours.seconds);
  const auto agrees = [&](const Timing& theirs) {
    return std::abs(ours.response.compliance / theirs.response.compliance - 1) < 1e-6;
  };
  return amd.seconds >= kTarget * ours.seconds && agrees(amd) && agrees(dissected);
}

bool solve_solid(Context& context) {
  return against_cholmod(context, Tree::everything());
}

bool solve_design(Context& context) {
  return against_cholmod(context, beam_design(context));
}

double time_density_iteration(int side, int threads) {
  constexpr int kIterations = 3;
  const auto device = open_device({.kind = DeviceKind::kCpu, .threads = threads});
  Context context(*device);
  Structure structure(context, cantilever(side));
  DensityMethod method(structure, 0.3, Filter::kDensity, 2);
  return seconds_of([&] {
           for (int i = 0; i < kIterations; ++i) {
             method.step(1e-6);
           }
         }) /
         kIterations;
}

/// The runs alternate, so that a slow spell of a shared machine falls on both.
bool compare_threads(Context& context) {
  constexpr double kTarget = 1.7;
  const Problem beam = mbb_beam(1000, 500);
  const std::vector<float> design = density_of(context, beam, beam_design(context));
  const std::map<std::string, std::function<double(int)>> workloads = {
      {"1000x500 design, a solve",
       [&](int threads) {
         return time_solve(beam, design, SolverKind::kAuto, threads, 1).seconds;
       }},
      {"40x20x20, a density iteration", [](int n) { return time_density_iteration(20, n); }},
      {"64x32x32, a density iteration", [](int n) { return time_density_iteration(32, n); }}};
  bool holds = true;
  for (const auto& [name, time] : workloads) {
    std::array<double, 2> best = {Box::kFar, Box::kFar};
    for (int run = 0; run < 14; ++run) {
      best[run % 2] = std::min(best[run % 2], time(1 + run % 2));
    }
    fmt::print("{}: {:.4f} s on one thread, {:.4f} s on two, {:.2f} times faster (target {})\n",
               name, best[0], best[1], best[0] / best[1], kTarget);
    holds = holds && best[0] >= kTarget * best[1];
  }
  return holds;
}

bool compare_operators(Context& /*context*/) {
  bool holds = true;
  for (const Problem& problem : {mbb_beam(1000, 500), cantilever(32)}) {
    const Timing free = time_solve(problem, {}, SolverKind::kMatrixFree);
    const Timing assembled = time_solve(problem, {}, SolverKind::kAssembled);
    fmt::print("{}D, {} elements: matrix-free {:.3f} s, assembled {:.3f} s\n", problem.dimensions(),
               problem.grid.elements(), free.seconds, assembled.seconds);
    holds = holds && free.seconds < assembled.seconds;
  }
  return holds;
}

bool measure_scaling(Context& context) {
  constexpr int kIterations = 5;
  std::vector<double> per_element;
  for (const int side : {46, 100}) {
    Structure structure(context, cantilever(side));
    DensityMethod method(structure, 0.3, Filter::kDensity, 2);
    const double seconds = seconds_of([&] {
      for (int i = 0; i < kIterations; ++i) {
        method.step(1e-6);
      }
    });
    const Index elements = structure.problem().grid.elements();
    per_element.push_back(seconds / static_cast<double>(elements));
    fmt::print("{} elements: {:.3f} s an iteration\n", elements, seconds / kIterations);
  }
  rusage usage = {};
  getrusage(RUSAGE_SELF, &usage);
  const double gigabytes = 1024e-9 * static_cast<double>(usage.ru_maxrss);
  const double growth = 10 * per_element[1] / per_element[0];
  fmt::print(
      "ten times the elements take {:.1f} times as long (target 13), in {:.2f} GB (target 2)\n",
      growth, gigabytes);
  return growth <= 13 && gigabytes < 2;
}

}  // namespace
}  // namespace dexel::optimize

int main(int count, char** arguments) {
  using namespace dexel;
  const std::map<std::string, bool (*)(Context&)> benchmarks = {
      {"cholmod", optimize::solve_solid},
      {"cholmod-design", optimize::solve_design},
      {"operators", optimize::compare_operators},
      {"threads", optimize::compare_threads},
      {"scaling", optimize::measure_scaling}};
  if (count != 2 || !benchmarks.contains(arguments[1])) {
    fmt::print(stderr, "usage: bench-optimize cholmod|cholmod-design|operators|threads|scaling\n");
    return 2;
  }
  const auto device = open_device({.kind = DeviceKind::kCpu});
  Context context(*device);
  return benchmarks.at(arguments[1])(context) ? 0 : 1;
}
