#include "host/geometry/triangulate.h"

#include <algorithm>
#include <utility>

#include "host/geometry/frame.h"

namespace dexel {
namespace {

double turn(Vec2 a, Vec2 b, Vec2 c) {
  return cross(b - a, c - a);
}

/// Joins each hole to the ring around it by a two-way bridge, then clips ears off every ring.
class EarClipper {
 public:
  explicit EarClipper(const std::vector<Outline>& outlines) : box_(bounds(outlines)) {
    std::vector<Id> holes;
    for (const Outline& outline : outlines) {
      const bool hole = outlines.size() > 1 && signed_area(outline) < 0;
      const Id leftmost = add_ring(outline, !hole);
      if (outline.size() >= 3) {
        (hole ? holes : rings_).push_back(leftmost);
      }
    }
    // From left to right, so that what a hole sees to its left is already part of a ring.
    std::ranges::sort(holes, {}, [&](Id i) { return std::pair(at(i).x, at(i).y); });
    for (const Id hole : holes) {
      bridge(hole);
    }
    index_blockers();
  }

  std::vector<Triangle> run() && {
    for (const Id ring : rings_) {
      clip_ring(ring);
    }
    return std::move(triangles_);
  }

 private:
  struct Corner {
    Vec2 point;
    Id source;
    Id previous;
    Id next;
    bool in_ring;  ///< False in a hole that awaits its bridge, and once clipped.
  };

  Vec2 at(Id i) const { return corners_[i].point; }
  Id next(Id i) const { return corners_[i].next; }
  Id previous(Id i) const { return corners_[i].previous; }
  double turn_at(Id i) const { return turn(at(previous(i)), at(i), at(next(i))); }

  void link(Id from, Id to) {
    corners_[from].next = to;
    corners_[to].previous = from;
  }

  Id add_ring(const Outline& outline, bool in_ring) {
    const auto first = static_cast<Id>(corners_.size());
    const auto count = static_cast<Id>(outline.size());
    Id leftmost = first;
    for (Id i = 0; i < count; ++i) {
      corners_.push_back({outline[i], first + i, first + (i + count - 1) % count,
                          first + (i + 1) % count, in_ring && count >= 3});
      if (std::pair(outline[i].x, outline[i].y) < std::pair(at(leftmost).x, at(leftmost).y)) {
        leftmost = first + i;
      }
    }
    return leftmost;
  }

  /// Whether `target` lies in the interior angle at a corner. Tells apart corners on one spot.
  bool faces(Id i, Vec2 target) const {
    const bool left_of_outgoing = turn(at(i), at(next(i)), target) >= 0;
    const bool left_of_incoming = turn(at(previous(i)), at(i), target) >= 0;
    return turn_at(i) > 0 ? left_of_outgoing && left_of_incoming
                          : left_of_outgoing || left_of_incoming;
  }

  /// The nearest ring edge on a ray from `from` toward -x, and the x at which it is met.
  std::pair<Id, double> edge_to_the_left(Vec2 from) const {
    const double slack = 1e-10 * box_.size().x;
    std::pair<Id, double> best{kNoId, -HUGE_VAL};
    for (Id i = 0; i < corners_.size(); ++i) {
      const Vec2 a = at(i);
      if (a.y < from.y || !corners_[i].in_ring) {
        continue;
      }
      const Vec2 b = at(next(i));
      if (b.y > from.y || a.y == b.y) {
        continue;
      }
      const double x = a.x + (from.y - a.y) * (b.x - a.x) / (b.y - a.y);
      if (x <= from.x + slack && x > best.second) {
        best = {i, x};
      }
    }
    return best;
  }

