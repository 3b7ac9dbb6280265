#include "host/geometry/triangulate.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "host/geometry/boxes.h"
#include "host/geometry/frame.h"
#include "host/geometry/point_grid.h"
#include "host/geometry/range.h"
#include "host/geometry/rings.h"

namespace dexel {
namespace {

double turn(Vec2 a, Vec2 b, Vec2 c) {
  return cross(b - a, c - a);
}

/// Joins each hole to the ring around it by a two-way bridge, then clips ears off every ring.
class EarClipper {
 public:
  EarClipper(Rings rings, const Rectangle& box)
      : box_(box),
        corners_(std::move(rings.corners)),
        in_ring_(corners_.size()),
        grid_(box, corners_.size()),
        falling_edges_(grid_.rows()),
        triangles_(std::move(rings.seams)) {
    std::vector<Id> holes;
    std::vector<bool> seen(corners_.size());
    for (Id start = 0; start < corners_.size(); ++start) {
      if (!seen[start]) {
        sort_ring(start, seen, holes);
      }
    }
    // From left to right, so that what a hole sees to its left is already part of a ring.
    std::ranges::sort(holes, {}, [&](Id i) { return std::pair(at(i).x, at(i).y); });
    for (Id i = 0; i < corners_.size(); ++i) {
      grid_.add(i, at(i));
      if (!holes.empty()) {
        index_edge(i);
      }
    }
    for (const Id hole : holes) {
      bridge(hole);
    }
  }

  std::vector<Triangle> run() && {
    for (const Id ring : rings_) {
      clip_ring(ring);
    }
    return std::move(triangles_);
  }

 private:
  Vec2 at(Id i) const { return corners_[i].point; }
  Id next(Id i) const { return corners_[i].next; }
  Id previous(Id i) const { return corners_[i].previous; }
  double turn_at(Id i) const { return turn(at(previous(i)), at(i), at(next(i))); }

  void link(Id from, Id to) {
    corners_[from].next = to;
    corners_[to].previous = from;
  }

  /// Only an edge that runs downward can be the first that a ray toward -x meets from inside.
  void index_edge(Id i) {
    if (at(next(i)).y >= at(i).y) {
      return;
    }
    for (std::size_t row = grid_.row(at(next(i)).y); row <= grid_.row(at(i).y); ++row) {
      falling_edges_[row].push_back(i);
    }
  }

  void admit(Id ring) {
    for (Id i = ring; !in_ring_[i]; i = next(i)) {
      in_ring_[i] = true;
    }
  }

