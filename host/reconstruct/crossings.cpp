#include "host/reconstruct/crossings.h"

#include <algorithm>

namespace dexel::reconstruct {
namespace {

double nearest_on_segment(Vec2 start, Vec2 end, Vec2 point) {
  const double square = dot(end - start, end - start);
  return square > 0 ? std::clamp(dot(point - start, end - start) / square, 0.0, 1.0) : 0;
}

double nearest_on_arc(const cad::Arc& arc, Vec2 point) {
  const double angle = std::atan2(point.y - arc.center.y, point.x - arc.center.x);
  const double from_middle =
      std::remainder(angle - arc.start_angle - arc.sweep / 2, cad::kFullTurn);
  return std::clamp(0.5 + from_middle / arc.sweep, 0.0, 1.0);
}

double nearest_on_chords(const Traced& traced, Vec2 point) {
  double best = 0;
  double least = HUGE_VAL;
  for (size_t i = 0; i + 1 < traced.points.size(); ++i) {
    const Vec2 start = traced.points[i];
    const double t = nearest_on_segment(start, traced.points[i + 1], point);
    const Vec2 gap = start + (traced.points[i + 1] - start) * t - point;
    if (dot(gap, gap) < least) {
      least = dot(gap, gap);
      best = std::lerp(traced.parameters[i], traced.parameters[i + 1], t);
    }
  }
  for (int round = 0; round < 5; ++round) {
    const auto [at, along] = sample_curve(traced.curve, best);
    best = std::clamp(best + dot(point - at, along) / (dot(along, along) + 1e-300), 0.0, 1.0);
  }
  return best;
}

std::vector<Vec2> meet(const cad::Line& first, const cad::Line& second) {
  const Vec2 one = first.end - first.start;
  const Vec2 other = second.end - second.start;
  if (std::abs(cross(one, other)) < 1e-6 * length(one) * length(other)) {
    return {};
  }
  return {first.start + one * (cross(second.start - first.start, other) / cross(one, other))};
}

std::vector<Vec2> meet(const cad::Line& line, const cad::Arc& arc, double tolerance) {
  const Vec2 along = (line.end - line.start) * (1 / length(line.end - line.start));
  const Vec2 foot = line.start + along * dot(arc.center - line.start, along);
  const double gap = length(foot - arc.center);
  if (gap > arc.radius - tolerance / 2) {
    return {foot};
  }
  const double half = std::sqrt(arc.radius * arc.radius - gap * gap);
  return {foot - along * half, foot + along * half};
}

std::vector<Vec2> meet(const cad::Arc& first, const cad::Arc& second, double tolerance) {
  const double gap = length(second.center - first.center);
  if (gap < tolerance) {
    return {};
  }
  const Vec2 along = (second.center - first.center) * (1 / gap);
  const double reach =
      (gap * gap + first.radius * first.radius - second.radius * second.radius) / (2 * gap);
  if (gap > first.radius + second.radius - tolerance / 2 ||
      gap < std::abs(first.radius - second.radius) + tolerance / 2) {
    return {first.center + along * std::copysign(first.radius, reach)};
  }
  const Vec2 foot = first.center + along * reach;
  const Vec2 half =
      Vec2{-along.y, along.x} * std::sqrt(first.radius * first.radius - reach * reach);
  return {foot - half, foot + half};
}

/// Newton's method. Nothing if the curves are too nearly parallel there to cross.
std::optional<Vec2> refined(const cad::Curve& first, double s, const cad::Curve& second, double t) {
  for (int round = 0; round < 6; ++round) {
    const auto [one, one_along] = sample_curve(first, s);
    const auto [other, other_along] = sample_curve(second, t);
    const double turn = cross(one_along, other_along);
    if (!(std::abs(turn) > 2e-3 * length(one_along) * length(other_along))) {
      return std::nullopt;
    }
    s = std::clamp(s + cross(other - one, other_along) / turn, 0.0, 1.0);
    t = std::clamp(t + cross(other - one, one_along) / turn, 0.0, 1.0);
  }
  return sample_curve(first, s).point;
}

std::vector<Vec2> meet_by_chords(const Traced& first, const Traced& second) {
  std::vector<Vec2> points;
  for (size_t i = 0; i + 1 < first.points.size(); ++i) {
    const Vec2 one = first.points[i + 1] - first.points[i];
    Rectangle box;
    extend(box, first.points[i]);
    extend(box, first.points[i + 1]);
    for (size_t j = 0; j + 1 < second.points.size() && overlaps(box, second.box); ++j) {
      const Vec2 other = second.points[j + 1] - second.points[j];
      const Vec2 between = second.points[j] - first.points[i];
      const double s = cross(between, other) / cross(one, other);
      const double t = cross(between, one) / cross(one, other);
      if (!(std::abs(s - 0.5) < 0.6 && std::abs(t - 0.5) < 0.6)) {
        continue;
      }
      const auto on = [](const Traced& traced, size_t chord, double share) {
        return std::lerp(traced.parameters[chord], traced.parameters[chord + 1],
                         std::clamp(share, 0.0, 1.0));
      };
      if (const auto point =
              refined(first.curve, on(first, i, s), second.curve, on(second, j, t))) {
        points.push_back(*point);
      }
    }
  }
  return points;
}

/// Boehm's algorithm.
void insert_knot(cad::Spline& spline, double u) {
  const auto span = std::ranges::upper_bound(spline.knots, u) - spline.knots.begin() - 1;
  const bool is_rational = !spline.weights.empty();
  spline.points.insert(spline.points.begin() + span, Vec2(spline.points[span]));
  if (is_rational) {
    spline.weights.insert(spline.weights.begin() + span, double{spline.weights[span]});
  }
  for (auto i = span; i > span - spline.degree; --i) {
    const double share =
        (u - spline.knots[i]) / (spline.knots[i + spline.degree] - spline.knots[i]);
    const double before = (1 - share) * (is_rational ? spline.weights[i - 1] : 1);
    const double here = share * (is_rational ? spline.weights[i] : 1);
    spline.points[i] =
        (spline.points[i - 1] * before + spline.points[i] * here) * (1 / (before + here));
    if (is_rational) {
      spline.weights[i] = before + here;
    }
  }
  spline.knots.insert(spline.knots.begin() + span + 1, u);
}

/// The spline from parameter `t` on.
cad::Curve tail_of(const cad::Curve& curve, double t) {
  cad::Spline spline = clamped(std::get<cad::Spline>(curve.geometry));
  if (t < 1e-9) {
    return {spline};
  }
  const double range = spline.knots.back() - spline.knots.front();
  double u = spline.knots.front() + t * range;
  for (const double knot : spline.knots) {
    u = std::abs(knot - u) < 1e-9 * range && knot < spline.knots.back() ? knot : u;
  }
  for (int i = 0; i < spline.degree; ++i) {
    insert_knot(spline, u);
  }
  const auto first =
      std::ranges::upper_bound(spline.knots, u) - spline.knots.begin() - 1 - spline.degree;
  spline.points.erase(spline.points.begin(), spline.points.begin() + first);
  spline.knots.erase(spline.knots.begin(), spline.knots.begin() + first);
  spline.knots.front() = u;
  if (!spline.weights.empty()) {
    spline.weights.erase(spline.weights.begin(), spline.weights.begin() + first);
  }
  return {spline};
}

template <class Conic>
cad::Curve piece_of_conic(Conic conic, double from, double to) {
  conic.start_angle += from * conic.sweep;
  conic.sweep *= to - from;
  return {conic};
}

}  // namespace

void extend(Rectangle& box, Vec2 point) {
  box.min = {std::min(box.min.x, point.x), std::min(box.min.y, point.y)};
  box.max = {std::max(box.max.x, point.x), std::max(box.max.y, point.y)};
}

bool holds(const Rectangle& box, Vec2 point) {
  return overlaps(box, {point, point});
}

bool overlaps(const Rectangle& first, const Rectangle& second) {
  return first.min.x <= second.max.x && second.min.x <= first.max.x &&
         first.min.y <= second.max.y && second.min.y <= first.max.y;
}

Traced trace(const cad::Curve& curve, double tolerance) {
  Traced traced{curve, {0}, {}, {}};
  const bool is_line = std::holds_alternative<cad::Line>(curve.geometry);
  const int chords = is_line ? 1 : 8;
  const std::vector<double> cuts = smooth_pieces(curve);
  for (size_t piece = 0; piece + 1 < cuts.size(); ++piece) {
    for (int i = 1; i <= chords; ++i) {
      traced.parameters.push_back(std::lerp(cuts[piece], cuts[piece + 1], 1.0 * i / chords));
    }
  }
  for (const double t : traced.parameters) {
    extend(traced.box, traced.points.emplace_back(sample_curve(curve, t).point));
  }
  const double spare = 2 * tolerance + (is_line ? 0 : 0.01 * length(traced.box.size()));
  traced.box = {traced.box.min - Vec2{spare, spare}, traced.box.max + Vec2{spare, spare}};
  return traced;
}

std::optional<double> parameter_at(const Traced& traced, Vec2 point, double tolerance) {
  if (!holds(traced.box, point)) {
    return std::nullopt;
  }
  const auto* line = std::get_if<cad::Line>(&traced.curve.geometry);
  const auto* arc = std::get_if<cad::Arc>(&traced.curve.geometry);
  const double t = line != nullptr  ? nearest_on_segment(line->start, line->end, point)
                   : arc != nullptr ? nearest_on_arc(*arc, point)
                                    : nearest_on_chords(traced, point);
  if (length(sample_curve(traced.curve, t).point - point) <= tolerance) {
    return t;
  }
  return std::nullopt;
}

std::vector<Vec2> meeting_points(const Traced& first, const Traced& second, double tolerance) {
  const auto* line = std::get_if<cad::Line>(&first.curve.geometry);
  const auto* arc = std::get_if<cad::Arc>(&first.curve.geometry);
  const auto* other_line = std::get_if<cad::Line>(&second.curve.geometry);
  const auto* other_arc = std::get_if<cad::Arc>(&second.curve.geometry);
  if ((line == nullptr && arc == nullptr) || (other_line == nullptr && other_arc == nullptr)) {
    return meet_by_chords(first, second);
  }
  if (line != nullptr) {
    return other_line != nullptr ? meet(*line, *other_line) : meet(*line, *other_arc, tolerance);
  }
  return other_line != nullptr ? meet(*other_line, *arc, tolerance)
                               : meet(*arc, *other_arc, tolerance);
}

cad::Curve piece_of(const cad::Curve& curve, double from, double to) {
  if (from > to) {
    return reversed(piece_of(curve, to, from));
  }
  if (const auto* arc = std::get_if<cad::Arc>(&curve.geometry)) {
    return piece_of_conic(*arc, from, to);
  }
  if (const auto* ellipse = std::get_if<cad::EllipticalArc>(&curve.geometry)) {
    return piece_of_conic(*ellipse, from, to);
  }
  if (std::holds_alternative<cad::Line>(curve.geometry)) {
    return {cad::Line{sample_curve(curve, from).point, sample_curve(curve, to).point}};
  }
  return reversed(tail_of(reversed(tail_of(curve, from)), (1 - to) / (1 - from)));
}

}  // namespace dexel::reconstruct
