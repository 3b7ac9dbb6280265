#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <span>

#include "host/plan/saw/pattern.h"

namespace dexel::plan {
namespace {

Length& along(Point& point, int axis) {
  return axis == 0 ? point.x : point.y;
}

Length along(const Point& point, int axis) {
  return axis == 0 ? point.x : point.y;
}

/// From a part's own axes to the stock's.
Point in_stock(const Shape& shape, const Placement& placement, bool turned, Point own) {
  return turned ? Point{placement.at.x + shape.width - own.y, placement.at.y + own.x}
                : Point{placement.at.x + own.x, placement.at.y + own.y};
}

/// One part, or smaller blocks side by side along an axis, with no more than a kerf between them.
struct Panel {
  Point size;
  int part = -1;
  int axis = 0;
  std::vector<Panel> children;
  int place = 0;  ///< Among its siblings, as they were laid out.
};

struct Workpiece {
  int parent = -1;
  Point low, high;
  Point size() const { return {high.x - low.x, high.y - low.y}; }
};

class SheetSaw {
 public:
  SheetSaw(const Job& job, const Layout& layout)
      : job_(job),
        pattern_{layout.stock, job.shape(layout.parts[0].shape).material, layout.parts, {}} {}

  Pattern run(int first_axis) {
    std::vector<int> all(pattern_.parts.size());
    std::iota(all.begin(), all.end(), 0);
    pattern_.cuts.reserve(2 * all.size() + 2);
    const Panel root = gather(all, first_axis);
    const Stock& stock = job_.stock()[pattern_.stock];
    Workpiece sheet{-1, {0, 0}, {stock.length, stock.width}};
    for (int axis = 1; axis >= 0 && job_.trim(pattern_.stock) > 0; --axis) {
      Cut cut = line_across(sheet, axis, job_.trim(pattern_.stock));
      std::swap(cut.from, cut.to);
      cut.kind = CutKind::kMarked;
      cut.distance = 0;
      sheet.parent = add(std::move(cut), sheet);
      along(sheet.low, axis) = job_.trim(pattern_.stock);
    }
    cut_out(root, sheet);
    return std::move(pattern_);
  }

 private:
  /// How many of the parts, which are sorted along the axis, come before the first cut across it.
  std::size_t first_strip(std::span<const int> parts, int axis) const {
    std::size_t count = 0;
    for (Length reach = -1; count < parts.size(); ++count) {
      const Placement& part = pattern_.parts[parts[count]];
      if (count > 0 && along(part.at, axis) >= reach) {
        break;
      }
      reach = std::max(
          reach, along(part.at, axis) + along(extent_of(job_, part), axis) + job_.shop().kerf);
    }
    return count;
  }

  /// Sorts the parts along the axis. False if no cut across it divides them.
  bool line_up(std::span<int> parts, int axis) const {
    std::ranges::sort(parts, {}, [&](int p) { return along(pattern_.parts[p].at, axis); });
    return first_strip(parts, axis) < parts.size();
  }

  Panel gather(std::span<int> parts, int axis) const {
    if (parts.size() == 1) {
      return {extent_of(job_, pattern_.parts[parts[0]]), parts[0], axis, {}};
    }
    if (!line_up(parts, axis)) {
      axis = 1 - axis;
      if (!line_up(parts, axis)) {
        throw Error("a packer made a layout that no edge-to-edge cut divides");
      }
    }
    Panel panel{{}, -1, axis, {}};
    panel.children.reserve(std::min<std::size_t>(parts.size(), 8));
    along(panel.size, axis) = -job_.shop().kerf;
    while (!parts.empty()) {
      const std::size_t count = first_strip(parts, axis);
      Panel& child = panel.children.emplace_back(gather(parts.first(count), 1 - axis));
      child.place = static_cast<int>(panel.children.size());
      along(panel.size, axis) += along(child.size, axis) + job_.shop().kerf;
      along(panel.size, 1 - axis) =
          std::max(along(panel.size, 1 - axis), along(child.size, 1 - axis));
      parts = parts.subspan(count);
    }
    // Widest first on every sheet, so that each setting of the guide is needed only once.
    std::ranges::sort(panel.children, std::greater{}, [&](const Panel& child) {
      return std::tuple(along(child.size, axis), along(child.size, 1 - axis), -child.place);
    });
    return panel;
  }

  static Cut line_across(const Workpiece& piece, int axis, Length distance) {
    Cut cut;
    const Length at = along(piece.low, axis) + distance;
    cut.from = axis == 0 ? Point{at, piece.low.y} : Point{piece.high.x, at};
    cut.to = axis == 0 ? Point{at, piece.high.y} : Point{piece.low.x, at};
    cut.distance = distance;
    return cut;
  }

  int add(Cut cut, const Workpiece& piece) {
    cut.parent = piece.parent;
    cut.workpiece = piece.size();
    const bool crosscut = std::abs(cut.to.y - cut.from.y) >= std::abs(cut.to.x - cut.from.x);
    cut.reach = crosscut ? cut.workpiece.y : cut.workpiece.x;
    pattern_.cuts.push_back(std::move(cut));
    return static_cast<int>(pattern_.cuts.size()) - 1;
  }

