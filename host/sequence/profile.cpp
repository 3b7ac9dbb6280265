#include "host/sequence/profile.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace dexel::cad {
namespace {

// Five-point Gauss-Legendre quadrature on [0, 1].
constexpr std::array<double, 5> kNodes{0.046910077030668004, 0.23076534494715845, 0.5,
                                       0.7692346550528415, 0.953089922969332};
constexpr std::array<double, 5> kWeights{0.11846344252809454, 0.23931433524968324,
                                         0.28444444444444444, 0.23931433524968324,
                                         0.11846344252809454};

struct Moments {
  double area = 0;
  double length = 0;
  Vec2 first{0, 0};
};

/// Green's theorem, about a nearby `pivot` so that a far-off sketch loses no digits.
void integrate(const Loop& loop, Vec2 pivot, Moments& sum) {
  for (const Curve& curve : loop.curves) {
    const std::vector<double> cuts = smooth_pieces(curve);
    for (size_t piece = 0; piece + 1 < cuts.size(); ++piece) {
      const double width = cuts[piece + 1] - cuts[piece];
      for (size_t i = 0; i < kNodes.size(); ++i) {
        const auto [point, derivative] = sample_curve(curve, cuts[piece] + width * kNodes[i]);
        const double sector = cross(point - pivot, derivative) * width * kWeights[i] / 2;
        sum.area += sector;
        sum.first = sum.first + (point - pivot) * (sector * 2 / 3);
        sum.length += length(derivative) * width * kWeights[i];
      }
    }
  }
}

Loop oriented(const Loop& loop, bool outer) {
  Loop result = (signed_area(loop) > 0) == outer ? loop : reversed(loop);
  result.outer = outer;
  return result;
}

}  // namespace

ProfileProperties profile_properties(const Profile& profile) {
  if (profile.loops.empty() || profile.loops.front().curves.empty()) {
    return {};
  }
  const Vec2 pivot = start_of(profile.loops.front().curves.front());
  Moments sum;
  for (const Loop& loop : profile.loops) {
    integrate(loop, pivot, sum);
  }
  return {sum.area, sum.length, sum.area > 0 ? pivot + sum.first * (1 / sum.area) : pivot};
}

double signed_area(const Loop& loop) {
  Moments sum;
  if (!loop.curves.empty()) {
    integrate(loop, start_of(loop.curves.front()), sum);
  }
  return sum.area;
}

bool contains(const Loop& loop, Vec2 point) {
  if (loop.curves.empty()) {
    return false;
  }
  bool inside = false;
  std::vector<Vec2> corners;
  for (const Curve& curve : loop.curves) {
    const std::vector<Vec2> points = polyline(curve, 6);
    corners.insert(corners.end(), points.begin(), points.end());
  }
  Vec2 a = corners.back();
  for (const Vec2 b : corners) {
    if ((a.y > point.y) != (b.y > point.y) &&
        point.x < a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y)) {
      inside = !inside;
    }
    a = b;
  }
  return inside;
}

bool contains(const Profile& profile, Vec2 point) {
  return std::ranges::all_of(profile.loops,
                             [&](const Loop& loop) { return contains(loop, point) == loop.outer; });
}

Rectangle bounds_of(const std::vector<Profile>& profiles) {
  Rectangle box;
  for (const Profile& profile : profiles) {
    for (const Loop& loop : profile.loops) {
      for (const Curve& curve : loop.curves) {
        for (const Vec2 point : polyline(curve)) {
          box.min = {std::min(box.min.x, point.x), std::min(box.min.y, point.y)};
          box.max = {std::max(box.max.x, point.x), std::max(box.max.y, point.y)};
        }
      }
    }
  }
  return box.min.x <= box.max.x ? box : Rectangle{{}, {}};
}

Profile transformed(const Profile& profile, const Affine2& map) {
  const double area_scale = cross(map.x_axis, map.y_axis);
  Profile result = profile;
  for (Loop& loop : result.loops) {
    for (Curve& curve : loop.curves) {
      curve = transformed(curve, map);
    }
    if (area_scale < 0) {
      loop = reversed(loop);
    }
  }
  if (result.recorded_area_mm2) {
    *result.recorded_area_mm2 *= std::abs(area_scale);
  }
  return result;
}

Loop reversed(const Loop& loop) {
  Loop result{loop.outer, {}};
  for (size_t i = loop.curves.size(); i-- > 0;) {
    result.curves.push_back(reversed(loop.curves[i]));
  }
  return result;
}

Loop polygon_loop(const std::vector<Vec2>& corners) {
  Loop loop;
  for (size_t i = 0; i < corners.size(); ++i) {
    loop.curves.push_back({Line{corners[i], corners[(i + 1) % corners.size()]}});
  }
  return loop;
}

Loop rectangle_loop(Vec2 center, Vec2 size, double corner_radius) {
  const Vec2 half{size.x / 2 - corner_radius, size.y / 2 - corner_radius};
  const std::vector<Vec2> corners{center + half, center + Vec2{-half.x, half.y}, center - half,
                                  center + Vec2{half.x, -half.y}};
  if (corner_radius <= 0) {
    return polygon_loop(corners);
  }
  const std::array<Vec2, 4> outward{{{0, 1}, {-1, 0}, {0, -1}, {1, 0}}};
  Loop loop;
  for (size_t i = 0; i < 4; ++i) {
    const Vec2 shift = outward[i] * corner_radius;
    const double quarter = kFullTurn / 4;
    loop.curves.push_back(
        {Arc{corners[i], corner_radius, static_cast<double>(i) * quarter, quarter}});
    loop.curves.push_back({Line{corners[i] + shift, corners[(i + 1) % 4] + shift}});
  }
  return loop;
}

Loop circle_loop(Vec2 center, double radius) {
  return {true, {{Arc{center, radius}}}};
}

Loop slot_loop(Vec2 first_center, Vec2 second_center, double radius) {
  const Vec2 along = second_center - first_center;
  const Vec2 left = Vec2{-along.y, along.x} * (radius / length(along));
  const double angle = std::atan2(left.y, left.x);
  return {true,
          {{Line{first_center - left, second_center - left}},
           {Arc{second_center, radius, angle - kFullTurn / 2, kFullTurn / 2}},
           {Line{second_center + left, first_center + left}},
           {Arc{first_center, radius, angle, kFullTurn / 2}}}};
}

Profile make_profile(const Loop& outline, const std::vector<Loop>& holes) {
  Profile profile{{}, {oriented(outline, true)}};
  for (const Loop& hole : holes) {
    profile.loops.push_back(oriented(hole, false));
  }
  return profile;
}

}  // namespace dexel::cad
