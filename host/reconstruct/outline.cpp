#include "host/reconstruct/outline.h"

#include <algorithm>
#include <map>

namespace dexel::reconstruct {
namespace {

bool is_taken(const Selection& taken, int region) {
  return region >= 0 && taken[region] != 0;
}

/// The sets of chosen regions that hang together across edges.
std::vector<std::vector<int>> connected_parts(const Arrangement& plane, const Selection& chosen) {
  Groups groups(plane.regions.size());
  for (const Arrangement::Edge& edge : plane.edges) {
    if (is_taken(chosen, edge.regions[0]) && is_taken(chosen, edge.regions[1])) {
      groups.join(edge.regions[0], edge.regions[1]);
    }
  }
  std::vector<std::vector<int>> parts(plane.regions.size());
  for (int region = 0; region < std::ssize(parts); ++region) {
    if (chosen[region] != 0) {
      parts[groups.root(region)].push_back(region);
    }
  }
  std::erase_if(parts, [](const std::vector<int>& part) { return part.empty(); });
  return parts;
}

/// A local search. It flips one region, or a group that would complete a simple figure.
class Simplifier {
 public:
  Simplifier(const Arrangement& plane, const std::vector<int>& gains, double corner_cost)
      : plane_(plane), gains_(gains), corner_cost_(corner_cost) {
    Rectangle box;
    for (const Vec2 vertex : plane.vertices) {
      extend(box, vertex);
    }
    length_cost_ = 0.1 / length(box.size());
    for (const int gain : gains) {
      taken_.push_back(gain > 0 ? 1 : 0);
    }
  }

  Selection run() {
    for (int round = 0; round < 6 && (round == 0 || changed_); ++round) {
      changed_ = false;
      fill_circles();
      fill_boxes();
      flip_cheap_parts(0);
      flip_cheap_parts(1);
      for (int region = 0; region < std::ssize(taken_); ++region) {
        if (std::abs(gains_[region]) <= 2 * kPinchCorners * corner_cost_) {
          try_flip({region});
        }
      }
    }
    return taken_;
  }

 private:
  /// An outline that touches itself makes a solid that is not a manifold.
  static constexpr double kPinchCorners = 12;

  double corners_at(int vertex) const {
    int count = 0;
    int carrier = -1;
    bool bends = false;
    double lengths = 0;
    for (const int half : plane_.leaving[vertex]) {
      if (is_taken(taken_, plane_.left(half)) != is_taken(taken_, plane_.left(half ^ 1))) {
        bends = count++ > 0 && carrier != plane_.stroke(half).carrier;
        carrier = plane_.stroke(half).carrier;
        lengths += plane_.edges[half / 2].length;
      }
    }
    return (count > 2 ? kPinchCorners : (bends ? 1 : 0)) + lengths * length_cost_;
  }

  void try_flip(const std::vector<int>& regions) {
    std::vector<int> vertices;
    double cost = 0;
    for (const int region : regions) {
      cost += (taken_[region] != 0 ? gains_[region] : -gains_[region]) / corner_cost_;
      for (const int half : plane_.regions[region].half_edges) {
        vertices.push_back(plane_.start(half));
      }
    }
    std::ranges::sort(vertices);
    vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());
    const auto flip = [&] { std::ranges::for_each(regions, [&](int one) { taken_[one] ^= 1; }); };
    std::ranges::for_each(vertices, [&](int vertex) { cost -= corners_at(vertex); });
    flip();
    std::ranges::for_each(vertices, [&](int vertex) { cost += corners_at(vertex); });
    if (cost < -1e-6) {
      changed_ = true;
    } else {
      flip();
    }
  }

  template <class Test>
  void fill_where(const Test& is_inside) {
    std::vector<int> regions;
    for (int region = 0; region < std::ssize(taken_); ++region) {
      const Arrangement::Region& shape = plane_.regions[region];
      if (taken_[region] == 0 && gains_[region] >= -corner_cost_ &&
          is_inside(shape.points.empty() ? shape.box.center() : shape.points.front())) {
        regions.push_back(region);
      }
    }
    try_flip(regions);
  }

  void fill_circles() {
    std::map<int, const cad::Arc*> circles;
    for (int half = 0; half < 2 * std::ssize(plane_.edges); ++half) {
      const auto* arc = std::get_if<cad::Arc>(&plane_.stroke(half).curve.geometry);
      if (arc != nullptr && is_taken(taken_, plane_.left(half)) &&
          !is_taken(taken_, plane_.left(half ^ 1))) {
        circles.emplace(plane_.stroke(half).carrier, arc);
      }
    }
    for (const auto& entry : circles) {
      fill_where([&](Vec2 at) { return length(at - entry.second->center) < entry.second->radius; });
    }
  }

  void fill_boxes() {
    for (const std::vector<int>& part : connected_parts(plane_, taken_)) {
      Rectangle box;
      for (const int region : part) {
        extend(box, plane_.regions[region].box.min);
        extend(box, plane_.regions[region].box.max);
      }
      fill_where([&](Vec2 at) { return holds(box, at); });
    }
  }

