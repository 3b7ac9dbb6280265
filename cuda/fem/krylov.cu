#include <numeric>

#include "cuda/fem/krylov.h"
#include "cuda/fem/waves.h"
#include "cuda/runtime/launch.h"

namespace dexel::fem::DEXEL_BACKEND {
namespace {

/// sum() over the unknowns, into one of the scalars.
template <class Term>
void sum_unknowns(Device& device, const char* name, KrylovVectors v, Term term, KrylovScalar into) {
#ifdef __CUDACC__
  sum(device, name, v.solution.size(), term, v.scalars.subspan(into, 1));
#else
  // A thread takes all the components of its nodes, as it does in the products, so that the vectors
  // stay in its own cache.
  constexpr Index kRun = 1024;
  const Index stride = v.solution.size() / v.components;
  const Index runs = divide_up(stride, kRun);
  device.launch(name, v.solution.size(), [&] {
    std::vector<double> partial(runs);
    run_in_waves(device, {.items = runs, .grain = 4}, [&](Stretch stretch) {
      for (Index first = 0; first < v.solution.size(); first += stride) {
        for (Index run = stretch.begin; run < stretch.end; ++run) {
          partial[run] +=
              add_terms(term, first + run * kRun, first + min(stride, (run + 1) * kRun));
        }
      }
    });
    v.scalars[into] = std::accumulate(partial.begin(), partial.end(), 0.0);
  });
#endif
}

}  // namespace

void restart_krylov(Device& device, KrylovVectors v) {
  const auto residual = [=] DEXEL_DEVICE(Index i) {
    const double r = v.force[i] - v.product[i];
    v.residual[i] = r;
    v.single_residual[i] = static_cast<float>(r);
    return r * r;
  };
  sum_unknowns(device, "true residual", v, residual, kSquaredResidual);
  const auto square = [=] DEXEL_DEVICE(Index i) { return v.solution[i] * v.solution[i]; };
  sum_unknowns(device, "solution norm", v, square, kSquaredSolution);
  const auto energy = [=]
      DEXEL_DEVICE(Index i) { return (v.force[i] + v.residual[i]) * v.solution[i]; };
  sum_unknowns(device, "compliance", v, energy, kEnergy);
}

void turn_direction(Device& device, KrylovVectors v, Span<const float> correction, bool first) {
  // β = −(z · Ap) / (p · Ap) holds even though single precision makes the preconditioner vary.
  if (!first) {
    const auto overlap = [=] DEXEL_DEVICE(Index i) { return correction[i] * v.product[i]; };
    sum_unknowns(device, "overlap", v, overlap, kOverlap);
  }
  for_each(device, "choose turn", 1, [=] DEXEL_DEVICE(Index /*i*/) {
    const bool turns = !first && v.scalars[kCurvature] > 0;
    v.scalars[kFactor] = turns ? -v.scalars[kOverlap] / v.scalars[kCurvature] : 0;
  });
  const auto turn = [=] DEXEL_DEVICE(Index i) {
    v.direction[i] = correction[i] + v.scalars[kFactor] * v.direction[i];
    return v.direction[i] * v.residual[i];
  };
  sum_unknowns(device, "turn direction", v, turn, kDescent);
}

void advance_solution(Device& device, KrylovVectors v, double target) {
  const auto curvature = [=] DEXEL_DEVICE(Index i) { return v.direction[i] * v.product[i]; };
  sum_unknowns(device, "curvature", v, curvature, kCurvature);
  for_each(device, "choose step", 1, [=] DEXEL_DEVICE(Index /*i*/) {
    const bool moves = v.scalars[kSquaredResidual] > target && v.scalars[kCurvature] > 0;
    v.scalars[kFactor] = moves ? v.scalars[kDescent] / v.scalars[kCurvature] : 0;
    v.scalars[kSteps] += moves ? 1 : 0;
  });
  const auto advance = [=] DEXEL_DEVICE(Index i) {
    const double step = v.scalars[kFactor];
    const double r = v.residual[i] - step * v.product[i];
    v.solution[i] += step * v.direction[i];
    v.residual[i] = r;
    v.single_residual[i] = static_cast<float>(r);
    return r * r;
  };
  sum_unknowns(device, "advance solution", v, advance, kSquaredResidual);
}

}  // namespace dexel::fem::DEXEL_BACKEND
