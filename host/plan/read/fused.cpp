// A mesh that a CAD program exported no longer says where one board ends. If all its faces are
// square to each other, it is a union of grid cells, and the boards are the broadest boxes in it.
#include <algorithm>

#include "host/plan/read/bodies.h"

namespace dexel::plan {
namespace {

constexpr double kSameLevelMm = 0.05;
constexpr std::size_t kMostCells = 300'000;
constexpr std::size_t kMostBoxes = 500;

using Cell = std::array<int, 3>;

struct CellRange {
  Cell low{};
  Cell high{};  ///< One past the last.
};

class CellGrid {
 public:
  /// `corners` are in axes to which every face is square.
  explicit CellGrid(const std::vector<Vec3>& corners) {
    for (int axis = 0; axis < 3; ++axis) {
      std::vector<double>& levels = levels_[axis];
      for (const Vec3& corner : corners) {
        levels.push_back(corner[axis]);
      }
      std::ranges::sort(levels);
      const auto same = [](double a, double b) { return b - a < kSameLevelMm; };
      levels.erase(std::unique(levels.begin(), levels.end(), same), levels.end());
    }
  }

  std::size_t cell_count() const {
    return levels_[0].size() * levels_[1].size() * levels_[2].size();
  }

  /// Counts, for each cell, the faces below it that look down less those that look up.
  void fill(const std::vector<Vec3>& corners, const std::vector<Triangle>& triangles) {
    inside_.assign(cell_count(), 0);
    for (const Triangle& t : triangles) {
      const std::array p = {corners[t[0]], corners[t[1]], corners[t[2]]};
      const Vec3 normal = cross(p[1] - p[0], p[2] - p[0]);
      if (std::abs(normal.z) <= length(normal) / 2) {
        continue;
      }
      CellRange above{{}, {0, 0, level_of(2, INFINITY) - 1}};
      for (int axis = 0; axis < 3; ++axis) {
        const auto [low, high] = std::minmax({p[0][axis], p[1][axis], p[2][axis]});
        above.low[axis] = level_of(axis, low);
        above.high[axis] = axis < 2 ? level_of(axis, high) : above.high[2];
      }
      all_of(above, [&](const Cell& cell) {
        // Off the middle, where a diagonal of the face may run.
        const Vec3 probe{std::lerp(levels_[0][cell[0]], levels_[0][cell[0] + 1], 0.4142135),
                         std::lerp(levels_[1][cell[1]], levels_[1][cell[1] + 1], 0.7320508), 0};
        const auto within = [&](int a, int b) {
          return cross(p[b] - p[a], probe - p[a]).z * normal.z > 0;
        };
        at(cell) += within(0, 1) && within(1, 2) && within(2, 0) ? (normal.z < 0 ? 1 : -1) : 0;
        return true;
      });
    }
  }

  /// Removes the box with the largest face, and returns it. Empty when nothing is left.
  Box take_broadest() {
    CellRange best;
    double broadest = 0;
    all_of({{}, {level_of(0, INFINITY), level_of(1, INFINITY), level_of(2, INFINITY)}},
           [&](const Cell& cell) {
             Cell order = {0, 1, 2};
             for (bool more = starts_a_box(cell); more;
                  more = std::ranges::next_permutation(order).found) {
               const CellRange range = grow(cell, order);
               const Vec3 size = box_of(range).size();
               const double face = std::max({size.x * size.y, size.y * size.z, size.x * size.z}) +
                                   1e-9 * size.x * size.y * size.z;
               best = face > broadest ? range : best;
               broadest = std::max(broadest, face);
             }
             return true;
           });
    all_of(best, [&](const Cell& cell) { return (at(cell) = 0) == 0; });
    return broadest > 0 ? box_of(best) : Box();
  }

 private:
  int level_of(int axis, double value) const {
    return static_cast<int>(std::ranges::lower_bound(levels_[axis], value - kSameLevelMm) -
                            levels_[axis].begin());
  }
  int& at(const Cell& cell) {
    return inside_[(cell[2] * levels_[1].size() + cell[1]) * levels_[0].size() + cell[0]];
  }

  template <class Test>
  static bool all_of(const CellRange& range, const Test& test) {
    for (Cell cell = range.low; cell[2] < range.high[2]; ++cell[2]) {
      for (cell[1] = range.low[1]; cell[1] < range.high[1]; ++cell[1]) {
        for (cell[0] = range.low[0]; cell[0] < range.high[0]; ++cell[0]) {
          if (!test(cell)) {
            return false;
          }
        }
      }
    }
    return true;
  }

  bool starts_a_box(const Cell& cell) {
    int open_sides = 0;
    for (int axis = 0; axis < 3 && at(cell) > 0; ++axis) {
      Cell before = cell;
      open_sides += --before[axis] < 0 || at(before) <= 0 ? 1 : 0;
    }
    return open_sides >= 2;
  }

  /// The last level of each axis has no cells beyond it, and so stops the growth.
  CellRange grow(const Cell& cell, const Cell& order) {
    CellRange range{cell, {cell[0] + 1, cell[1] + 1, cell[2] + 1}};
    const auto is_solid = [&](int axis, int level) {
      CellRange slice = range;
      slice.low[axis] = level;
      slice.high[axis] = level + 1;
      return level >= 0 && all_of(slice, [&](const Cell& c) { return at(c) > 0; });
    };
    for (const int axis : order) {
      while (is_solid(axis, range.high[axis])) {
        ++range.high[axis];
      }
      while (is_solid(axis, range.low[axis] - 1)) {
        --range.low[axis];
      }
    }
    return range;
  }

  Box box_of(const CellRange& range) const {
    Box box;
    for (const Cell& cell : {range.low, range.high}) {
      box.add(Vec3{levels_[0][cell[0]], levels_[1][cell[1]], levels_[2][cell[2]]});
    }
    return box;
  }

  std::array<std::vector<double>, 3> levels_;
  std::vector<int> inside_;
};

}  // namespace

std::vector<Body> divide_into_boxes(const Body& body) {
  const Vec3 z = body.planes[0].normal;
  const auto side = std::ranges::find_if(
      body.planes, [&](const HalfSpace& p) { return std::abs(dot(p.normal, z)) < 1e-4; });
  if (body.convex || side == body.planes.end()) {
    return {};
  }
  const Affine frame = Affine::frame(side->normal, cross(z, side->normal), z);
  std::vector<Vec3> corners = body.corners;
  std::ranges::transform(corners, corners.begin(), frame.inverse());
  const bool square = std::ranges::all_of(body.triangles, [&](const Triangle& t) {
    Box box;
    std::ranges::for_each(t, [&](std::uint32_t v) { box.add(corners[v]); });
    return std::min({box.size().x, box.size().y, box.size().z}) < kSameLevelMm;
  });
  CellGrid grid(corners);
  if (!square || grid.cell_count() > kMostCells) {
    return {};
  }
  grid.fill(corners, body.triangles);
  std::vector<Body> boxes;
  for (Box box = grid.take_broadest(); !box.empty(); box = grid.take_broadest()) {
    if (boxes.size() == kMostBoxes) {
      return {};
    }
    Body& part = boxes.emplace_back();
    part.convex = true;
    for (int axis = 0; axis < 3; ++axis) {
      Vec3 unit;
      unit[axis] = 1;
      part.planes.push_back({frame(unit), box.max[axis]});
      part.planes.push_back({-frame(unit), -box.min[axis]});
    }
    for (int corner = 0; corner < 8; ++corner) {
      part.corners.push_back(frame(box.corner(corner)));
    }
  }
  return boxes;
}

}  // namespace dexel::plan
