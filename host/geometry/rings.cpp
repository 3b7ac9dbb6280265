#include "host/geometry/rings.h"

#include <span>
#include <tuple>

#include "host/geometry/point_grid.h"

namespace dexel {
namespace {

class RingLinker {
 public:
  explicit RingLinker(const std::vector<Outline>& outlines) {
    Id source = 0;
    for (const Outline& outline : outlines) {
      const auto first = static_cast<Id>(corners_.size());
      const auto count = static_cast<Id>(outline.size());
      for (Id i = 0; i < count; ++i) {
        corners_.push_back(
            {outline[i], source++, first + (i + count - 1) % count, first + (i + 1) % count});
      }
    }
    const Rectangle box = bounds(outlines);
    // A few steps of the grid to which clipping rounds.
    tolerance_ = 1e-9 * std::max(length(box.min), length(box.max));
    PointGrid grid(box, corners_.size());
    add_distinct_points(grid);
    for (Id i = 0; i < source; ++i) {
      split_where_touched(i, grid);
    }
    rejoin_shared_points();
  }

  Rings take() && { return {std::move(corners_), std::move(seams_)}; }

 private:
  /// An edge that leaves or reaches a shared point.
  struct Spoke {
    double angle;
    bool arrives;
    Id corner;

    auto operator<=>(const Spoke&) const = default;
  };

  Vec2 at(Id i) const { return corners_[i].point; }

  void link(Id from, Id to) {
    corners_[from].next = to;
    corners_[to].previous = from;
  }

  void add_seam(Id a, Id b, Id c) {
    const Triangle t{corners_[a].source, corners_[b].source, corners_[c].source};
    if (t[0] != t[1] && t[1] != t[2] && t[2] != t[0]) {
      seams_.push_back(t);
    }
  }

  /// Moves corners that almost coincide onto one point.
  void add_distinct_points(PointGrid& grid) {
    for (Id i = 0; i < corners_.size(); ++i) {
      const bool known = grid.any_near({at(i)}, tolerance_, [&](Id other) {
        if (length(at(other) - at(i)) > tolerance_) {
          return false;
        }
        corners_[i].point = at(other);
        shared_.insert(shared_.end(), {i, other});
        return true;
      });
      if (!known) {
        grid.add(i, at(i));
      }
    }
  }

  void split_where_touched(Id from, const PointGrid& grid) {
    const Id to = corners_[from].next;
    const Vec2 edge = at(to) - at(from);
    const double reach = tolerance_ * length(edge);
    std::vector<std::pair<double, Id>> touches;
    grid.any_near({at(from), at(to)}, tolerance_, [&](Id other) {
      const Vec2 p = at(other) - at(from);
      if (std::abs(cross(edge, p)) <= reach && dot(edge, p) > 0 && dot(edge, p) < dot(edge, edge)) {
        touches.emplace_back(dot(edge, p), other);
      }
      return false;
    });
    std::ranges::sort(touches);
    for (const auto& [along, other] : touches) {
      const auto added = static_cast<Id>(corners_.size());
      corners_.push_back(corners_[other]);
      shared_.insert(shared_.end(), {added, other});
      add_seam(from, to, added);
      link(from, added);
      link(added, to);
      from = added;
    }
  }

  /// Gives `a` the edge that leaves `b`, which lies on the same point, and the other way round.
  void swap_exits(Id a, Id b) {
    const Id after_a = corners_[a].next;
    const Id after_b = corners_[b].next;
    add_seam(a, after_a, b);
    add_seam(b, after_b, a);
    link(a, after_b);
    link(b, after_a);
  }

  /// Counter-clockwise about the point, an edge that leaves opens a wedge, and one that arrives
  /// closes the last one opened. Two edges that run against each other thus form a ring of their
  /// own, and drop out.
  void rejoin(std::span<const Id> group) {
    std::vector<Spoke> spokes;
    for (const Id i : group) {
      const Vec2 out = at(corners_[i].next) - at(i);
      const Vec2 in = at(corners_[i].previous) - at(i);
      if (out == Vec2{} || in == Vec2{}) {
        return;
      }
      spokes.push_back({std::atan2(out.y + 0.0, out.x), false, corners_[i].next});
      spokes.push_back({std::atan2(in.y + 0.0, in.x), true, i});
    }
    std::ranges::sort(spokes);
    std::vector<Id> open;
    std::vector<Id> waiting;
    const auto close = [&](Id corner) {
      if (const Id owner = corners_[open.back()].previous; owner != corner) {
        swap_exits(corner, owner);
      }
      open.pop_back();
    };
    for (const Spoke& spoke : spokes) {
      if (spoke.arrives && !open.empty()) {
        close(spoke.corner);
      } else {
        (spoke.arrives ? waiting : open).push_back(spoke.corner);
      }
    }
    for (const Id corner : waiting) {
      close(corner);
    }
  }

  void rejoin_shared_points() {
    std::ranges::sort(shared_, {}, [&](Id i) { return std::tuple(at(i).x, at(i).y, i); });
    shared_.erase(std::unique(shared_.begin(), shared_.end()), shared_.end());
    for (std::size_t first = 0, last = 0; first < shared_.size(); first = last) {
      while (last < shared_.size() && at(shared_[last]) == at(shared_[first])) {
        ++last;
      }
      rejoin(std::span(shared_).subspan(first, last - first));
    }
  }

  std::vector<RingCorner> corners_;
  std::vector<Triangle> seams_;
  std::vector<Id> shared_;  ///< The corners whose point another has too.
  double tolerance_ = 0;
};

}  // namespace

Rings link_rings(const std::vector<Outline>& outlines) {
  return RingLinker(outlines).take();
}

}  // namespace dexel
