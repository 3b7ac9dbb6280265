// Points, boxes and affine maps on the host.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace dexel {

struct Vec3 {
  double x = 0;
  double y = 0;
  double z = 0;

  double& operator[](int axis) { return axis == 0 ? x : (axis == 1 ? y : z); }
  double operator[](int axis) const { return axis == 0 ? x : (axis == 1 ? y : z); }
  friend bool operator==(const Vec3&, const Vec3&) = default;
  friend Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend Vec3 operator-(Vec3 a, Vec3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  friend Vec3 operator-(Vec3 a) { return {-a.x, -a.y, -a.z}; }
  friend Vec3 operator*(Vec3 a, double s) { return {a.x * s, a.y * s, a.z * s}; }
  friend Vec3 operator*(double s, Vec3 a) { return a * s; }
  friend Vec3 operator/(Vec3 a, double s) { return {a.x / s, a.y / s, a.z / s}; }
};

inline double dot(Vec3 a, Vec3 b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

inline Vec3 cross(Vec3 a, Vec3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

inline double length(Vec3 a) {
  return std::sqrt(dot(a, a));
}

inline Vec3 normalized(Vec3 a) {
  return a / length(a);
}

/// Axis-aligned. The default one is empty.
struct Box {
  static constexpr double kFar = std::numeric_limits<double>::infinity();
  Vec3 min{kFar, kFar, kFar};
  Vec3 max{-kFar, -kFar, -kFar};

  bool empty() const { return !(min.x <= max.x && min.y <= max.y && min.z <= max.z); }
  Vec3 size() const { return max - min; }
  Vec3 center() const { return (min + max) / 2; }
  /// Bit k of `index` picks the maximum along axis k.
  Vec3 corner(int index) const {
    return {(index & 1) != 0 ? max.x : min.x, (index & 2) != 0 ? max.y : min.y,
            (index & 4) != 0 ? max.z : min.z};
  }
  void add(Vec3 point) {
    min = {std::min(min.x, point.x), std::min(min.y, point.y), std::min(min.z, point.z)};
    max = {std::max(max.x, point.x), std::max(max.y, point.y), std::max(max.z, point.z)};
  }
  void add(const Box& other) {
    if (!other.empty()) {
      add(other.min);
      add(other.max);
    }
  }
};

inline Box overlap(const Box& a, const Box& b) {
  return {{std::max(a.min.x, b.min.x), std::max(a.min.y, b.min.y), std::max(a.min.z, b.min.z)},
          {std::min(a.max.x, b.max.x), std::min(a.max.y, b.max.y), std::min(a.max.z, b.max.z)}};
}

/// p -> (dot(rows[0], p), dot(rows[1], p), dot(rows[2], p)) + offset. The default is the identity.
struct Affine {
  std::array<Vec3, 3> rows{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  Vec3 offset;

  static Affine translation(Vec3 by) { return {Affine{}.rows, by}; }
  static Affine scaling(Vec3 by) { return {{{{by.x, 0, 0}, {0, by.y, 0}, {0, 0, by.z}}}, {}}; }
  /// Maps the unit axes to x, y and z, and the origin to `origin`.
  static Affine frame(Vec3 x, Vec3 y, Vec3 z, Vec3 origin = {}) {
    return {{{{x.x, y.x, z.x}, {x.y, y.y, z.y}, {x.z, y.z, z.z}}}, origin};
  }
  /// Counter-clockwise about `axis`.
  static Affine rotation(Vec3 axis, double radians) {
    const Vec3 n = normalized(axis);
    const auto turn = [&](Vec3 v) {
      return v * std::cos(radians) + cross(n, v) * std::sin(radians) +
             n * (dot(n, v) * (1 - std::cos(radians)));
    };
    return frame(turn({1, 0, 0}), turn({0, 1, 0}), turn({0, 0, 1}));
  }

  Vec3 direction(Vec3 v) const { return {dot(rows[0], v), dot(rows[1], v), dot(rows[2], v)}; }
  Vec3 operator()(Vec3 point) const { return direction(point) + offset; }
  double determinant() const { return dot(rows[0], cross(rows[1], rows[2])); }

  Affine inverse() const {
    const double volume = determinant();
    Affine back = frame(cross(rows[1], rows[2]) / volume, cross(rows[2], rows[0]) / volume,
                        cross(rows[0], rows[1]) / volume);
    back.offset = -back.direction(offset);
    return back;
  }

  /// First `inner`, then `outer`.
  friend Affine operator*(const Affine& outer, const Affine& inner) {
    const auto column = [&](Vec3 axis) { return outer.direction(inner.direction(axis)); };
    return frame(column({1, 0, 0}), column({0, 1, 0}), column({0, 0, 1}), outer(inner.offset));
  }
};

}  // namespace dexel
