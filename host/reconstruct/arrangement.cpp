#include "host/reconstruct/arrangement.h"

#include <algorithm>
#include <map>

namespace dexel::reconstruct {
namespace {

struct Stop {
  double parameter;
  int vertex;
};

/// Cuts the strokes into edges that meet only at their ends.
class Splitter {
 public:
  Splitter(Arrangement& plane, double tolerance) : plane_(plane), tolerance_(tolerance) {
    for (const Stroke& stroke : plane.strokes) {
      const Traced& traced = traces_.emplace_back(trace(stroke.curve, tolerance));
      stops_.push_back(
          {{0, vertex_at(traced.points.front())}, {1, vertex_at(traced.points.back())}});
      if (stops_.back()[0].vertex == stops_.back()[1].vertex) {
        stops_.back().push_back({0.5, vertex_at(sample_curve(stroke.curve, 0.5).point)});
      }
    }
  }

  void split() {
    for (size_t i = 0; i < traces_.size(); ++i) {
      for (size_t j = 0; j < i; ++j) {
        if (overlaps(traces_[i].box, traces_[j].box) &&
            plane_.strokes[i].carrier != plane_.strokes[j].carrier) {
          add_crossings(traces_[j], traces_[i]);
        }
      }
    }
    // Every stroke stops at every vertex on it, so strokes that overlap give the same edges.
    for (size_t i = 0; i < traces_.size(); ++i) {
      const auto last = by_key_.upper_bound(traces_[i].box.max.x + kSkew * traces_[i].box.max.y);
      for (auto entry = by_key_.lower_bound(traces_[i].box.min.x + kSkew * traces_[i].box.min.y);
           entry != last; ++entry) {
        const int vertex = entry->second;
        if (vertex == stops_[i][0].vertex || vertex == stops_[i][1].vertex) {
          continue;
        }
        if (const auto t = parameter_at(traces_[i], plane_.vertices[vertex], 1.01 * tolerance_)) {
          stops_[i].push_back({*t, vertex});
        }
      }
      std::ranges::stable_sort(stops_[i], {}, &Stop::parameter);
      for (size_t k = 0; k + 1 < stops_[i].size(); ++k) {
        add_edge(static_cast<int>(i), stops_[i][k], stops_[i][k + 1]);
      }
    }
  }

 private:
  static constexpr double kSkew = 0.137;  // Many vertices share an x.

  int vertex_at(Vec2 point) {
    const double key = point.x + kSkew * point.y;
    for (auto entry = by_key_.lower_bound(key - 2 * tolerance_);
         entry != by_key_.end() && entry->first <= key + 2 * tolerance_; ++entry) {
      if (length(plane_.vertices[entry->second] - point) <= tolerance_) {
        return entry->second;
      }
    }
    plane_.vertices.push_back(point);
    return by_key_.emplace(key, static_cast<int>(by_key_.size()))->second;
  }

  void add_crossings(const Traced& first, const Traced& second) {
    for (const Vec2 point : meeting_points(first, second, tolerance_)) {
      if (parameter_at(first, point, tolerance_) && parameter_at(second, point, tolerance_)) {
        vertex_at(point);
      }
    }
  }

  bool repeats(const Arrangement::Edge& edge, Vec2 middle) const {
    const auto t = parameter_at(traces_[edge.stroke], middle, 3 * tolerance_);
    return t && *t >= edge.parameters[0] && *t <= edge.parameters[1];
  }