  /// A ring corner that `from` sees: an end of the edge to its left, or else the corner in the
  /// way that is nearest in angle to the ray.
  Id visible_corner(Vec2 from) const {
    const auto [edge, x] = edge_to_the_left(from);
    if (edge == kNoId) {
      return kNoId;
    }
    if (at(edge) == from) {
      return edge;
    }
    if (at(next(edge)) == from) {
      return next(edge);
    }
    Id best = at(edge).x < at(next(edge)).x ? edge : next(edge);
    const Vec2 end = at(best);
    const Vec2 hit{x, from.y};
    if (x >= from.x) {
      return best;
    }
    const double side = end.y < from.y ? -1 : 1;
    std::pair<double, double> best_rank{HUGE_VAL, HUGE_VAL};
    for (Id i = 0; i < corners_.size(); ++i) {
      const Vec2 p = at(i);
      if (p.x < end.x || p.x >= from.x || !corners_[i].in_ring) {
        continue;
      }
      const bool in_the_way = side * (p.y - from.y) >= 0 && side * turn(from, end, p) >= 0 &&
                              side * turn(end, hit, p) >= 0;
      if (!(in_the_way || p == end) || !faces(i, from)) {
        continue;
      }
      const std::pair rank(std::abs(p.y - from.y) / (from.x - p.x), from.x - p.x);
      if (rank < best_rank) {
        best_rank = rank;
        best = i;
      }
    }
    return best;
  }

  void bridge(Id hole) {
    const Id shore = visible_corner(at(hole));
    for (Id i = hole; !corners_[i].in_ring; i = next(i)) {
      corners_[i].in_ring = true;
    }
    if (shore == kNoId) {
      rings_.push_back(hole);
      return;
    }
    const auto hole_again = static_cast<Id>(corners_.size());
    const Id shore_again = hole_again + 1;
    corners_.push_back(corners_[hole]);
    corners_.push_back(corners_[shore]);
    link(previous(hole), hole_again);
    link(hole_again, shore_again);
    link(shore_again, next(shore));
    link(shore, hole);
  }

  std::size_t cell(double value, double low, double high) const {
    const double share = high > low ? (value - low) / (high - low) : 0;
    return std::min(side_ - 1, static_cast<std::size_t>(share * static_cast<double>(side_)));
  }
  std::size_t column(double x) const { return cell(x, box_.min.x, box_.max.x); }
  std::size_t row(double y) const { return cell(y, box_.min.y, box_.max.y); }

  void add_if_blocker(Id i) {
    if (turn_at(i) > 0 || is_blocker_[i]) {
      return;
    }
    is_blocker_[i] = true;
    blockers_[row(at(i).y) * side_ + column(at(i).x)].push_back(i);
  }

  /// Only corners that are not convex can lie in an ear. A grid finds those near one.
  void index_blockers() {
    side_ = 1 + static_cast<std::size_t>(std::sqrt(static_cast<double>(corners_.size()) / 8));
    blockers_.resize(side_ * side_);
    is_blocker_.resize(corners_.size());
    for (Id i = 0; i < corners_.size(); ++i) {
      add_if_blocker(i);
    }
  }

  /// Whether corner `i` lies in the triangle, or sits on one of its corners and leads into it.
  bool blocks(Id i, Vec2 a, Vec2 b, Vec2 c) const {
    const Vec2 p = at(i);
    if (turn(a, b, p) < 0 || turn(b, c, p) < 0 || turn(c, a, p) < 0) {
      return false;
    }
    if (p != a && p != b && p != c) {
      return true;
    }
    const auto enters = [&](Vec2 q) {
      return (p == c || turn(a, b, q) > 0) && (p == a || turn(b, c, q) > 0) &&
             (p == b || turn(c, a, q) > 0);
    };
    return enters(at(previous(i))) || enters(at(next(i)));
  }

  bool is_ear(Id tip) const {
    const Vec2 a = at(previous(tip));
    const Vec2 b = at(tip);
    const Vec2 c = at(next(tip));
    if (a == b || b == c || a == c) {
      return true;
    }
    if (turn(a, b, c) <= 0) {
      return false;
    }
    const std::size_t left = column(std::min({a.x, b.x, c.x}));
    const std::size_t right = column(std::max({a.x, b.x, c.x}));
    const std::size_t top = row(std::max({a.y, b.y, c.y}));
    for (std::size_t y = row(std::min({a.y, b.y, c.y})); y <= top; ++y) {
      for (std::size_t x = left; x <= right; ++x) {
        for (const Id i : blockers_[y * side_ + x]) {
          if (!corners_[i].in_ring || i == previous(tip) || i == tip || i == next(tip)) {
            continue;
          }
          if (blocks(i, a, b, c)) {
            return false;
          }
        }
      }
    }
    return true;
  }

