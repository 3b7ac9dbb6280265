// The cuts of one sheet. For .cu files.
#pragma once

#include "cuda/cutting/line_list.h"
#include "cuda/cutting/sorting.h"

namespace dexel::cutting::DEXEL_BACKEND {

class SheetSaw {
 public:
  /// One part, or smaller panels side by side along an axis, with no more than a kerf between them.
  struct Panel {
    Point size;
    Range parts;  ///< In the order, where siblings follow each other as they were laid out.
    Range children;
    int axis;
  };

  struct Workpiece {
    int parent;
    Point low, high;
    DEXEL_DEVICE Point size() const { return {high.x - low.x, high.y - low.y}; }
  };

  /// What is left of a panel while one of its children is cut out.
  struct Rest {
    Workpiece piece;
    Range children;
    int axis;
  };

  /// `order` and `rests` have room for the parts, and `panels` for twice as many.
  DEXEL_DEVICE SheetSaw(const Catalogue& catalogue, const Task& task, Placement* parts, int* order,
                        Panel* panels, Rest* rests, LineList& lines)
      : catalogue_(catalogue),
        task_(task),
        parts_(parts),
        order_(order),
        panels_(panels),
        rests_(rests),
        lines_(lines) {}

  /// False if no edge-to-edge cut divides some of the parts.
  DEXEL_DEVICE bool run() {
    if (!divide()) {
      return false;
    }
    measure();
    cut_out(trimmed_sheet());
    return true;
  }

 private:
  DEXEL_DEVICE Point extent(int part) const {
    return catalogue_.shapes[parts_[part].shape].size.flipped(parts_[part].pose != 0);
  }

  /// How many of the parts, which are sorted along the axis, come before the first cut across it.
  DEXEL_DEVICE int first_strip(Range parts, int axis) const {
    int count = 0;
    for (Length reach = -1; count < parts.count; ++count) {
      const int part = order_[parts.first + count];
      const Length start = parts_[part].at.along(axis);
      if (count > 0 && start >= reach) {
        break;
      }
      reach = dexel::max(reach, start + extent(part).along(axis) + catalogue_.kerf);
    }
    return count;
  }

  /// Sorts the parts along the axis. False if no cut across it divides them.
  DEXEL_DEVICE bool line_up(Range parts, int axis) const {
    sort_in_place(order_ + parts.first, parts.count, [&](int a, int b) {
      return parts_[a].at.along(axis) < parts_[b].at.along(axis);
    });
    return first_strip(parts, axis) < parts.count;
  }

  /// Lists the panels breadth first.
  DEXEL_DEVICE bool divide() {
    for (int part = 0; part < task_.parts.count; ++part) {
      order_[part] = part;
    }
    panels_[panel_count_++] = {{}, {0, task_.parts.count}, {}, task_.style};
    for (int p = 0; p < panel_count_; ++p) {
      Range parts = panels_[p].parts;
      int axis = panels_[p].axis;
      if (parts.count == 1) {
        continue;
      }
      for (int tries = 1; !line_up(parts, axis); ++tries, axis = 1 - axis) {
        if (tries == 2) {
          return false;
        }
      }
      const int first = panel_count_;
      while (parts.count > 0) {
        const int count = first_strip(parts, axis);
        panels_[panel_count_++] = {{}, {parts.first, count}, {}, 1 - axis};
        parts = {parts.first + count, parts.count - count};
      }
      panels_[p].axis = axis;
      panels_[p].children = {first, panel_count_ - first};
    }
    return true;
  }

  DEXEL_DEVICE void measure() {
    for (int p = panel_count_ - 1; p >= 0; --p) {
      const Panel panel = panels_[p];
      Panel* children = panels_ + panel.children.first;
      const bool flips = panel.axis != 0;
      Point size{-catalogue_.kerf, 0};
      for (int c = 0; c < panel.children.count; ++c) {
        const Point own = children[c].size.flipped(flips);
        size = {size.x + own.x + catalogue_.kerf, dexel::max(size.y, own.y)};
      }
      panels_[p].size =
          panel.parts.count == 1 ? extent(order_[panel.parts.first]) : size.flipped(flips);
      // Widest first on every sheet, so that each setting of the guide is needed only once.
      sort_in_place(children, panel.children.count, [&](const Panel& a, const Panel& b) {
        return is_larger(a.size.flipped(flips), b.size.flipped(flips),
                         a.parts.first < b.parts.first);
      });
    }
  }

