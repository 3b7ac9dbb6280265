// Sine, cosine and angle from plain arithmetic. The maths libraries of the two devices round
// differently, and layers have to be the same on both.
#pragma once

#include <cmath>

#include "cuda/runtime/span.h"

namespace dexel::raster {

inline constexpr double kPi = 3.14159265358979323846;

struct SineCosine {
  double sine;
  double cosine;
};

/// To about 1e-9.
DEXEL_HOST_DEVICE inline SineCosine sine_cosine(double angle) {
  const double quarters = rint(angle * (2 / kPi));
  const double x = angle - quarters * (kPi / 2);
  const double s = x * x;
  const double sine =
      x * (1 + s * (-1.0 / 6 + s * (1.0 / 120 + s * (-1.0 / 5040 + s * (1.0 / 362880)))));
  const double cosine =
      1 + s * (-0.5 + s * (1.0 / 24 + s * (-1.0 / 720 + s * (1.0 / 40320 + s * (-1.0 / 3628800)))));
  const auto quarter = static_cast<std::int64_t>(quarters);
  const SineCosine turned =
      (quarter & 1) != 0 ? SineCosine{cosine, -sine} : SineCosine{sine, cosine};
  return (quarter & 2) != 0 ? SineCosine{-turned.sine, -turned.cosine} : turned;
}

/// The angle in [-pi, pi] of the unit vector (x, y), to about 1e-8.
DEXEL_HOST_DEVICE inline double angle_of(double x, double y) {
  // The tangent of half the angle in the right half plane, then of a quarter of it.
  const double half = y / (1 + fabs(x));
  const double t = half / (1 + sqrt(1 + half * half));
  double series = 0;
  for (int power = 17; power > 0; power -= 2) {
    series = 1.0 / power - t * t * series;
  }
  const double angle = 4 * t * series;
  return x >= 0 ? angle : copysign(kPi, y) - angle;
}

}  // namespace dexel::raster
