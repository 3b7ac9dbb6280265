#include "host/geometry/curves.h"

#include <algorithm>
#include <array>
#include <map>
#include <optional>

#include "include/dexel/error.h"

namespace dexel {
namespace {

/// The ends of the lines not used yet, by grid cell. Line i has the ends 2i and 2i + 1.
class LooseEnds {
 public:
  LooseEnds(const std::vector<Polyline>& lines, double tolerance)
      : lines_(lines), tolerance_(tolerance), places_(2 * lines.size()) {
    for (std::size_t end = 0; end < places_.size(); ++end) {
      places_[end] = cells_.emplace(cell(at(end), 0, 0), end);
    }
  }

  bool is_used(std::size_t line) const { return places_[2 * line] == cells_.end(); }

  void use(std::size_t line) {
    for (const std::size_t end : {2 * line, 2 * line + 1}) {
      cells_.erase(places_[end]);
      places_[end] = cells_.end();
    }
  }

  /// The nearest end within `reach` of `p`.
  std::optional<std::size_t> nearest(Vec2 p, double reach) const {
    std::optional<std::size_t> best;
    for (int i = 0; i < 9; ++i) {
      const auto [first, last] = cells_.equal_range(cell(p, i % 3 - 1, i / 3 - 1));
      for (auto entry = first; entry != last && reach > 0; ++entry) {
        const double distance = length(at(entry->second) - p);
        if (distance >= reach) {
          continue;
        }
        reach = distance;
        best = entry->second;
      }
    }
    return best;
  }

 private:
  using Cells = std::multimap<std::pair<double, double>, std::size_t>;

  Vec2 at(std::size_t end) const {
    return end % 2 == 0 ? lines_[end / 2].front() : lines_[end / 2].back();
  }
  std::pair<double, double> cell(Vec2 p, int dx, int dy) const {
    return {std::floor(p.x / tolerance_) + dx, std::floor(p.y / tolerance_) + dy};
  }

  const std::vector<Polyline>& lines_;
  double tolerance_;
  Cells cells_;
  std::vector<Cells::iterator> places_;
};

}  // namespace

void add_arc(Polyline& line, const Affine2& ellipse, double from_degrees, double sweep_degrees,
             int steps) {
  for (int i = 1; i <= steps; ++i) {
    line.push_back(ellipse(direction(from_degrees + sweep_degrees * i / steps)));
  }
}

// De Casteljau's algorithm.
void add_bezier(Polyline& line, std::initializer_list<Vec2> controls, int steps) {
  std::array<Vec2, 4> points{line.back()};
  std::ranges::copy(controls, points.begin() + 1);
  for (int step = 1; step <= steps; ++step) {
    const double t = 1.0 * step / steps;
    std::array<Vec2, 4> p = points;
    for (std::size_t count = controls.size(); count > 0; --count) {
      for (std::size_t i = 0; i < count; ++i) {
        p[i] = p[i] * (1 - t) + p[i + 1] * t;
      }
    }
    line.push_back(p[0]);
  }
}

// De Boor's algorithm, in homogeneous coordinates.
Polyline b_spline(const Polyline& controls, const std::vector<double>& weights,
                  const std::vector<double>& knots, int steps_per_span) {
  constexpr std::size_t kMaxDegree = 11;
  const std::size_t degree = knots.size() - controls.size() - 1;
  if (degree < 1 || degree > kMaxDegree || !std::ranges::is_sorted(knots)) {
    throw InputError("a spline's knots do not fit its control points");
  }
  Polyline line;
  for (std::size_t span = degree; span < controls.size(); ++span) {
    if (knots[span] == knots[span + 1]) {
      continue;
    }
    for (int step = line.empty() ? 0 : 1; step <= steps_per_span; ++step) {
      const double t = std::lerp(knots[span], knots[span + 1], 1.0 * step / steps_per_span);
      std::array<Vec2, kMaxDegree + 1> p{};
      std::array<double, kMaxDegree + 1> w{};
      const std::size_t first = span - degree;
      for (std::size_t j = 0; j <= degree; ++j) {
        w[j] = weights.size() == controls.size() ? weights[first + j] : 1;
        p[j] = controls[first + j] * w[j];
      }
      for (std::size_t level = 1; level <= degree; ++level) {
        for (std::size_t j = degree; j >= level; --j) {
          const double a =
              (t - knots[first + j]) / (knots[span + 1 + j - level] - knots[first + j]);
          p[j] = p[j - 1] * (1 - a) + p[j] * a;
          w[j] = w[j - 1] * (1 - a) + w[j] * a;
        }
      }
      line.push_back(p[degree] * (1 / w[degree]));
    }
  }
  return line;
}

std::vector<Polyline> chain(const std::vector<Polyline>& lines, double tolerance) {
  LooseEnds ends(lines, tolerance);
  const auto extend = [&](Polyline& path) {
    // An end must be nearer than the chain's own start, or a closed loop would run on.
    while (const auto end =
               ends.nearest(path.back(), std::min(tolerance, length(path.back() - path[0])))) {
      const Polyline& line = lines[*end / 2];
      ends.use(*end / 2);
      if (*end % 2 == 0) {
        path.insert(path.end(), line.begin() + 1, line.end());
      } else {
        path.insert(path.end(), line.rbegin() + 1, line.rend());
      }
    }
  };
  std::vector<Polyline> chains;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (ends.is_used(i)) {
      continue;
    }
    ends.use(i);
    Polyline& path = chains.emplace_back(lines[i]);
    extend(path);
    std::ranges::reverse(path);
    extend(path);
  }
  return chains;
}

}  // namespace dexel