  void add_edge(int stroke, Stop from, Stop to) {
    if (from.vertex == to.vertex || !(from.parameter < to.parameter)) {
      return;
    }
    const Traced& traced = traces_[stroke];
    const Vec2 middle = sample_curve(traced.curve, (from.parameter + to.parameter) / 2).point;
    std::vector<int>& rivals = between_[std::minmax(from.vertex, to.vertex)];
    if (std::ranges::any_of(rivals, [&](int e) { return repeats(plane_.edges[e], middle); })) {
      return;
    }
    rivals.push_back(static_cast<int>(plane_.edges.size()));
    Arrangement::Edge edge{stroke, {from.parameter, to.parameter}, {from.vertex, to.vertex}};
    edge.chords.push_back(plane_.vertices[from.vertex]);
    for (size_t k = 0; k < traced.parameters.size(); ++k) {
      if (traced.parameters[k] > from.parameter + 1e-6 &&
          traced.parameters[k] < to.parameter - 1e-6) {
        edge.chords.push_back(traced.points[k]);
      }
    }
    edge.chords.push_back(plane_.vertices[to.vertex]);
    for (size_t k = 0; k + 1 < edge.chords.size(); ++k) {
      edge.length += length(edge.chords[k + 1] - edge.chords[k]);
    }
    plane_.edges.push_back(std::move(edge));
  }

