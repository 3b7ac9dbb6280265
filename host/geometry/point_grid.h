#pragma once

#include <algorithm>
#include <initializer_list>
#include <vector>

#include "host/geometry/meshes.h"
#include "host/geometry/plane.h"

namespace dexel {

/// Finds the points near a place, through a uniform grid with a few points to the cell.
class PointGrid {
 public:
  PointGrid(const Rectangle& box, std::size_t points)
      : box_(box),
        side_(1 + static_cast<std::size_t>(std::sqrt(static_cast<double>(points) / 4))),
        cells_(side_ * side_) {}

  std::size_t rows() const { return side_; }
  std::size_t row(double y) const { return cell(y, box_.min.y, box_.max.y); }

  void add(Id id, Vec2 p) { cells_[row(p.y) * side_ + column(p.x)].push_back(id); }

  /// Whether `test` holds for one of the points in the cells within `margin` of the corners' box.
  template <class Test>
  bool any_near(std::initializer_list<Vec2> corners, double margin, const Test& test) const {
    const auto [left, right] = std::ranges::minmax(corners, {}, &Vec2::x);
    const auto [bottom, top] = std::ranges::minmax(corners, {}, &Vec2::y);
    const std::size_t first = column(left.x - margin);
    const std::size_t last = column(right.x + margin);
    for (std::size_t y = row(bottom.y - margin); y <= row(top.y + margin); ++y) {
      for (std::size_t x = first; x <= last; ++x) {
        if (std::ranges::any_of(cells_[y * side_ + x], test)) {
          return true;
        }
      }
    }
    return false;
  }

 private:
  std::size_t cell(double value, double low, double high) const {
    const double place = (value - low) / (high - low) * static_cast<double>(side_);
    return place > 0 ? static_cast<std::size_t>(std::min(place, static_cast<double>(side_ - 1)))
                     : 0;
  }
  std::size_t column(double x) const { return cell(x, box_.min.x, box_.max.x); }

  Rectangle box_;
  std::size_t side_;
  std::vector<std::vector<Id>> cells_;
};

}  // namespace dexel
