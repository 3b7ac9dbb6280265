// First an ellipsoid and its tangent planes inflate in turn, as in Deits and Tedrake's IRIS. Then
// the planes that matter least go, and the rest slide and tilt to where they cover the most worth.
#include "host/optimize/convex_fit.h"

#include <optional>

namespace dexel::optimize {
namespace {

constexpr int kInflations = 6;
constexpr size_t kMostTangents = 30;
/// Only cells this near to a face are looked at when it moves.
constexpr double kFaceBand = 2.5;

struct Ellipsoid {
  Vec3 centre;
  Affine metric;
};

Polytope tangent_planes(const Ellipsoid& ellipsoid, const std::vector<Vec3>& fence) {
  std::vector<std::pair<double, Vec3>> left;
  left.reserve(fence.size());
  for (const Vec3& post : fence) {
    const Vec3 away = post - ellipsoid.centre;
    left.emplace_back(dot(away, ellipsoid.metric.direction(away)), post);
  }
  Polytope planes;
  while (!left.empty() && planes.size() < kMostTangents) {
    const Vec3 nearest = std::ranges::min(left, {}, &std::pair<double, Vec3>::first).second;
    // The centre of a concave set may be a post itself.
    const Vec3 normal =
        normalized(ellipsoid.metric.direction(nearest - ellipsoid.centre + Vec3{1e-6, 0, 0}));
    planes.push_back({normal, dot(normal, nearest) - 0.2});
    // Posts just inside the plane are steps of the same staircase.
    std::erase_if(left,
                  [&](const auto& post) { return planes.back().distance(post.second) > -0.5; });
  }
  return planes;
}

/// Of the cells in the polytope that are worth covering; nothing if there are none.
std::optional<Ellipsoid> inertia_ellipsoid(const std::vector<FitCell>& cells,
                                           const Polytope& within) {
  double mass = 0;
  Vec3 first;
  std::array<Vec3, 3> second = {};
  for (const auto& [centre, worth] : cells) {
    if (worth > 0 && contains(within, centre)) {
      mass += worth;
      first = first + centre * worth;
      for (int axis = 0; axis < 3; ++axis) {
        second[axis] = second[axis] + centre * (worth * centre[axis]);
      }
    }
  }
  if (mass == 0) {
    return std::nullopt;
  }
  const Vec3 mean = first / mass;
  Affine spread;
  for (int axis = 0; axis < 3; ++axis) {
    spread.rows[axis] = spread.rows[axis] / 12 + second[axis] / mass - mean * mean[axis];
  }
  return Ellipsoid{mean, spread.inverse()};
}

/// Calls visit(cell, plane) for each cell that is outside at most one plane, or −1 for none.
template <class Visit>
void for_each_near_cell(const std::vector<FitCell>& cells, const Polytope& planes,
                        const Visit& visit) {
  // Most cells are far away, and outside the same two planes as the cell before.
  std::array<int, 2> barring = {};
  for (const FitCell& cell : cells) {
    if (barring[0] != barring[1] && planes[barring[0]].distance(cell.centre) > 0 &&
        planes[barring[1]].distance(cell.centre) > 0) {
      continue;
    }
    int outside = -1;
    int count = 0;
    for (int i = 0; i < std::ssize(planes) && count < 2; ++i) {
      if (planes[i].distance(cell.centre) > 0) {
        outside = barring[count++] = i;
      }
    }
    if (count < 2) {
      visit(cell, outside);
    }
  }
}

/// Drops planes while there are more than `most`, or while one costs less than `price` to lose.
void drop_planes(const std::vector<FitCell>& cells, Polytope& planes, size_t most, double price) {
  while (!planes.empty()) {
    std::vector<double> losses(planes.size());
    for_each_near_cell(cells, planes, [&](const FitCell& cell, int outside) {
      if (outside >= 0) {
        losses[outside] -= std::min(cell.worth, 0.0);
      }
    });
    const auto least = std::ranges::min_element(losses);
    if (planes.size() <= most && *least >= price) {
      return;
    }
    planes.erase(planes.begin() + (least - losses.begin()));
  }
}

/// A pattern search that moves no point of the face by much more than one cell.
HalfSpace best_position(const HalfSpace& start, const std::vector<FitCell>& band, int dimensions) {
  Vec3 middle;
  for (const FitCell& cell : band) {
    middle = middle + cell.centre / static_cast<double>(band.size());
  }
  std::array<Vec3, 2> tilts = tangents(start.normal);
  for (Vec3& tilt : tilts) {
    double reach = 2;
    for (const FitCell& cell : band) {
      reach = std::max(reach, std::abs(dot(cell.centre - middle, tilt)));
    }
    tilt = tilt / reach;
  }
  const auto plane_at = [&](Vec3 move) {
    const Vec3 normal = normalized(start.normal + tilts[0] * move.y + tilts[1] * move.z);
    return HalfSpace{normal, dot(normal, middle) - start.distance(middle) + move.x};
  };
  const auto worth_at = [&](Vec3 move) {
    const HalfSpace plane = plane_at(move);
    double worth = 0;
    for (const FitCell& cell : band) {
      worth += cell.worth * std::clamp(0.5 - plane.distance(cell.centre), 0.0, 1.0);
    }
    return worth;
  };
  Vec3 best;
  double most = worth_at(best);
  for (const double step : {0.5, 0.25, 0.25, 0.125}) {
    for (int trial = 0; trial < 2 * dimensions; ++trial) {
      Vec3 move = best;
      move[trial / 2] += trial % 2 == 0 ? step : -step;
      if (const double worth = worth_at(move); worth > most + 1e-9) {
        best = move;
        most = worth;
      }
    }
  }
  return plane_at(best);
}

void move_planes(const std::vector<FitCell>& cells, Polytope& planes, int dimensions) {
  std::vector<std::vector<FitCell>> bands(planes.size());
  for_each_near_cell(cells, planes, [&](const FitCell& cell, int outside) {
    for (int i = 0; i < std::ssize(planes); ++i) {
      if ((outside < 0 || outside == i) && std::abs(planes[i].distance(cell.centre)) < kFaceBand) {
        bands[i].push_back(cell);
      }
    }
  });
  for (size_t i = 0; i < planes.size(); ++i) {
    planes[i] = best_position(planes[i], bands[i], dimensions);
  }
}

}  // namespace

ConvexFit fit_convex(const std::vector<FitCell>& cells, const std::vector<Vec3>& fence, Vec3 seed,
                     int dimensions) {
  Polytope planes = tangent_planes({seed, {}}, fence);
  for (int round = 0; round < kInflations; ++round) {
    if (const std::optional<Ellipsoid> ellipsoid = inertia_ellipsoid(cells, planes)) {
      planes = tangent_planes(*ellipsoid, fence);
    }
  }
  const size_t most = dimensions == 2 ? 8 : 12;
  const double price = dimensions == 2 ? 1.0 : 3.0;
  for (const size_t extra : {8, 4, 2, 0, 0}) {
    drop_planes(cells, planes, most + extra, extra > 4 ? 1e-9 : price);
    move_planes(cells, planes, dimensions);
  }
  ConvexFit fit = {planes, 0};
  for (const FitCell& cell : cells) {
    fit.worth += contains(planes, cell.centre) ? cell.worth : 0;
  }
  return fit;
}

}  // namespace dexel::optimize