  DEXEL_DEVICE static Line line_across(const Workpiece& piece, int axis, Length distance) {
    const Length at = piece.low.along(axis) + distance;
    Line line;
    line.from = axis == 0 ? Point{at, piece.low.y} : Point{piece.high.x, at};
    line.to = axis == 0 ? Point{at, piece.high.y} : Point{piece.low.x, at};
    line.length = distance_between(line.from, line.to);
    line.distance = distance;
    return line;
  }

  DEXEL_DEVICE void cut(Workpiece& piece, Line line) {
    line.parent = piece.parent;
    line.workpiece = piece.size();
    const bool crosses = magnitude(line.to.y - line.from.y) >= magnitude(line.to.x - line.from.x);
    line.reach = crosses ? line.workpiece.y : line.workpiece.x;
    piece.parent = lines_.add(line);
  }

  DEXEL_DEVICE Workpiece trimmed_sheet() {
    const Stock stock = catalogue_.stock[task_.stock];
    Workpiece sheet{-1, {0, 0}, stock.size};
    for (int axis = 1; axis >= 0 && stock.trim > 0; --axis) {
      const Line inward = line_across(sheet, axis, stock.trim);
      cut(sheet, {{CutKind::kMarked, inward.to, inward.from, inward.length}});
      sheet.low = sheet.low.with(axis, stock.trim);
    }
    return sheet;
  }

  /// Returns the first `size` of the piece along `axis`, and leaves the rest in `piece`.
  DEXEL_DEVICE Workpiece take(Workpiece& piece, int axis, Length size) {
    if (piece.size().along(axis) == size) {
      return piece;
    }
    cut(piece, line_across(piece, axis, size));
    const Length at = piece.low.along(axis) + size;
    const Workpiece taken{piece.parent, piece.low, piece.high.with(axis, at)};
    piece.low = piece.low.with(axis, at + catalogue_.kerf);
    return taken;
  }

  /// Depth first.
  DEXEL_DEVICE void cut_out(Workpiece piece) {
    int depth = 0;
    for (Panel panel = panels_[0];;) {
      const int other = 1 - panel.axis;
      if (panel.parts.count == 1) {
        piece = take(piece, panel.axis, panel.size.along(panel.axis));
      }
      if (panel.parts.count == 1 || count_full_children(panel) > 1) {
        piece = take(piece, other, panel.size.along(other));
      }
      if (panel.parts.count == 1) {
        shape_blank(order_[panel.parts.first], piece);
      } else {
        rests_[depth++] = {piece, panel.children, panel.axis};
      }
      if (depth == 0) {
        return;
      }
      Rest rest = rests_[depth - 1];
      panel = panels_[rest.children.first++];
      piece = take(rest.piece, rest.axis, panel.size.along(rest.axis));
      --rest.children.count;
      rests_[depth - 1] = rest;
      depth -= rest.children.count == 0 ? 1 : 0;
    }
  }

  DEXEL_DEVICE int count_full_children(const Panel& panel) const {
    int count = 0;
    for (int c = 0; c < panel.children.count; ++c) {
      const Point size = panels_[panel.children.first + c].size;
      count += size.along(1 - panel.axis) == panel.size.along(1 - panel.axis) ? 1 : 0;
    }
    return count;
  }

  DEXEL_DEVICE void shape_blank(int part, Workpiece blank) {
    const Shape& shape = catalogue_.shapes[parts_[part].shape];
    const bool turned = parts_[part].pose != 0;
    parts_[part].at = blank.low;
    for (int k = 0; k < shape.shaping.count; ++k) {
      Line line{catalogue_.shaping[shape.shaping.first + k], -1, part, k};
      line.from = in_stock(line.from, shape.size.y, blank.low, turned);
      line.to = in_stock(line.to, shape.size.y, blank.low, turned);
      cut(blank, line);
    }
    lines_.finish(part, blank.parent);
  }

  const Catalogue& catalogue_;
  Task task_;
  Placement* parts_;
  int* order_;
  Panel* panels_;
  Rest* rests_;
  LineList& lines_;
  int panel_count_ = 0;
};

}  // namespace dexel::cutting::DEXEL_BACKEND