  void flip_cheap_parts(std::uint8_t state) {
    Selection cheap(taken_.size());
    for (size_t region = 0; region < cheap.size(); ++region) {
      cheap[region] = taken_[region] == state && std::abs(gains_[region]) <= 4 * corner_cost_;
    }
    for (const std::vector<int>& part : connected_parts(plane_, cheap)) {
      try_flip(part);
    }
  }

  const Arrangement& plane_;
  const std::vector<int>& gains_;
  double corner_cost_;
  double length_cost_ = 0;
  Selection taken_;
  bool changed_ = false;
};

/// Whether one curve can stand for both half-edges, which follow one another.
bool continues(const Arrangement& plane, int half, int next) {
  const Stroke& stroke = plane.stroke(half);
  return stroke.carrier == plane.stroke(next).carrier &&
         (std::holds_alternative<cad::Line>(stroke.curve.geometry) ||
          std::holds_alternative<cad::Arc>(stroke.curve.geometry) ||
          plane.edges[half / 2].parameters[1 - half % 2] ==
              plane.edges[next / 2].parameters[next % 2]);
}

cad::Curve curve_along(const Arrangement& plane, const std::vector<int>& run) {
  const cad::Curve& curve = plane.stroke(run.front()).curve;
  const Vec2 start = plane.vertices[plane.start(run.front())];
  const Vec2 end = plane.vertices[plane.start(run.back() ^ 1)];
  const auto parameter = [&](int half) { return plane.edges[half / 2].parameters[half % 2]; };
  if (std::holds_alternative<cad::Line>(curve.geometry)) {
    return {cad::Line{start, end}};
  }
  const auto* arc = std::get_if<cad::Arc>(&curve.geometry);
  if (arc == nullptr) {
    return piece_of(curve, parameter(run.front()), parameter(run.back() ^ 1));
  }
  double sweep = 0;
  for (const int half : run) {
    sweep += std::get<cad::Arc>(plane.stroke(half).curve.geometry).sweep *
             (parameter(half ^ 1) - parameter(half));
  }
  if (start == end) {
    return {cad::Arc{arc->center, arc->radius, 0, std::copysign(cad::kFullTurn, sweep)}};
  }
  const auto angle = [&](Vec2 at) {
    return std::atan2(at.y - arc->center.y, at.x - arc->center.x);
  };
  sweep += std::remainder(angle(end) - angle(start) - sweep, cad::kFullTurn);
  return {cad::Arc{arc->center, arc->radius, angle(start), sweep}};
}

cad::Loop loop_along(const Arrangement& plane, std::vector<int> path) {
  for (size_t i = 0; i < path.size(); ++i) {
    if (!continues(plane, path[(i + path.size() - 1) % path.size()], path[i])) {
      std::rotate(path.begin(), path.begin() + static_cast<std::ptrdiff_t>(i), path.end());
      break;
    }
  }
  cad::Loop loop;
  std::vector<int> run;
  for (size_t i = 0; i < path.size(); ++i) {
    run.push_back(path[i]);
    if (i + 1 == path.size() || !continues(plane, path[i], path[i + 1])) {
      loop.curves.push_back(curve_along(plane, run));
      run.clear();
    }
  }
  return loop;
}

}  // namespace

Selection simplest_selection(const Arrangement& plane, const std::vector<int>& gains,
                             double corner_cost) {
  return Simplifier(plane, gains, corner_cost).run();
}

std::vector<cad::Profile> profiles_of(const Arrangement& plane, const Selection& taken) {
  std::vector<cad::Profile> profiles;
  std::vector<bool> seen(2 * plane.edges.size());
  for (const std::vector<int>& part : connected_parts(plane, taken)) {
    std::vector<cad::Loop> loops;
    for (const int region : part) {
      for (int half : plane.regions[region].half_edges) {
        std::vector<int> path;
        while (!seen[half] && !is_taken(taken, plane.left(half ^ 1))) {
          seen[half] = true;
          path.push_back(half);
          half = plane.clockwise(half ^ 1);
          while (is_taken(taken, plane.left(half ^ 1))) {
            half = plane.clockwise(half);
          }
        }
        if (!path.empty()) {
          loops.push_back(loop_along(plane, std::move(path)));
        }
      }
    }
    const auto area = [](const cad::Loop& loop) { return signed_area(loop); };
    std::erase_if(loops, [&](const cad::Loop& loop) { return std::abs(area(loop)) < 1e-8; });
    if (const auto outer = std::ranges::max_element(loops, {}, area); outer != loops.end()) {
      std::rotate(loops.begin(), outer, outer + 1);
      profiles.push_back(cad::make_profile(loops.front(), {loops.begin() + 1, loops.end()}));
    }
  }
  return profiles;
}

}  // namespace dexel::reconstruct
