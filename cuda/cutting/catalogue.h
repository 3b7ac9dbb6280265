// The shapes, the stock and the saws of a job as flat arrays, with all trigonometry done.
#pragma once

#include "cuda/cutting/lengths.h"

namespace dexel::cutting {

/// An end face of a part.
struct End {
  Length across = 0;   ///< How far it moves along the length, over the width.
  Length through = 0;  ///< Likewise, over the thickness.
  Length kerf = 0;     ///< Measured along the length.
  double mitre = 0;    ///< Degrees.
  double bevel = 0;

  DEXEL_HOST_DEVICE bool square() const { return across == 0 && through == 0; }
  DEXEL_HOST_DEVICE Length reach() const { return reach_of(across, through); }
};

/// One way to turn a piece of lumber.
struct Pose {
  End start;
  End end;
};

enum class CutKind : std::uint8_t {
  kMeasured,  ///< At a distance from a finished edge, against a stop or guide.
  kMarked,    ///< Straight, to a mark: a trim or a slanted edge.
  kContour,
};

/// The path of a blade.
struct Stroke {
  CutKind kind = CutKind::kMeasured;
  /// The finished edge at half thickness, from one side of the workpiece to the other. The kerf
  /// lies on its right.
  Point from{}, to{};
  double length = 0;  ///< Around the corners of a contour.
  double mitre = 0;   ///< Degrees off square.
  double lean = 0;    ///< Degrees by which the top of the blade leans to the right.
};

/// Some consecutive items of an array.
struct Range {
  int first = 0;
  int count = 0;
};

struct Shape {
  Point size;
  int material = 0;
  bool turns = false;  ///< Whether its length may lie across a sheet.
  Range poses;
  Range shaping;  ///< The strokes that make a sheet part of its blank, in its own axes.
};

struct Material {
  Length thickness = 0;
  Length width = 0;  ///< For lumber.
  bool is_lumber = false;
  Range stock;  ///< In Catalogue::offers.
};

struct Stock {
  Point size;
  Length trim = 0;
  std::int64_t cost = 0;
};

/// The time to bring a piece of this size to the saw and away again.
struct Handling {
  Length size = 0;
  double first_seconds = 0;
  double further_seconds = 0;  ///< When it joins a stack.
};

/// As plan::Tool, with angles in thousandths of a degree.
struct Tool {
  Length height = 0;
  Length depth = 0;
  Length offset = 0;
  Point piece;
  int mitre = 0;
  int bevel = 0;
  bool contours = false;
  int stack = 0;
  double adjust_seconds = 0;
  double cut_seconds = 0;
  Length feed = 0;
  Length error = 0;
  Range handling;
};

inline constexpr int kMaxTools = 32;

struct Catalogue {
  Span<const Shape> shapes;
  Span<const Pose> poses;
  Span<const Stroke> shaping;
  Span<const Material> materials;
  Span<const int> offers;  ///< Numbers of stock.
  Span<const Stock> stock;
  Span<const Tool> tools;
  Span<const Handling> handling;
  Length kerf = 0;
  Length scale = 0;  ///< The finest mark on the rules.
};

struct Placement {
  int shape = 0;
  /// For lumber, one of the shape's poses. On a sheet, 1 if the part is turned.
  int pose = 0;
  Point at;  ///< The low corner of its bounding box.
};

/// The length and width that are left after trimming.
DEXEL_HOST_DEVICE inline Point usable(const Stock& stock, const Material& material) {
  return {stock.size.x - 2 * stock.trim,
          material.is_lumber ? material.width : stock.size.y - 2 * stock.trim};
}

DEXEL_HOST_DEVICE inline bool fits(Point size, bool turns, Point room) {
  return size.fits_in(room) || (turns && size.flipped(true).fits_in(room));
}

/// From the own axes of a part that is `width` wide to those of the stock.
DEXEL_HOST_DEVICE inline Point in_stock(Point own, Length width, Point at, bool turned) {
  return turned ? Point{at.x + width - own.y, at.y + own.x} : Point{at.x + own.x, at.y + own.y};
}

/// Along an end face whose middle is at x = `middle`, across y = 0 to `width`. Its length is unset.
DEXEL_HOST_DEVICE inline Stroke end_stroke(const End& end, Length middle, Length width,
                                           bool keeps_low_side) {
  const Point low{middle - end.across / 2, 0};
  const Point high{middle + end.across / 2, width};
  return keeps_low_side ? Stroke{CutKind::kMarked, low, high, 0, end.mitre, end.bevel}
                        : Stroke{CutKind::kMarked, high, low, 0, -end.mitre, -end.bevel};
}

}  // namespace dexel::cutting
