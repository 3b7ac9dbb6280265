#include "host/plan/job/design.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "include/dexel/error.h"

namespace dexel::plan {
namespace {

constexpr double kRadiansPerDegree = std::numbers::pi / 180;
constexpr std::size_t kMaxCorners = 2'000;

/// Positive if a, b, c turn left.
double turn(Point a, Point b, Point c) {
  return static_cast<double>(b.x - a.x) * static_cast<double>(c.y - a.y) -
         static_cast<double>(b.y - a.y) * static_cast<double>(c.x - a.x);
}

bool edges_meet(Point a, Point b, Point c, Point d) {
  const bool boxes_meet =
      std::max(a.x, b.x) >= std::min(c.x, d.x) && std::max(c.x, d.x) >= std::min(a.x, b.x) &&
      std::max(a.y, b.y) >= std::min(c.y, d.y) && std::max(c.y, d.y) >= std::min(a.y, b.y);
  return boxes_meet && turn(a, b, c) * turn(a, b, d) <= 0 && turn(c, d, a) * turn(c, d, b) <= 0;
}

void drop_straight_corners(std::vector<Point>& corners) {
  for (std::size_t i = 0, kept = 0; corners.size() > 2 && kept < corners.size();) {
    const std::size_t n = corners.size();
    i %= n;
    if (turn(corners[(i + n - 1) % n], corners[i], corners[(i + 1) % n]) == 0) {
      corners.erase(corners.begin() + static_cast<std::ptrdiff_t>(i));
      kept = 0;
    } else {
      ++i;
      ++kept;
    }
  }
}

void append_pieces(int index, const Part& part, std::vector<Gap>& gaps,
                   std::vector<Piece>& pieces) {
  std::ranges::sort(gaps, {}, [](const Gap& gap) { return std::pair(gap.from, gap.to); });
  const std::size_t first = pieces.size();
  Length start = 0;
  Slant slant = part.ends[0];
  for (const Gap& gap : gaps) {
    if (gap.from > start) {
      pieces.push_back({index, 0, start, gap.from - start, {slant, gap.slant}});
    }
    start = std::max(start, gap.to);
    slant = gap.slant;
  }
  if (start < part.length) {
    pieces.push_back({index, 0, start, part.length - start, {slant, part.ends[1]}});
  }
  for (std::size_t p = first; p < pieces.size() && pieces.size() > first + 1; ++p) {
    pieces[p].number = static_cast<int>(p - first) + 1;
  }
}

}  // namespace

Slant Slant::rounded(double across, double through) {
  return {2 * std::llround(across / 2), 2 * std::llround(through / 2)};
}

Slant Slant::from_angles(double mitre, double bevel, Length width, Length thickness) {
  return rounded(static_cast<double>(width) * std::tan(mitre * kRadiansPerDegree),
                 static_cast<double>(thickness) * std::tan(bevel * kRadiansPerDegree) /
                     std::cos(mitre * kRadiansPerDegree));
}

double Slant::mitre(Length width) const {
  return across == 0 ? 0 : std::atan2(across, width) / kRadiansPerDegree;
}

double Slant::bevel(Length width, Length thickness) const {
  if (through == 0) {
    return 0;
  }
  const double lean = static_cast<double>(through) * std::cos(mitre(width) * kRadiansPerDegree);
  return std::atan2(lean, thickness) / kRadiansPerDegree;
}

bool ends_fit(const Ends& ends, Length length) {
  const Length middle = length - ends[0].reach() - ends[1].reach();
  return middle > 0 && middle >= (ends[1] - ends[0]).reach();
}

Point set_outline(Part& part, std::vector<Point> corners) {
  if (corners.size() > kMaxCorners) {
    throw InputError(
        fmt::format("{}: an outline has at most {} corners", part.origin, kMaxCorners));
  }
  drop_straight_corners(corners);
  const std::size_t n = corners.size();
  double area = 0;
  for (std::size_t i = 0; i < n; ++i) {
    area += turn(corners[0], corners[i], corners[(i + 1) % n]);
    for (std::size_t j = i + 2; j < n - (i == 0 ? 1 : 0); ++j) {
      if (edges_meet(corners[i], corners[i + 1], corners[j], corners[(j + 1) % n])) {
        throw InputError(
            fmt::format("{}: the outline of \"{}\" crosses itself", part.origin, part.id));
      }
    }
  }
  if (area == 0) {
    throw InputError(fmt::format("{}: the outline of \"{}\" has no area", part.origin, part.id));
  }
  if (area < 0) {
    std::ranges::reverse(corners);
  }
  const auto [left, right] = std::ranges::minmax(corners, {}, &Point::x);
  const auto [bottom, top] = std::ranges::minmax(corners, {}, &Point::y);
  part.length = right.x - left.x;
  part.width = top.y - bottom.y;
  bool rectangle = n == 4;
  for (Point& corner : corners) {
    corner = {corner.x - left.x, corner.y - bottom.y};
    rectangle = rectangle && corner.x % part.length == 0 && corner.y % part.width == 0;
  }
  part.outline = rectangle ? std::vector<Point>() : std::move(corners);
  part.form = rectangle ? part.form : Form::kSheet;
  return {left.x, bottom.y};
}

double Design::score(const Choice& choice) const {
  if (const auto listed = scores.find(choice); listed != scores.end()) {
    return listed->second;
  }
  double sum = 0;
  for (std::size_t j = 0; j < joints.size(); ++j) {
    sum += joints[j].variants[choice[j]].score;
  }
  return sum;
}

double Design::variant_count() const {
  double count = 1;
  for (const Joint& joint : joints) {
    count = std::min(1e300, count * static_cast<double>(joint.variants.size()));
  }
  return count;
}

std::vector<Piece> pieces_of(const Design& design, const Choice& choice) {
  std::vector<Gap> all;
  for (std::size_t j = 0; j < design.joints.size(); ++j) {
    const std::vector<Gap>& gaps = design.joints[j].variants[choice[j]].gaps;
    all.insert(all.end(), gaps.begin(), gaps.end());
  }
  std::ranges::sort(all, {}, &Gap::part);
  std::vector<Piece> pieces;
  std::vector<Gap> own;
  auto next = all.begin();
  for (int p = 0; p < std::ssize(design.parts); ++p) {
    for (own.clear(); next != all.end() && next->part == p; ++next) {
      own.push_back(*next);
    }
    append_pieces(p, design.parts[p], own, pieces);
  }
  return pieces;
}

std::string id_of(const Design& design, const Piece& piece) {
  const std::string& id = design.parts[piece.part].id;
  return piece.number == 0 ? id : fmt::format("{}.{}", id, piece.number);
}

std::array<std::vector<Vec3>, 2> faces_of(const Part& part, const Piece& piece) {
  std::array<std::vector<Vec3>, 2> faces;
  for (int top = 0; top < 2; ++top) {
    const double z = in_mm(top * part.thickness);
    for (const Point& corner : part.outline) {
      faces[top].push_back({in_mm(corner.x), in_mm(corner.y), z});
    }
    if (!part.outline.empty()) {
      continue;
    }
    for (const auto& [end, far] : {std::pair(0, 0), {1, 0}, {1, 1}, {0, 1}}) {
      const Slant& slant = piece.ends[end];
      const Length middle = end == 0 ? slant.reach() : piece.length - slant.reach();
      const Length x = middle + ((2 * far - 1) * slant.across + (2 * top - 1) * slant.through) / 2;
      faces[top].push_back({in_mm(piece.offset + x), in_mm(far * part.width), z});
    }
  }
  return faces;
}

}  // namespace dexel::plan