  /// Returns the first `size` of the piece along `axis`, and leaves the rest in `piece`.
  Workpiece take(Workpiece& piece, int axis, Length size) {
    if (along(piece.size(), axis) == size) {
      return piece;
    }
    piece.parent = add(line_across(piece, axis, size), piece);
    Workpiece taken = piece;
    along(taken.high, axis) = along(piece.low, axis) + size;
    along(piece.low, axis) += size + job_.shop().kerf;
    return taken;
  }

  void cut_out(const Panel& panel, Workpiece piece) {
    const int other = 1 - panel.axis;
    if (panel.part >= 0) {
      piece = take(piece, panel.axis, along(panel.size, panel.axis));
      piece = take(piece, other, along(panel.size, other));
      pattern_.parts[panel.part].at = piece.low;
      shape_blank(pattern_.parts[panel.part], piece);
      if (piece.parent >= 0) {
        std::array<int, 2>& frees = pattern_.cuts[piece.parent].frees;
        frees[frees[0] < 0 ? 0 : 1] = panel.part;
      }
      return;
    }
    const auto full = std::ranges::count_if(panel.children, [&](const Panel& child) {
      return along(child.size, other) == along(panel.size, other);
    });
    if (full > 1) {
      piece = take(piece, other, along(panel.size, other));
    }
    for (const Panel& child : panel.children) {
      cut_out(child, take(piece, panel.axis, along(child.size, panel.axis)));
    }
  }

  /// Each stretch of the outline that leaves the blank's border is one cut.
  static std::vector<Cut> outline_cuts(const Shape& shape) {
    const std::vector<Point>& corners = shape.outline;
    const auto on_side = [&](Point p) { return p.x == 0 || p.x == shape.length; };
    const auto on_edge = [&](Point p) { return p.y == 0 || p.y == shape.width; };
    const auto on_border = [&](Point p) { return on_side(p) || on_edge(p); };
    std::vector<Cut> cuts;
    for (std::size_t i = 0; i < corners.size(); ++i) {
      if (!on_border(corners[i])) {
        continue;
      }
      Cut cut;
      cut.from = corners[i];
      for (std::size_t j = i + 1; !on_border(cut.to = corners[j % corners.size()]); ++j) {
        cut.via.push_back(cut.to);
      }
      const double dx = std::abs(in_mm(cut.to.x - cut.from.x));
      const double dy = std::abs(in_mm(cut.to.y - cut.from.y));
      cut.kind = cut.via.empty() ? CutKind::kMarked : CutKind::kContour;
      if (cut.via.empty()) {
        cut.mitre = std::atan2(std::min(dx, dy), std::max(dx, dy)) * 180 / std::numbers::pi;
      }
      if (!cut.via.empty() || (dx > 0 && dy > 0)) {
        cuts.push_back(std::move(cut));
      }
    }
    return cuts;
  }

  void shape_blank(const Placement& placement, Workpiece& blank) {
    const Shape& shape = job_.shape(placement.shape);
    std::vector<Cut> cuts = outline_cuts(shape);
    for (int end = 0; end < 2; ++end) {
      if (const Slant& slant = shape.poses[0][end]; !slant.square()) {
        const Length middle = end == 0 ? slant.reach() : shape.length - slant.reach();
        const Length thickness = job_.materials()[shape.material].thickness;
        cuts.push_back(end_cut(slant, middle, shape.width, thickness, end == 1));
      }
    }
    int number = 0;
    for (Cut& cut : cuts) {
      const auto move = [&](Point& point) {
        point = in_stock(shape, placement, placement.pose != 0, point);
      };
      move(cut.from);
      move(cut.to);
      std::ranges::for_each(cut.via, move);
      cut.shaping = {++number, placement.shape};
      blank.parent = add(std::move(cut), blank);
    }
  }

  const Job& job_;
  Pattern pattern_;
};

bool is_turned(const Job& job, const Placement& placement) {
  const int material = job.shape(placement.shape).material;
  return placement.pose != 0 && job.materials()[material].form == Form::kSheet;
}

}  // namespace

Pattern saw_sheet(const Job& job, const Layout& layout) {
  return SheetSaw(job, layout).run(layout.style);
}

Point extent_of(const Job& job, const Placement& placement) {
  const Shape& shape = job.shape(placement.shape);
  return is_turned(job, placement) ? Point{shape.width, shape.length}
                                   : Point{shape.length, shape.width};
}

std::vector<Point> outline_of(const Job& job, const Placement& placement) {
  const Shape& shape = job.shape(placement.shape);
  const bool turned = is_turned(job, placement);
  std::vector<Point> corners = shape.outline;
  if (corners.empty()) {
    const Ends& ends = shape.poses[turned ? 0 : placement.pose];
    const Length start = ends[0].reach();
    const Length end = shape.length - ends[1].reach();
    corners = {{start - ends[0].across / 2, 0},
               {end - ends[1].across / 2, 0},
               {end + ends[1].across / 2, shape.width},
               {start + ends[0].across / 2, shape.width}};
  }
  for (Point& corner : corners) {
    corner = in_stock(shape, placement, turned, corner);
  }
  return corners;
}

}  // namespace dexel::plan
