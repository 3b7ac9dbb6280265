// Marching squares, over only those squares in which some run starts or two rows disagree.

#include "host/layers/contours.h"

#include <unordered_map>

namespace dexel {
namespace {

constexpr double kHalfGrey = 127.5;
constexpr double kTolerance = 0.1;

/// A piece of contour from one side of a square to another.
struct Link {
  ContourPoint from;
  std::uint64_t to_side;
};

class LinkSet {
 public:
  /// The square between the centres of pixels (x, y) and (x + 1, y + 1), whose greys go round it.
  void add_square(int x, int y, const std::array<int, 4>& grey) {
    const auto lit = [&](int corner) { return grey[corner % 4] > kHalfGrey; };
    // Where two opposite corners are lit, the mean decides whether they are joined.
    const int turn = grey[0] + grey[1] + grey[2] + grey[3] > 4 * kHalfGrey ? 1 : 3;
    for (int side = 0; side < 4; ++side) {
      if (!lit(side) || lit(side + 1)) {
        continue;
      }
      int exit = (side + turn) % 4;
      while (lit(exit) || !lit(exit + 1)) {
        exit = (exit + turn) % 4;
      }
      const int next = (side + 1) % 4;
      const double share = (grey[side] - kHalfGrey) / (grey[side] - grey[next]);
      const ContourPoint from{x + 0.5 + kCornerX[side] + share * (kCornerX[next] - kCornerX[side]),
                              y + 0.5 + kCornerY[side] + share * (kCornerY[next] - kCornerY[side])};
      order_.push_back(side_id(x, y, side));
      links_.emplace(order_.back(), Link{from, side_id(x, y, exit)});
    }
  }

  std::vector<Contour> take_loops() {
    std::vector<Contour> loops;
    for (const std::uint64_t start : order_) {
      Contour loop;
      for (auto link = links_.extract(start); link; link = links_.extract(link.mapped().to_side)) {
        loop.push_back(link.mapped().from);
      }
      if (!loop.empty()) {
        loops.push_back(std::move(loop));
      }
    }
    return loops;
  }

 private:
  static constexpr int kCornerX[] = {0, 1, 1, 0};
  static constexpr int kCornerY[] = {0, 0, 1, 1};

  /// The same for the two squares that share the side.
  static std::uint64_t side_id(int x, int y, int side) {
    const std::uint64_t column = x + 1 + (side == 1 ? 1 : 0);
    const std::uint64_t row = y + 1 + (side == 2 ? 1 : 0);
    return (row << 20 | column) * 2 + side % 2;
  }

  std::unordered_map<std::uint64_t, Link> links_;
  std::vector<std::uint64_t> order_;
};

void link_rows(std::span<const Run> upper, std::span<const Run> lower, int y, LinkSet& links) {
  std::array<int, 4> grey{};
  std::size_t i = 0;
  std::size_t j = 0;
  for (int x = -1; i < upper.size() || j < lower.size();) {
    const int change = std::min(i < upper.size() ? upper[i].x() : INT32_MAX,
                                j < lower.size() ? lower[j].x() : INT32_MAX);
    // Up to the next change, a contour passes only if one row is lit and the other is not.
    x = (grey[1] > kHalfGrey) != (grey[2] > kHalfGrey) ? x : change - 1;
    grey[0] = grey[1];
    grey[3] = grey[2];
    grey[1] = i < upper.size() && upper[i].x() == x + 1 ? upper[i++].value() : grey[1];
    grey[2] = j < lower.size() && lower[j].x() == x + 1 ? lower[j++].value() : grey[2];
    links.add_square(x++, y, grey);
  }
}

double distance_from_segment(ContourPoint p, ContourPoint a, ContourPoint b) {
  const Vec3 along{b.column - a.column, b.row - a.row, 0};
  const Vec3 to_point{p.column - a.column, p.row - a.row, 0};
  const double share =
      std::clamp(dot(to_point, along) / std::max(dot(along, along), 1e-30), 0.0, 1.0);
  return length(to_point - along * share);
}

/// Douglas and Peucker's.
Contour simplify(const Contour& loop) {
  Contour kept;
  std::vector<std::size_t> ends = {loop.size()};
  for (std::size_t start = 0; !ends.empty();) {
    std::size_t furthest = start;
    double greatest = kTolerance;
    for (std::size_t k = start + 1; k < ends.back(); ++k) {
      const double distance =
          distance_from_segment(loop[k], loop[start], loop[ends.back() % loop.size()]);
      furthest = distance > greatest ? k : furthest;
      greatest = std::max(greatest, distance);
    }
    if (furthest != start) {
      ends.push_back(furthest);
    } else {
      kept.push_back(loop[start]);
      start = ends.back();
      ends.pop_back();
    }
  }
  return kept;
}

}  // namespace

std::vector<Contour> trace_contours(const Layer& layer) {
  LinkSet links;
  std::span<const Run> upper;
  int y = layer.first_row - 1;
  for (const std::span<const Run> lower : layer.rows) {
    link_rows(std::exchange(upper, lower), lower, y++, links);
  }
  link_rows(upper, {}, y, links);
  std::vector<Contour> contours;
  for (const Contour& loop : links.take_loops()) {
    if (Contour contour = simplify(loop); contour.size() >= 3) {
      contours.push_back(std::move(contour));
    }
  }
  return contours;
}

int decimals_for(const Stack& stack) {
  const double pixel = std::min(stack.column_mm(), stack.row_mm());
  return std::max(0, static_cast<int>(std::ceil(2 - std::log10(pixel))));
}

}  // namespace dexel
