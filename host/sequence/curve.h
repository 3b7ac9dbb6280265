// The plane curves of a sketch. Lengths are millimetres and angles radians.
#pragma once

#include <numbers>
#include <string>
#include <variant>
#include <vector>

#include "host/geometry/plane.h"

namespace dexel::cad {

inline constexpr double kFullTurn = 2 * std::numbers::pi;

struct Line {
  Vec2 start;
  Vec2 end;
};

/// A positive sweep runs counter-clockwise. A full turn is a circle.
struct Arc {
  Vec2 center;
  double radius = 0;
  double start_angle = 0;  ///< From the sketch's x axis.
  double sweep = kFullTurn;
};

/// The points center + major_radius cos(a) u + minor_radius sin(a) v, where u lies at `rotation`
/// from the x axis and v a quarter turn further. A full turn is an ellipse.
struct EllipticalArc {
  Vec2 center;
  double major_radius = 0;
  double minor_radius = 0;
  double rotation = 0;
  double start_angle = 0;
  double sweep = kFullTurn;
};

/// A NURBS curve with knots.size() == points.size() + degree + 1.
struct Spline {
  int degree = 3;
  std::vector<Vec2> points;
  std::vector<double> knots;    ///< Repeats written out.
  std::vector<double> weights;  ///< Empty unless the curve is rational.
};

struct Curve {
  std::variant<Line, Arc, EllipticalArc, Spline> geometry;
  std::string id{};  ///< Of the drawn curve that this one is a piece of. May be empty.
};

/// A point and the derivative there, for a parameter that runs from 0 to 1.
struct CurveSample {
  Vec2 point;
  Vec2 derivative;
};

CurveSample sample_curve(const Curve& curve, double t);
Vec2 start_of(const Curve& curve);
Vec2 end_of(const Curve& curve);
bool is_full_turn(double sweep);

Curve reversed(const Curve& curve);
/// `map` may rotate, mirror, shift and scale, but not stretch.
Curve transformed(const Curve& curve, const Affine2& map);

/// Parameters from 0 to 1 that cut the curve into smooth pieces, each turning little.
std::vector<double> smooth_pieces(const Curve& curve);

/// Points along the curve, both ends included, with `density` chords to a smooth piece.
std::vector<Vec2> polyline(const Curve& curve, int density = 4);

/// The same points exactly, as a rational quadratic spline.
Spline to_spline(const EllipticalArc& arc);

/// The same curve with end knots of full multiplicity, so that it ends on its control points.
Spline clamped(const Spline& spline);

/// Throws InputError if the curve has no extent or its spline data do not fit together.
void check_curve(const Curve& curve);

}  // namespace dexel::cad