  Arrangement& plane_;
  double tolerance_;
  std::vector<Traced> traces_;
  std::vector<std::vector<Stop>> stops_;
  std::multimap<double, int> by_key_;
  std::map<std::pair<int, int>, std::vector<int>> between_;
};

/// The direction to the point `reach` along the half-edge. Unlike the tangent, it tells apart
/// curves that touch.
double bearing(const Arrangement& plane, int half, double reach) {
  const Arrangement::Edge& edge = plane.edges[half / 2];
  const cad::Curve& curve = plane.stroke(half).curve;
  const Vec2 start = plane.vertices[plane.start(half)];
  Vec2 along = plane.vertices[plane.start(half ^ 1)] - start;
  if (!std::holds_alternative<cad::Line>(curve.geometry)) {
    double share = reach / edge.length;
    for (int round = 0; round < 3; ++round) {
      const double t = std::lerp(edge.parameters[half % 2], edge.parameters[1 - half % 2], share);
      along = sample_curve(curve, t).point - start;
      share = std::min(1.0, share * reach / length(along));
    }
  }
  return std::atan2(along.y, along.x);
}

void order_half_edges(Arrangement& plane) {
  plane.leaving.resize(plane.vertices.size());
  for (int half = 0; half < 2 * std::ssize(plane.edges); ++half) {
    plane.leaving[plane.start(half)].push_back(half);
  }
  std::vector<double> bearings(2 * plane.edges.size());
  for (std::vector<int>& around : plane.leaving) {
    double reach = HUGE_VAL;
    for (const int half : around) {
      reach = std::min(reach, 0.3 * plane.edges[half / 2].length);
    }
    for (const int half : around) {
      bearings[half] = bearing(plane, half, reach);
    }
    std::ranges::stable_sort(around, {}, [&](int half) { return bearings[half]; });
  }
}

struct Cycle {
  Arrangement::Region outline;
  double area = 0;
  int component = 0;
  int region = -1;
};

std::vector<Cycle> cycles_of(const Arrangement& plane) {
  Groups components(plane.vertices.size());
  for (const Arrangement::Edge& edge : plane.edges) {
    components.join(edge.ends[0], edge.ends[1]);
  }
  std::vector<Cycle> cycles;
  std::vector<bool> seen(2 * plane.edges.size());
  for (int first = 0; first < std::ssize(seen); ++first) {
    if (seen[first]) {
      continue;
    }
    Cycle& cycle = cycles.emplace_back();
    cycle.component = components.root(plane.start(first));
    const Vec2 pivot = plane.vertices[plane.start(first)];
    for (int half = first; !seen[half]; half = plane.clockwise(half ^ 1)) {
      seen[half] = true;
      cycle.outline.half_edges.push_back(half);
      const std::vector<Vec2>& chords = plane.edges[half / 2].chords;
      for (size_t k = 0; k < chords.size(); ++k) {
        extend(cycle.outline.box, chords[k]);
        const double sector = k > 0 ? cross(chords[k - 1] - pivot, chords[k] - pivot) / 2 : 0;
        cycle.area += half % 2 == 0 ? sector : -sector;
      }
    }
  }
  return cycles;
}

/// The x of each place where the region's border crosses the height y, ascending.
std::vector<double> crossings_at(const Arrangement& plane, const Arrangement::Region& region,
                                 double y) {
  std::vector<double> found;
  for (const int half : region.half_edges) {
    const std::vector<Vec2>& chords = plane.edges[half / 2].chords;
    for (size_t k = 0; k + 1 < chords.size(); ++k) {
      const Vec2 a = chords[k];
      const Vec2 b = chords[k + 1];
      if ((a.y > y) != (b.y > y)) {
        found.push_back(std::lerp(a.x, b.x, (y - a.y) / (b.y - a.y)));
      }
    }
  }
  std::ranges::sort(found);
  return found;
}

/// The region that the rim of a connected set of edges lies in.
int region_around(const Arrangement& plane, const std::vector<Cycle>& cycles, const Cycle& rim) {
  const Vec2 point = plane.vertices[plane.start(rim.outline.half_edges.front())];
  const Cycle* best = nullptr;
  for (const Cycle& cycle : cycles) {
    if (cycle.region < 0 || cycle.component == rim.component || !holds(cycle.outline.box, point) ||
        (best != nullptr && cycle.area > best->area)) {
      continue;
    }
    const std::vector<double> xs = crossings_at(plane, cycle.outline, point.y);
    best = (std::ranges::lower_bound(xs, point.x) - xs.begin()) % 2 == 1 ? &cycle : best;
  }
  return best != nullptr ? best->region : -1;
}

void find_regions(Arrangement& plane) {
  std::vector<Cycle> cycles = cycles_of(plane);
  // Chords can give a sliver the wrong sign, so a rim is known by the least area, not by its sign.
  std::map<int, const Cycle*> rims;
  for (const Cycle& cycle : cycles) {
    const Cycle*& rim = rims[cycle.component];
    rim = rim == nullptr || cycle.area < rim->area ? &cycle : rim;
  }
  for (Cycle& cycle : cycles) {
    if (rims[cycle.component] != &cycle) {
      cycle.region = static_cast<int>(plane.regions.size());
      plane.regions.push_back(cycle.outline);
    }
  }
  for (const auto& [component, rim] : rims) {
    if (const int region = region_around(plane, cycles, *rim); region >= 0) {
      std::vector<int>& border = plane.regions[region].half_edges;
      border.insert(border.end(), rim->outline.half_edges.begin(), rim->outline.half_edges.end());
    }
  }
  for (int region = 0; region < std::ssize(plane.regions); ++region) {
    for (const int half : plane.regions[region].half_edges) {
      plane.edges[half / 2].regions[half % 2] = region;
    }
  }
}

void find_inner_points(const Arrangement& plane, Arrangement::Region& region) {
  // Shares of the height and the width that no symmetry of a part is likely to single out.
  for (const Vec2 share : {Vec2{0.471, 0.537}, Vec2{0.763, 0.181}, Vec2{0.229, 0.853}}) {
    const double y = std::lerp(region.box.min.y, region.box.max.y, share.y);
    const std::vector<double> xs = crossings_at(plane, region, y);
    size_t widest = 0;
    for (size_t k = 0; k + 1 < xs.size(); k += 2) {
      widest = xs[k + 1] - xs[k] > xs[widest + 1] - xs[widest] ? k : widest;
    }
    if (xs.size() >= 2) {
      region.points.push_back({std::lerp(xs[widest], xs[widest + 1], share.x), y});
    }
  }
}

}  // namespace

int Arrangement::clockwise(int half) const {
  const std::vector<int>& around = leaving[start(half)];
  const auto place = std::ranges::find(around, half);
  return place == around.begin() ? around.back() : *(place - 1);
}

Arrangement arrange(std::vector<Stroke> strokes, double tolerance) {
  Arrangement plane;
  plane.strokes = std::move(strokes);
  Splitter(plane, tolerance).split();
  order_half_edges(plane);
  find_regions(plane);
  for (Arrangement::Region& region : plane.regions) {
    find_inner_points(plane, region);
  }
  return plane;
}

}  // namespace dexel::reconstruct
