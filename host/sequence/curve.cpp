#include "host/sequence/curve.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "include/dexel/error.h"

namespace dexel::cad {
namespace {

constexpr int kMaxDegree = 25;  // OpenCASCADE's limit.

Vec2 unit_at(double angle) {
  return {std::cos(angle), std::sin(angle)};
}

/// A control point multiplied by its weight, in which form a NURBS curve is polynomial.
struct Weighted {
  Vec2 point;
  double weight = 1;
};

Weighted weighted(const Spline& spline, size_t index) {
  const double weight = spline.weights.empty() ? 1 : spline.weights[index];
  return {spline.points[index] * weight, weight};
}

Weighted blend(const Weighted& a, const Weighted& b, double share) {
  return {a.point + (b.point - a.point) * share, a.weight + (b.weight - a.weight) * share};
}

double first_knot(const Spline& spline) {
  return spline.knots[spline.degree];
}
double last_knot(const Spline& spline) {
  return spline.knots[spline.points.size()];
}

/// The knot span of non-zero length that holds `u`.
size_t span_of(const Spline& spline, double u) {
  const auto first = spline.knots.begin() + spline.degree;
  const auto last = spline.knots.begin() + std::ssize(spline.points);
  const auto after = u < *last ? std::upper_bound(first, last, u)  //
                               : std::lower_bound(first, last, *last);
  return static_cast<size_t>(after - spline.knots.begin()) - 1;
}

CurveSample sample(const Line& line, double t) {
  return {line.start * (1 - t) + line.end * t, line.end - line.start};
}

CurveSample sample(const Arc& arc, double t) {
  const Vec2 radial = unit_at(arc.start_angle + t * arc.sweep) * arc.radius;
  return {arc.center + radial, Vec2{-radial.y, radial.x} * arc.sweep};
}

CurveSample sample(const EllipticalArc& arc, double t) {
  const Vec2 axis = unit_at(arc.rotation);
  const Vec2 major = axis * arc.major_radius;
  const Vec2 minor = Vec2{-axis.y, axis.x} * arc.minor_radius;
  const Vec2 phase = unit_at(arc.start_angle + t * arc.sweep);
  return {arc.center + major * phase.x + minor * phase.y,
          (minor * phase.x - major * phase.y) * arc.sweep};
}

// De Boor's algorithm. The two points of its last step span the tangent.
CurveSample sample(const Spline& spline, double t) {
  const auto degree = static_cast<size_t>(spline.degree);
  const double range = last_knot(spline) - first_knot(spline);
  const double u = t < 1 ? first_knot(spline) + t * range : last_knot(spline);
  const size_t base = span_of(spline, u) - degree;
  std::array<Weighted, kMaxDegree + 1> row;
  for (size_t j = 0; j <= degree; ++j) {
    row[j] = weighted(spline, base + j);
  }
  Weighted slope;
  for (size_t level = 1; level <= degree; ++level) {
    for (size_t j = degree; j >= level; --j) {
      const double low = spline.knots[base + j];
      const double width = spline.knots[base + j + degree + 1 - level] - low;
      const double scale = spline.degree * range / width;
      slope = {(row[j].point - row[j - 1].point) * scale,
               (row[j].weight - row[j - 1].weight) * scale};
      row[j] = blend(row[j - 1], row[j], (u - low) / width);
    }
  }
  const double inverse = 1 / row[degree].weight;
  const Vec2 point = row[degree].point * inverse;
  return {point, (slope.point - point * slope.weight) * inverse};
}

void reverse(Line& line) {
  std::swap(line.start, line.end);
}

template <class Conic>
void reverse(Conic& arc) {
  arc.start_angle += arc.sweep;
  arc.sweep = -arc.sweep;
}

void reverse(Spline& spline) {
  const double sum = spline.knots.front() + spline.knots.back();
  std::ranges::reverse(spline.points);
  std::ranges::reverse(spline.weights);
  std::ranges::reverse(spline.knots);
  for (double& knot : spline.knots) {
    knot = sum - knot;
  }
}

double turn_of(const Affine2& map) {
  return std::atan2(map.x_axis.y, map.x_axis.x);
}
double sense_of(const Affine2& map) {
  return cross(map.x_axis, map.y_axis) < 0 ? -1 : 1;
}

void transform(Line& line, const Affine2& map) {
  line = {map(line.start), map(line.end)};
}

void transform(Arc& arc, const Affine2& map) {
  arc = {map(arc.center), arc.radius * length(map.x_axis),
         turn_of(map) + sense_of(map) * arc.start_angle, sense_of(map) * arc.sweep};
}

void transform(EllipticalArc& arc, const Affine2& map) {
  arc = {map(arc.center),
         arc.major_radius * length(map.x_axis),
         arc.minor_radius * length(map.x_axis),
         turn_of(map) + sense_of(map) * arc.rotation,
         sense_of(map) * arc.start_angle,
         sense_of(map) * arc.sweep};
}

void transform(Spline& spline, const Affine2& map) {
  for (Vec2& point : spline.points) {
    point = map(point);
  }
}

/// Boehm's knot insertion at the curve's start, until a control point lies on it.
void clamp_start(Spline& spline) {
  const auto degree = static_cast<size_t>(spline.degree);
  const double u = first_knot(spline);
  const size_t base = span_of(spline, u) - degree;
  if (base == 0 && spline.knots.front() == u) {
    return;
  }
  std::vector<Weighted> row;
  for (size_t j = base; j < spline.points.size(); ++j) {
    row.push_back(weighted(spline, j));
  }
  for (size_t level = 1; level <= degree; ++level) {
    for (size_t j = 0; j + level <= degree; ++j) {
      const double low = spline.knots[base + j + level];
      row[j] = blend(row[j], row[j + 1], (u - low) / (spline.knots[base + j + degree + 1] - low));
    }
  }
  spline.knots.erase(spline.knots.begin(), spline.knots.begin() + static_cast<ptrdiff_t>(base));
  std::fill_n(spline.knots.begin(), degree + 1, u);
  spline.points.resize(row.size());
  spline.weights.resize(spline.weights.empty() ? 0 : row.size());
  for (size_t j = 0; j < row.size(); ++j) {
    spline.points[j] = row[j].point * (1 / row[j].weight);
    if (!spline.weights.empty()) {
      spline.weights[j] = row[j].weight;
    }
  }
}

void check(const Line& /*line*/) {}

void check(const Arc& arc) {
  if (!(arc.radius > 0)) {
    throw InputError("the radius must be positive");
  }
}

void check(const EllipticalArc& arc) {
  if (!(arc.major_radius > 0 && arc.minor_radius > 0)) {
    throw InputError("both radii of an ellipse must be positive");
  }
}

void check(const Spline& spline) {
  if (spline.degree < 1 || spline.degree > kMaxDegree ||
      std::ssize(spline.points) <= spline.degree) {
    throw InputError(fmt::format(
        "a spline needs a degree from 1 to {} and more control points than that; it has {} and {}",
        kMaxDegree, spline.degree, spline.points.size()));
  }
  if (std::ssize(spline.knots) != std::ssize(spline.points) + spline.degree + 1) {
    throw InputError(fmt::format(
        "a spline of degree {} with {} points needs {} knots, not {}", spline.degree,
        spline.points.size(), std::ssize(spline.points) + spline.degree + 1, spline.knots.size()));
  }
  if (!std::ranges::is_sorted(spline.knots) || !(first_knot(spline) < last_knot(spline))) {
    throw InputError("a spline's knots must increase");
  }
  if (!spline.weights.empty() &&
      (spline.weights.size() != spline.points.size() || !(std::ranges::min(spline.weights) > 0))) {
    throw InputError("a rational spline needs one positive weight for each control point");
  }
}

}  // namespace

CurveSample sample_curve(const Curve& curve, double t) {
  return std::visit([t](const auto& geometry) { return sample(geometry, t); }, curve.geometry);
}

Vec2 start_of(const Curve& curve) {
  return sample_curve(curve, 0).point;
}

Vec2 end_of(const Curve& curve) {
  return sample_curve(curve, 1).point;
}

bool is_full_turn(double sweep) {
  return std::abs(sweep) > kFullTurn - 1e-9;
}

Curve reversed(const Curve& curve) {
  Curve result = curve;
  std::visit([](auto& geometry) { reverse(geometry); }, result.geometry);
  return result;
}

Curve transformed(const Curve& curve, const Affine2& map) {
  Curve result = curve;
  std::visit([&](auto& geometry) { transform(geometry, map); }, result.geometry);
  return result;
}

std::vector<double> smooth_pieces(const Curve& curve) {
  std::vector<double> cuts{0};
  const auto extend_to = [&](double end, double pieces) {
    const double start = cuts.back();
    const int count = std::max(1, static_cast<int>(std::ceil(pieces)));
    for (int i = 1; i <= count; ++i) {
      cuts.push_back(i == count ? end : start + (end - start) * i / count);
    }
  };
  if (const auto* spline = std::get_if<Spline>(&curve.geometry)) {
    const double range = last_knot(*spline) - first_knot(*spline);
    for (size_t k = spline->degree + 1; k <= spline->points.size(); ++k) {
      if (spline->knots[k] > spline->knots[k - 1]) {
        extend_to((spline->knots[k] - first_knot(*spline)) / range, 4);
      }
    }
  } else if (const auto* arc = std::get_if<Arc>(&curve.geometry)) {
    extend_to(1, 16 * std::abs(arc->sweep) / kFullTurn);
  } else if (const auto* ellipse = std::get_if<EllipticalArc>(&curve.geometry)) {
    extend_to(1, 64 * std::abs(ellipse->sweep) / kFullTurn);
  } else {
    extend_to(1, 1);
  }
  return cuts;
}

std::vector<Vec2> polyline(const Curve& curve, int density) {
  const std::vector<double> cuts = smooth_pieces(curve);
  const int chords = std::holds_alternative<Line>(curve.geometry) ? 1 : density;
  std::vector<Vec2> points;
  for (size_t piece = 0; piece + 1 < cuts.size(); ++piece) {
    for (int i = 0; i < chords; ++i) {
      const double t = cuts[piece] + (cuts[piece + 1] - cuts[piece]) * i / chords;
      points.push_back(sample_curve(curve, t).point);
    }
  }
  points.push_back(end_of(curve));
  return points;
}

Spline to_spline(const EllipticalArc& arc) {
  const int spans = std::max(1, static_cast<int>(std::ceil(4 * std::abs(arc.sweep) / kFullTurn)));
  const double corner_weight = std::cos(arc.sweep / (2 * spans));
  Spline spline{2, {}, {0}, {}};
  for (int i = 0; i <= 2 * spans; ++i) {
    const double weight = i % 2 == 1 ? corner_weight : 1;
    const Vec2 radial = sample(arc, i / (2.0 * spans)).point - arc.center;
    spline.points.push_back(arc.center + radial * (1 / weight));
    spline.weights.push_back(weight);
    if (i % 2 == 0) {
      spline.knots.insert(spline.knots.end(), 2, i / 2.0);
    }
  }
  spline.knots.push_back(spans);
  return spline;
}

Spline clamped(const Spline& spline) {
  Spline result = spline;
  clamp_start(result);
  const size_t count = result.points.size();
  if (result.knots.back() != last_knot(result) || result.knots[count - 1] == last_knot(result)) {
    reverse(result);
    clamp_start(result);
    reverse(result);
  }
  return result;
}

void check_curve(const Curve& curve) {
  std::visit([](const auto& geometry) { check(geometry); }, curve.geometry);
}

}  // namespace dexel::cad