  /// The corner whose triangle is smallest, and so does least harm where no true ear is left.
  Id flattest(Id start) const {
    Id best = start;
    for (Id i = next(start); i != start; i = next(i)) {
      if (std::abs(turn_at(i)) < std::abs(turn_at(best))) {
        best = i;
      }
    }
    return best;
  }

  /// Returns the corner two places on: skipping one keeps the triangles from forming a fan.
  Id clip(Id tip) {
    const Id before = previous(tip);
    const Id after = next(tip);
    triangles_.push_back({corners_[before].source, corners_[tip].source, corners_[after].source});
    corners_[tip].in_ring = false;
    link(before, after);
    add_if_blocker(before);
    add_if_blocker(after);
    return next(after);
  }

  void clip_ring(Id corner) {
    // Each forced clip costs a round of the ring. After this many, the outline crosses itself all
    // over, and any triangles will do.
    int patience = 1000;
    Id stop = corner;
    while (next(corner) != previous(corner)) {
      if (patience == 0 || is_ear(corner)) {
        stop = corner = clip(corner);
        continue;
      }
      corner = next(corner);
      if (corner == stop) {
        --patience;
        stop = corner = clip(flattest(corner));
      }
    }
    corners_[corner].in_ring = false;
    corners_[next(corner)].in_ring = false;
  }

  Rectangle box_;
  std::vector<Corner> corners_;
  std::vector<Id> rings_;
  std::size_t side_ = 1;
  std::vector<std::vector<Id>> blockers_;
  std::vector<bool> is_blocker_;
  std::vector<Triangle> triangles_;
};

/// Splits on the diagonal that lies inside. Where both do, the choice shapes a quad that is not
/// flat, so it is OpenSCAD's: Delaunay's rule, seen along the axis nearest to the normal.
void add_quad(Mesh& mesh, std::span<const Id> loop) {
  const auto corner = [&](std::size_t i) { return mesh.vertices[loop[i]]; };
  const Vec3 normal = cross(corner(2) - corner(0), corner(3) - corner(1));
  int axis = std::abs(normal.y) > std::abs(normal.x) ? 1 : 0;
  if (std::abs(normal.z) > std::abs(normal[axis])) {
    axis = 2;
  }
  const auto seen = [&](std::size_t i) {
    return Vec2{corner(i)[(axis + 1) % 3], corner(i)[(axis + 2) % 3] * (normal[axis] < 0 ? -1 : 1)};
  };
  const Vec2 a = seen(0);
  const Vec2 b = seen(1);
  const Vec2 c = seen(2);
  const Vec2 d = seen(3);
  const bool ac_inside = turn(a, b, c) > 0 && turn(c, d, a) > 0;
  const bool bd_inside = turn(d, a, b) > 0 && turn(b, c, d) > 0;
  const bool ac_is_delaunay =
      dot(a - b, c - b) * turn(c, d, a) + dot(c - d, a - d) * turn(a, b, c) > 0;
  const std::size_t first = ac_inside && (ac_is_delaunay || !bd_inside) ? 0 : 1;
  mesh.triangles.push_back({loop[first], loop[first + 1], loop[first + 2]});
  mesh.triangles.push_back({loop[first], loop[first + 2], loop[(first + 3) % 4]});
}

}  // namespace

std::vector<Triangle> triangulate(const std::vector<Outline>& outlines) {
  return EarClipper(outlines).run();
}

void add_face(Mesh& mesh, std::span<const Id> loop) {
  if (loop.size() == 3) {
    mesh.triangles.push_back({loop[0], loop[1], loop[2]});
  }
  if (loop.size() == 4) {
    add_quad(mesh, loop);
  }
  if (loop.size() <= 4) {
    return;
  }
  std::vector<Vec3> points;
  points.reserve(loop.size());
  for (const Id i : loop) {
    points.push_back(mesh.vertices[i]);
  }
  const Frame frame(points[0], area_vector(points));
  for (const Triangle& t : triangulate({frame.flatten(points)})) {
    mesh.triangles.push_back({loop[t[0]], loop[t[1]], loop[t[2]]});
  }
}

}  // namespace dexel
