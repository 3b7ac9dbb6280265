#include "cuda/fem/krylov.h"
#include "cuda/runtime/launch.h"

namespace dexel::fem::DEXEL_BACKEND {

void restart_krylov(Device& device, KrylovVectors v) {
  const Index size = v.solution.size();
  const auto residual = [=] DEXEL_DEVICE(Index i) {
    const double r = v.force[i] - v.product[i];
    v.residual[i] = r;
    v.single_residual[i] = static_cast<float>(r);
    return r * r;
  };
  sum(device, "true residual", size, residual, v.scalars.subspan(kSquaredResidual, 1));
  const auto square = [=] DEXEL_DEVICE(Index i) { return v.solution[i] * v.solution[i]; };
  sum(device, "solution norm", size, square, v.scalars.subspan(kSquaredSolution, 1));
  const auto energy = [=]
      DEXEL_DEVICE(Index i) { return (v.force[i] + v.residual[i]) * v.solution[i]; };
  sum(device, "compliance", size, energy, v.scalars.subspan(kEnergy, 1));
}

void turn_direction(Device& device, KrylovVectors v, Span<const float> correction, bool first) {
  // β = −(z · Ap) / (p · Ap) holds even though single precision makes the preconditioner vary.
  const Index size = v.solution.size();
  if (!first) {
    const auto overlap = [=] DEXEL_DEVICE(Index i) { return correction[i] * v.product[i]; };
    sum(device, "overlap", size, overlap, v.scalars.subspan(kOverlap, 1));
  }
  for_each(device, "choose turn", 1, [=] DEXEL_DEVICE(Index /*i*/) {
    const bool turns = !first && v.scalars[kCurvature] > 0;
    v.scalars[kFactor] = turns ? -v.scalars[kOverlap] / v.scalars[kCurvature] : 0;
  });
  const auto turn = [=] DEXEL_DEVICE(Index i) {
    v.direction[i] = correction[i] + v.scalars[kFactor] * v.direction[i];
    return v.direction[i] * v.residual[i];
  };
  sum(device, "turn direction", size, turn, v.scalars.subspan(kDescent, 1));
}

void advance_solution(Device& device, KrylovVectors v, double target) {
  const Index size = v.solution.size();
  const auto curvature = [=] DEXEL_DEVICE(Index i) { return v.direction[i] * v.product[i]; };
  sum(device, "curvature", size, curvature, v.scalars.subspan(kCurvature, 1));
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
  sum(device, "advance solution", size, advance, v.scalars.subspan(kSquaredResidual, 1));
}

void widen(Device& device, Span<const float> from, Span<double> to) {
  for_each(device, "widen", from.size(), [=] DEXEL_DEVICE(Index i) { to[i] = from[i]; });
}

void narrow(Device& device, Span<const double> from, Span<float> to) {
  for_each(device, "narrow", from.size(),
           [=] DEXEL_DEVICE(Index i) { to[i] = static_cast<float>(from[i]); });
}

}  // namespace dexel::fem::DEXEL_BACKEND
