#include "host/geometry/shape.h"

#include <polyclipping/clipper.hpp>

#include <algorithm>
#include <numbers>

#include "host/geometry/limits.h"
#include "host/geometry/range.h"
#include "include/dexel/error.h"

namespace dexel {
namespace {

namespace clipper = ClipperLib;

double reach(const std::vector<Outline>& outlines) {
  require_in_range(outlines);
  double largest = 0;
  for (const Outline& outline : outlines) {
    for (const Vec2 p : outline) {
      largest = std::max({largest, std::abs(p.x), std::abs(p.y)});
    }
  }
  return largest;
}

/// Converts to and from Clipper's integers. The grid is coarse enough to swallow the rounding of
/// doubles, so edges that should coincide do, and its step is a power of two, so most inputs
/// come back unchanged.
class Grid {
 public:
  explicit Grid(double reach) : scale_(std::ldexp(1.0, 35 - std::ilogb(std::max(reach, 1e-100)))) {}

  double scale() const { return scale_; }

  clipper::Paths paths(const std::vector<Outline>& outlines) const {
    clipper::Paths result(outlines.size());
    for (std::size_t i = 0; i < outlines.size(); ++i) {
      result[i].reserve(outlines[i].size());
      for (const Vec2 p : outlines[i]) {
        result[i].emplace_back(std::llround(p.x * scale_), std::llround(p.y * scale_));
      }
    }
    return result;
  }

  Shape shape(clipper::Paths paths, double clean_steps = 1.5) const {
    clipper::CleanPolygons(paths, clean_steps);
    Shape result;
    for (const clipper::Path& path : paths) {
      if (path.size() < 3) {
        continue;
      }
      Outline& outline = result.outlines.emplace_back();
      outline.reserve(path.size());
      for (const clipper::IntPoint& p : path) {
        outline.push_back({static_cast<double>(p.X) / scale_, static_cast<double>(p.Y) / scale_});
      }
    }
    return result;
  }