  /// Files a ring as an outer one, or as a hole by the corner that looks left.
  void sort_ring(Id start, std::vector<bool>& seen, std::vector<Id>& holes) {
    const auto rank = [&](Id i) { return std::tuple(at(i).x, at(i).y, turn_at(i) >= 0); };
    Id leftmost = start;
    double twice_area = 0;
    for (Id i = start; !seen[i]; i = next(i)) {
      seen[i] = true;
      twice_area += turn(at(start), at(i), at(next(i)));
      if (rank(i) < rank(leftmost)) {
        leftmost = i;
      }
    }
    if (next(start) == previous(start)) {
      return;
    }
    (twice_area < 0 ? holes : rings_).push_back(leftmost);
    if (twice_area >= 0) {
      admit(start);
    }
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
    for (const Id i : falling_edges_[grid_.row(from.y)]) {
      const Vec2 a = at(i);
      if (a.y < from.y || !in_ring_[i]) {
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
    grid_.any_near({from, end}, 0, [&](Id i) {
      const Vec2 p = at(i);
      if (p.x < end.x || p.x >= from.x || !in_ring_[i]) {
        return false;
      }
      const bool in_the_way = side * (p.y - from.y) >= 0 && side * turn(from, end, p) >= 0 &&
                              side * turn(end, hit, p) >= 0;
      if (!(in_the_way || p == end) || !faces(i, from)) {
        return false;
      }
      const std::pair rank(std::abs(p.y - from.y) / (from.x - p.x), from.x - p.x);
      if (rank < best_rank) {
        best_rank = rank;
        best = i;
      }
      return false;
    });
    return best;
  }

  void bridge(Id hole) {
    const Id shore = visible_corner(at(hole));
    admit(hole);
    if (shore == kNoId) {
      rings_.push_back(hole);
      return;
    }
    const auto hole_again = static_cast<Id>(corners_.size());
    const Id shore_again = hole_again + 1;
    corners_.push_back(corners_[hole]);
    corners_.push_back(corners_[shore]);
    in_ring_.resize(corners_.size(), true);
    link(previous(hole), hole_again);
    link(hole_again, shore_again);
    link(shore_again, next(shore));
    link(shore, hole);
    grid_.add(hole_again, at(hole));
    grid_.add(shore_again, at(shore));
    for (const Id changed : {shore, hole_again, shore_again}) {
      index_edge(changed);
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
    return !grid_.any_near({a, b, c}, 0, [&](Id i) {
      return in_ring_[i] && i != previous(tip) && i != tip && i != next(tip) && blocks(i, a, b, c);
    });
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
    in_ring_[tip] = false;
    link(before, after);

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
    in_ring_[corner] = false;
    in_ring_[next(corner)] = false;
  }

  Rectangle box_;
  std::vector<RingCorner> corners_;
  std::vector<bool> in_ring_;  ///< False in a hole that awaits its bridge, and once clipped.
  std::vector<Id> rings_;
  PointGrid grid_;
  std::vector<std::vector<Id>>
      falling_edges_;  ///< By their first corners, in each row of the grid.
  std::vector<Triangle> triangles_;
};

bool only_turns_left(const Outline& o) {
  for (std::size_t i = 0; i < o.size(); ++i) {
    if (!(turn(o[i], o[(i + 1) % o.size()], o[(i + 2) % o.size()]) > 0)) {
      return false;
    }
  }
  return true;
}

/// Clips every other corner, round after round, which makes fewer long triangles than a fan.
std::vector<Triangle> halve_convex(Id count) {
  std::vector<Triangle> triangles;
  for (Id step = 1; 2 * step < count; step *= 2) {
    for (Id i = 0; i + step < count; i += 2 * step) {
      triangles.push_back({i, i + step, i + 2 * step < count ? i + 2 * step : 0});
    }
  }
  return triangles;
}

int longest_axis(Vec3 v) {
  const int axis = std::abs(v.y) > std::abs(v.x) ? 1 : 0;
  return std::abs(v.z) > std::abs(v[axis]) ? 2 : axis;
}

/// The axis nearest to the normal of the largest triangle on the quad's two outermost corners.
int viewing_axis(const std::array<Vec3, 4>& quad, Vec3 normal) {
  const int along = longest_axis(bounds(quad).size());
  const auto [low, high] = std::ranges::minmax(quad, {}, [&](Vec3 p) { return p[along]; });
  Vec3 largest;
  for (const Vec3& p : quad) {
    const Vec3 candidate = cross(low - high, p - high);
    if (length(candidate) > length(largest)) {
      largest = candidate;
    }
  }
  return longest_axis(normal[longest_axis(largest)] != 0 ? largest : normal);
}

/// Splits on the diagonal that lies inside. Where both do, on the first, or on the one that
/// Delaunay's rule picks when the quad is seen along an axis.
void add_quad(Mesh& mesh, std::span<const Id> loop, bool delaunay) {
  const auto corner = [&](std::size_t i) { return mesh.vertices[loop[i]]; };
  const Vec3 normal = cross(corner(2) - corner(0), corner(3) - corner(1));
  const int axis = viewing_axis({corner(0), corner(1), corner(2), corner(3)}, normal);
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
  const std::size_t first = !bd_inside || (ac_inside && (ac_is_delaunay || !delaunay)) ? 0 : 1;
  mesh.triangles.push_back({loop[first], loop[first + 1], loop[first + 2]});
  mesh.triangles.push_back({loop[first], loop[first + 2], loop[(first + 3) % 4]});
}

}  // namespace

std::vector<Triangle> triangulate(const std::vector<Outline>& outlines) {
  require_in_range(outlines);
  if (outlines.size() == 1 && only_turns_left(outlines[0])) {
    return halve_convex(static_cast<Id>(outlines[0].size()));
  }
  return EarClipper(link_rings(outlines), bounds(outlines)).run();
}

void add_face(Mesh& mesh, std::span<const Id> loop) {
  if (loop.size() == 3) {
    mesh.triangles.push_back({loop[0], loop[1], loop[2]});
  }
  if (loop.size() == 4) {
    add_quad(mesh, loop, false);
  }
  if (loop.size() <= 4) {
    return;
  }
  std::vector<Vec3> points;
  points.reserve(loop.size());
  for (const Id i : loop) {
    points.push_back(mesh.vertices[i]);
    require_in_range(points.back());
  }
  const Frame frame(points[0], area_vector(points));
  for (const Triangle& t : triangulate({frame.flatten(points)})) {
    mesh.triangles.push_back({loop[t[0]], loop[t[1]], loop[t[2]]});
  }
}

void add_polyhedron_face(Mesh& mesh, std::span<const Id> loop) {
  if (loop.size() == 4) {
    add_quad(mesh, loop, true);
  } else {
    add_face(mesh, loop);
  }
}

}  // namespace dexel
