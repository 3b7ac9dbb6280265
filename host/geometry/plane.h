// Points, outlines and transforms of the XY plane.
#pragma once

#include <cmath>
#include <vector>

namespace dexel {

struct Vec2 {
  double x = 0;
  double y = 0;

  friend bool operator==(const Vec2&, const Vec2&) = default;
};

inline Vec2 operator+(Vec2 a, Vec2 b) {
  return {a.x + b.x, a.y + b.y};
}
inline Vec2 operator-(Vec2 a, Vec2 b) {
  return {a.x - b.x, a.y - b.y};
}
inline Vec2 operator*(Vec2 a, double s) {
  return {a.x * s, a.y * s};
}
inline double dot(Vec2 a, Vec2 b) {
  return a.x * b.x + a.y * b.y;
}
inline double cross(Vec2 a, Vec2 b) {
  return a.x * b.y - a.y * b.x;
}
inline double length(Vec2 a) {
  return std::sqrt(dot(a, a));
}

/// (cos, sin) of an angle in degrees. Exact at quarter turns, so that faces meant to meet do.
Vec2 direction(double degrees);

/// A closed loop; the last point is joined to the first.
using Outline = std::vector<Vec2>;

/// Positive for a counter-clockwise outline.
double signed_area(const Outline& outline);

/// Maps (x, y) to x × `x_axis` + y × `y_axis` + `origin`.
struct Affine2 {
  Vec2 x_axis{1, 0};
  Vec2 y_axis{0, 1};
  Vec2 origin;

  static Affine2 translation(Vec2 by) { return {{1, 0}, {0, 1}, by}; }
  static Affine2 scaling(Vec2 by) { return {{by.x, 0}, {0, by.y}, {}}; }
  static Affine2 rotation(double degrees) {
    const Vec2 d = direction(degrees);
    return {d, {-d.y, d.x}, {}};
  }

  Vec2 linear(Vec2 p) const { return x_axis * p.x + y_axis * p.y; }
  double determinant() const { return cross(x_axis, y_axis); }
  Vec2 operator()(Vec2 p) const { return linear(p) + origin; }
  Affine2 operator*(const Affine2& inner) const {
    return {linear(inner.x_axis), linear(inner.y_axis), (*this)(inner.origin)};
  }
};

struct Rectangle {
  Vec2 min{HUGE_VAL, HUGE_VAL};
  Vec2 max{-HUGE_VAL, -HUGE_VAL};

  Vec2 size() const { return max - min; }
  Vec2 center() const { return (min + max) * 0.5; }
};

Rectangle bounds(const std::vector<Outline>& outlines);

}  // namespace dexel