 private:
  double scale_;
};

clipper::Paths clip(const clipper::Paths& a, const clipper::Paths& b, clipper::ClipType operation,
                    clipper::PolyFillType rule = clipper::pftNonZero) {
  clipper::Clipper engine;
  const bool has_a = engine.AddPaths(a, clipper::ptSubject, true);
  const bool has_b = engine.AddPaths(b, clipper::ptClip, true);
  clipper::Paths result;
  if ((has_a || has_b) && !engine.Execute(operation, result, rule, rule)) {
    throw InputError("the 2D Boolean failed in Clipper");
  }
  return result;
}

Shape clip_pair(const Shape& a, const Shape& b, clipper::ClipType operation) {
  const Grid grid(std::max(reach(a.outlines), reach(b.outlines)));
  return grid.shape(clip(grid.paths(a.outlines), grid.paths(b.outlines), operation));
}

/// Halving keeps hidden edges out of the sweep: n shapes on one spot would cross n² times.
clipper::Paths unite_halves(const Grid& grid, std::span<const Shape> shapes) {
  if (shapes.size() == 1) {
    return grid.paths(shapes[0].outlines);
  }
  const std::size_t half = shapes.size() / 2;
  return clip(unite_halves(grid, shapes.first(half)), unite_halves(grid, shapes.subspan(half)),
              clipper::ctUnion);
}

clipper::JoinType join_type(Join join) {
  if (join == Join::kRound) {
    return clipper::jtRound;
  }
  return join == Join::kMiter ? clipper::jtMiter : clipper::jtSquare;
}

clipper::EndType end_type(Cap cap) {
  if (cap == Cap::kRound) {
    return clipper::etOpenRound;
  }
  return cap == Cap::kSquare ? clipper::etOpenSquare : clipper::etOpenButt;
}

clipper::Paths inflate(const clipper::Paths& paths, double steps, Join join, clipper::EndType end,
                       double miter_limit, int circle_segments) {
  const double sagitta = 1 - std::cos(std::numbers::pi / std::max(circle_segments, 3));
  clipper::ClipperOffset engine(miter_limit, std::abs(steps) * sagitta);
  engine.AddPaths(paths, join_type(join), end);
  clipper::Paths result;
  engine.Execute(result, steps);
  return result;
}

std::size_t point_count(const Shape& shape) {
  std::size_t count = 0;
  for (const Outline& outline : shape.outlines) {
    count += outline.size();
  }
  return count;
}

Shape flat_hull_of_sums(std::span<const Vec2> a, std::span<const Vec2> b) {
  std::vector<Vec2> sums;
  sums.reserve(a.size() * b.size());
  for (const Vec2 p : a) {
    for (const Vec2 q : b) {
      sums.push_back(p + q);
    }
  }
  return convex_hull(std::move(sums));
}

/// A shape's edges, or the whole of it where it is convex.
std::vector<Outline> convex_pieces_of_border(const Shape& shape) {
  if (is_convex(shape)) {
    return shape.outlines;
  }
  std::vector<Outline> edges;
  for (const Outline& outline : shape.outlines) {
    for (std::size_t i = 0; i < outline.size(); ++i) {
      edges.push_back({outline[i], outline[(i + 1) % outline.size()]});
    }
  }
  return edges;
}

}  // namespace

Shape fill(const std::vector<Outline>& outlines, FillRule rule) {
  const Grid grid(reach(outlines));
  clipper::PolyFillType type = clipper::pftEvenOdd;
  if (rule == FillRule::kNonZero) {
    type = clipper::pftNonZero;
  }
  if (rule == FillRule::kPositive) {
    type = clipper::pftPositive;
  }
  return grid.shape(clip(grid.paths(outlines), {}, clipper::ctUnion, type));
}

Shape unite(std::span<const Shape> shapes) {
  if (shapes.empty()) {
    return {};
  }
  if (shapes.size() == 1) {
    return shapes[0];
  }
  double largest = 0;
  for (const Shape& shape : shapes) {
    largest = std::max(largest, reach(shape.outlines));
  }
  const Grid grid(largest);
  return grid.shape(unite_halves(grid, shapes));
}

Shape combine(Operation operation, std::span<const Shape> shapes) {
  if (operation == Operation::kUnion || shapes.size() < 2) {
    return unite(shapes);
  }
  if (operation == Operation::kDifference) {
    return clip_pair(shapes[0], unite(shapes.subspan(1)), clipper::ctDifference);
  }
  Shape common = shapes[0];
  for (const Shape& shape : shapes.subspan(1)) {
    common = clip_pair(common, shape, clipper::ctIntersection);
  }
  return common;
}

Shape transformed(Shape shape, const Affine2& transform) {
  const double determinant = transform.determinant();
  if (determinant == 0) {
    return {};
  }
  for (Outline& outline : shape.outlines) {
    for (Vec2& p : outline) {
      p = transform(p);
    }
    if (determinant < 0) {
      std::ranges::reverse(outline);
    }
  }
  return shape;
}

Shape without_holes(const Shape& shape) {
  std::vector<Outline> outer = shape.outlines;
  std::erase_if(outer, [](const Outline& outline) { return signed_area(outline) < 0; });
  return fill(outer, FillRule::kNonZero);
}

double area(const Shape& shape) {
  double total = 0;
  for (const Outline& outline : shape.outlines) {
    total += signed_area(outline);
  }
  return total;
}

Shape offset(const Shape& shape, double distance, Join join, int circle_segments) {
  constexpr double kNoMiterLimit = 1e6;
  const Grid grid(reach(shape.outlines) + std::abs(distance));
  return grid.shape(inflate(grid.paths(shape.outlines), distance * grid.scale(), join,
                            clipper::etClosedPolygon, kNoMiterLimit, circle_segments));
}

Shape healed(const Shape& shape, double tolerance) {
  constexpr double kMiterLimit = 100;
  const Grid grid(reach(shape.outlines) + tolerance);
  const double steps = tolerance * grid.scale();
  clipper::Paths paths = grid.paths(shape.outlines);
  for (const double move : {steps, -steps}) {
    paths = inflate(paths, move, Join::kMiter, clipper::etClosedPolygon, kMiterLimit, 0);
  }
  return grid.shape(std::move(paths), std::max(1.5, steps / 100));
}

Shape stroke(const std::vector<Vec2>& line, double width, Join join, Cap cap) {
  constexpr double kMiterLimit = 2;
  constexpr int kCircleSegments = 64;
  const std::vector<Outline> lines{line};
  const Grid grid(reach(lines) + width);
  return grid.shape(inflate(grid.paths(lines), width / 2 * grid.scale(), join, end_type(cap),
                            kMiterLimit, kCircleSegments));
}

// Andrew's monotone chain: the lower half from left to right, then the upper half back.
Shape convex_hull(std::vector<Vec2> points) {
  if (points.size() < 3) {
    return {};
  }
  std::ranges::sort(points, [](Vec2 a, Vec2 b) { return a.x != b.x ? a.x < b.x : a.y < b.y; });
  Outline hull;
  for (int half = 0; half < 2; ++half) {
    const std::size_t start = hull.size();
    for (const Vec2 p : points) {
      while (hull.size() >= start + 2 &&
             cross(hull.back() - hull[hull.size() - 2], p - hull.back()) <= 0) {
        hull.pop_back();
      }
      hull.push_back(p);
    }
    hull.pop_back();
    std::ranges::reverse(points);
  }
  if (hull.size() < 3) {
    return {};
  }
  return {{std::move(hull)}};
}

bool is_convex(const Shape& shape) {
  if (shape.outlines.size() != 1) {
    return false;
  }
  const Outline& o = shape.outlines[0];
  for (std::size_t i = 0; i < o.size(); ++i) {
    const Vec2 corner = o[(i + 1) % o.size()];
    if (cross(corner - o[i], o[(i + 2) % o.size()] - corner) < 0) {
      return false;
    }
  }
  return true;
}

// A point is in the sum when the mirrored b, moved there, meets a: either their borders cross, or
// a whole outline of one lies inside the other.
Shape minkowski_sum(const Shape& a, const Shape& b) {
  require_at_most(static_cast<double>(point_count(a)) * static_cast<double>(point_count(b)),
                  kMaxOutlinePoints, "pairs of points in a Minkowski sum");
  if (is_convex(a) && is_convex(b)) {
    return flat_hull_of_sums(a.outlines[0], b.outlines[0]);
  }
  std::vector<Shape> pieces;
  const std::vector<Outline> border_of_b = convex_pieces_of_border(b);
  for (const Outline& p : convex_pieces_of_border(a)) {
    for (const Outline& q : border_of_b) {
      pieces.push_back(flat_hull_of_sums(p, q));
    }
  }
  for (const Outline& o : b.outlines) {
    pieces.push_back(transformed(a, Affine2::translation(o[0])));
  }
  for (const Outline& o : a.outlines) {
    pieces.push_back(transformed(b, Affine2::translation(o[0])));
  }
  const Shape sum = unite(pieces);
  return healed(sum, 1e-9 * reach(sum.outlines));
}

}  // namespace dexel
