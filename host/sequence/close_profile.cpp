// Files list a loop's curves in any order and direction, with ends that only nearly meet. Where a
// hole touches the outline, or a drawn line leads nowhere, one listed loop is several true ones.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "host/sequence/profile.h"
#include "include/dexel/error.h"

namespace dexel::cad {
namespace {

// The tightest that works is used, since real sketches have curves under a micrometre long.
constexpr std::array<double, 4> kGapsMm{2e-6, 2e-5, 5e-4, 1e-2};

struct Cycles {
  std::vector<Loop> loops;
  std::vector<Vec2> dead_ends;
};

/// Labels each end so that ends within `gap` of one another share a label.
std::vector<size_t> join_ends(const std::vector<Vec2>& ends, double gap) {
  std::vector<size_t> label(ends.size());
  std::iota(label.begin(), label.end(), 0);
  std::vector<size_t> order = label;
  const auto root = [&](size_t end) {
    while (label[end] != end) {
      end = label[end] = label[label[end]];
    }
    return end;
  };
  // An oblique key, because many ends share an x or a y.
  const auto key = [&](size_t end) { return 0.8 * ends[end].x + 0.6 * ends[end].y; };
  std::ranges::sort(order, {}, key);
  for (size_t i = 0; i < order.size(); ++i) {
    for (size_t j = i + 1; j < order.size() && key(order[j]) - key(order[i]) <= gap; ++j) {
      if (length(ends[order[i]] - ends[order[j]]) <= gap) {
        label[root(order[j])] = root(order[i]);
      }
    }
  }
  for (size_t end = 0; end < ends.size(); ++end) {
    label[end] = root(end);
  }
  return label;
}

/// Walks the curves depth first. Coming back to a vertex of the path closes a cycle.
/// Curve c has the ends 2c and 2c + 1.
class CycleFinder {
 public:
  CycleFinder(const std::vector<Curve>& curves, double gap) : curves_(curves) {
    for (const Curve& curve : curves) {
      ends_.push_back(start_of(curve));
      ends_.push_back(end_of(curve));
    }
    vertex_ = join_ends(ends_, gap);
    leaving_.resize(ends_.size());
    depth_.assign(ends_.size(), kOffPath);
    for (size_t c = 0; c < curves.size(); ++c) {
      const bool collapsed = vertex_[2 * c] == vertex_[2 * c + 1] &&
                             length(sample_curve(curves[c], 0.5).point - ends_[2 * c]) <= 2 * gap;
      used_.push_back(collapsed);
    }
    for (size_t end = ends_.size(); end-- > 0;) {
      leaving_[vertex_[end]].push_back(end);
    }
  }

  Cycles find() {
    for (size_t c = 0; c < curves_.size(); ++c) {
      if (!used_[c]) {
        walk_from(vertex_[2 * c]);
      }
    }
    return cycles_;
  }

 private:
  static constexpr size_t kOffPath = SIZE_MAX;

  void walk_from(size_t at) {
    depth_[at] = 0;
    while (true) {
      std::vector<size_t>& exits = leaving_[at];
      while (!exits.empty() && used_[exits.back() / 2]) {
        exits.pop_back();
      }
      if (!exits.empty()) {
        at = follow(exits.back());
        continue;
      }
      depth_[at] = kOffPath;
      if (path_.empty()) {
        return;
      }
      cycles_.dead_ends.push_back(ends_[path_.back() ^ 1]);
      at = vertex_[path_.back()];
      path_.pop_back();
    }
  }

  size_t follow(size_t end) {
    used_[end / 2] = true;
    path_.push_back(end);
    const size_t arrival = vertex_[end ^ 1];
    if (depth_[arrival] == kOffPath) {
      depth_[arrival] = path_.size();
      return arrival;
    }
    const size_t first = depth_[arrival];
    Loop& loop = cycles_.loops.emplace_back();
    for (size_t i = first; i < path_.size(); ++i) {
      const Curve& curve = curves_[path_[i] / 2];
      loop.curves.push_back(path_[i] % 2 == 0 ? curve : reversed(curve));
      depth_[vertex_[path_[i]]] = kOffPath;
    }
    path_.resize(first);
    depth_[arrival] = first;
    return arrival;
  }

  const std::vector<Curve>& curves_;
  std::vector<Vec2> ends_;
  std::vector<size_t> vertex_;
  std::vector<std::vector<size_t>> leaving_;
  std::vector<bool> used_;
  std::vector<size_t> path_;   ///< The end by which each curve was entered.
  std::vector<size_t> depth_;  ///< Of each vertex on the path.
  Cycles cycles_;
};

Cycles find_cycles(const std::vector<Curve>& curves) {
  for (const double gap : kGapsMm) {
    Cycles cycles = CycleFinder(curves, gap).find();
    if (cycles.dead_ends.empty()) {
      return cycles;
    }
  }
  return CycleFinder(curves, kGapsMm[1]).find();
}

/// The point that sets an end of the curve, or null for a conic, whose ends cannot move.
Vec2* movable_end(Curve& curve, bool at_start) {
  if (auto* line = std::get_if<Line>(&curve.geometry)) {
    return at_start ? &line->start : &line->end;
  }
  if (auto* spline = std::get_if<Spline>(&curve.geometry)) {
    return at_start ? &spline->points.front() : &spline->points.back();
  }
  return nullptr;
}

void close_gaps(Loop& loop) {
  for (Curve& curve : loop.curves) {
    if (auto* spline = std::get_if<Spline>(&curve.geometry)) {
      *spline = clamped(*spline);
    }
  }
  for (size_t i = 0; i < loop.curves.size(); ++i) {
    Curve& before = loop.curves[i];
    Curve& after = loop.curves[(i + 1) % loop.curves.size()];
    if (Vec2* start = movable_end(after, true)) {
      *start = end_of(before);
    } else if (Vec2* end = movable_end(before, false)) {
      *end = start_of(after);
    }
  }
}

bool encloses_area(const Loop& loop) {
  return std::abs(signed_area(loop)) > 1e-12;
}

}  // namespace

Profile close_profile(const Profile& profile) {
  std::vector<Loop> loops;
  std::string opening;
  for (size_t index = 0; index < profile.loops.size(); ++index) {
    Cycles cycles = find_cycles(profile.loops[index].curves);
    if (!cycles.dead_ends.empty() && opening.empty()) {
      const Vec2 end = cycles.dead_ends.front();
      opening = fmt::format("loop {} is open: no curve continues from ({:.6g}, {:.6g}) cm",
                            index + 1, end.x / 10, end.y / 10);
    }
    for (Loop& loop : cycles.loops) {
      close_gaps(loop);
      if (encloses_area(loop)) {
        loop.outer = profile.loops[index].outer;
        loops.push_back(std::move(loop));
      }
    }
  }
  if (loops.empty()) {
    throw InputError(opening.empty() ? "it encloses no area" : opening);
  }
  const auto outline = std::ranges::max_element(
      loops, {}, [](const Loop& loop) { return std::abs(signed_area(loop)); });
  std::rotate(loops.begin(), outline, outline + 1);
  Profile closed = make_profile(loops.front(), {loops.begin() + 1, loops.end()});
  closed.id = profile.id;
  closed.recorded_area_mm2 = profile.recorded_area_mm2;

  const double area = profile_properties(closed).area_mm2;
  const bool confirmed = std::abs(area - profile.recorded_area_mm2.value_or(0)) < 1e-4 * area;
  if (!opening.empty() && !confirmed) {
    throw InputError(opening);
  }
  for (size_t i = 1; i < loops.size() && !confirmed; ++i) {
    // Two samples, because a hole may touch the outline at one.
    if (!contains(loops.front(), sample_curve(loops[i].curves.front(), 0.3).point) &&
        !contains(loops.front(), sample_curve(loops[i].curves.back(), 0.8).point)) {
      throw InputError("a loop lies outside its outline; give each region a profile of its own");
    }
  }
  if (!(area > 0)) {
    throw InputError("it encloses no area");
  }
  return closed;
}

}  // namespace dexel::cad
