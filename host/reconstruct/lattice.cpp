#include "host/reconstruct/lattice.h"

#include <algorithm>

#include "host/reconstruct/sections.h"

namespace dexel::reconstruct {
namespace {

constexpr size_t kMostStrokes = 4000;
constexpr size_t kMostLevels = 160;
/// Regions times levels, which is the size of a state's running sums.
constexpr size_t kMostSums = 2'000'000;

/// Gathers curves without repeats, and knows which lie on one line or circle.
class Drawing {
 public:
  explicit Drawing(double tolerance) : tolerance_(tolerance) {}

  /// A curve that is not `drawn` appears only if its carrier is extended.
  void add(const cad::Curve& curve, bool drawn = true) {
    const Marks marks{start_of(curve), sample_curve(curve, 0.5).point, end_of(curve)};
    const double extent = length(marks[1] - marks[0]) + length(marks[2] - marks[1]);
    const auto is_same = [&](const Marks& old) {
      return is_near(old[1], marks[1]) &&
             ((is_near(old[0], marks[0]) && is_near(old[2], marks[2])) ||
              (is_near(old[0], marks[2]) && is_near(old[2], marks[0])));
    };
    if (extent < tolerance_ || strokes_.size() >= kMostStrokes ||
        std::ranges::any_of(marks_, is_same)) {
      return;
    }
    auto carrier = std::ranges::find_if(
        carriers_, [&](const Carrier& old) { return is_on_carrier(old.curve, curve); });
    if (carrier == carriers_.end()) {
      carrier = carriers_.insert(carrier, {curve, static_cast<int>(carriers_.size()), 0, false});
    }
    carrier->extent += extent;
    // A cylinder that no cap touches is known only as a whole circle.
    if (drawn || (!carrier->is_drawn && std::holds_alternative<cad::Arc>(curve.geometry))) {
      carrier->is_drawn = true;
      marks_.push_back(marks);
      strokes_.push_back({curve, carrier->id});
    }
  }

  /// With the longest carriers drawn in full, and a frame around it all.
  std::vector<Stroke> finish(size_t extended, const Rectangle& frame) {
    const double diagonal = length(frame.size());
    std::ranges::stable_sort(carriers_, std::greater<>(), &Carrier::extent);
    for (size_t i = 0; i < std::min(extended, carriers_.size()); ++i) {
      const auto& geometry = carriers_[i].curve.geometry;
      if (const auto* line = std::get_if<cad::Line>(&geometry)) {
        strokes_.push_back({{across(*line, frame)}, carriers_[i].id});
      } else if (const auto* arc = std::get_if<cad::Arc>(&geometry)) {
        if (arc->radius < 4 * diagonal && !cad::is_full_turn(arc->sweep)) {
          strokes_.push_back(
              {{cad::Arc{arc->center, arc->radius, arc->start_angle}}, carriers_[i].id});
        }
      }
    }
    int id = static_cast<int>(carriers_.size());
    for (const cad::Curve& side : cad::rectangle_loop(frame.center(), frame.size()).curves) {
      strokes_.push_back({side, id++});
    }
    return std::move(strokes_);
  }

 private:
  using Marks = std::array<Vec2, 3>;
  struct Carrier {
    cad::Curve curve;
    int id;
    double extent;
    bool is_drawn;
  };

  bool is_near(Vec2 a, Vec2 b) const { return dot(a - b, a - b) <= tolerance_ * tolerance_; }

  bool is_on_carrier(const cad::Curve& carrier, const cad::Curve& curve) const {
    if (carrier.geometry.index() != curve.geometry.index()) {
      return false;
    }
    if (const auto* line = std::get_if<cad::Line>(&carrier.geometry)) {
      const auto& other = std::get<cad::Line>(curve.geometry);
      const Vec2 along = line->end - line->start;
      return std::max(std::abs(cross(along, other.start - line->start)),
                      std::abs(cross(along, other.end - line->start))) <=
             tolerance_ / 2 * length(along);
    }
    const auto* arc = std::get_if<cad::Arc>(&carrier.geometry);
    const auto* other = std::get_if<cad::Arc>(&curve.geometry);
    return arc != nullptr &&
           length(arc->center - other->center) + std::abs(arc->radius - other->radius) <=
               tolerance_ / 2;
  }

  /// The part of the endless line that lies in the frame.
  static cad::Line across(const cad::Line& line, const Rectangle& frame) {
    const Vec2 along = line.end - line.start;
    double from = -HUGE_VAL;
    double to = HUGE_VAL;
    for (const auto axis : {&Vec2::x, &Vec2::y}) {
      if (along.*axis != 0) {
        const double first = (frame.min.*axis - line.start.*axis) / along.*axis;
        const double second = (frame.max.*axis - line.start.*axis) / along.*axis;
        from = std::max(from, std::min(first, second));
        to = std::min(to, std::max(first, second));
      }
    }
    return {line.start + along * from, line.start + along * to};
  }

  double tolerance_;
  std::vector<Stroke> strokes_;
  std::vector<Marks> marks_;
  std::vector<Carrier> carriers_;
};

/// A flat wall, seen along the axis.
cad::Line trace_of_wall(const cad::Face& wall, const cad::Frame& frame) {
  const Vec3 along = normalized(cross(wall.normal, frame.z_axis));
  double from = 0;
  double to = 0;
  for (const cad::Loop& loop : wall.planar->profile.loops) {
    for (const cad::Curve& curve : loop.curves) {
      for (const Vec2 point : polyline(curve)) {
        const double reach = dot(wall.planar->frame.to_world(point) - wall.point, along);
        from = std::min(from, reach);
        to = std::max(to, reach);
      }
    }
  }
  return {frame.to_plane(wall.point + along * from), frame.to_plane(wall.point + along * to)};
}

void draw_faces(const Target& target, const cad::Frame& frame, Drawing& drawing) {
  for (const cad::Face& face : target.graph.faces) {
    if (is_cap(face, frame.z_axis)) {
      for (const cad::Loop& loop : cap_profile(face, frame).loops) {
        std::ranges::for_each(loop.curves, [&](const cad::Curve& curve) { drawing.add(curve); });
      }
    }
  }
  for (const cad::Face& face : target.graph.faces) {
    const std::optional<Cylinder> cylinder = cylinder_of(face);
    if (face.planar && is_wall(face, frame.z_axis)) {
      drawing.add({trace_of_wall(face, frame)});
    } else if (cylinder && is_wall(face, frame.z_axis)) {
      drawing.add({cad::Arc{frame.to_plane(cylinder->point), cylinder->radius_mm}}, false);
    } else if (cylinder && std::abs(dot(cylinder->axis, frame.z_axis)) < 1e-6) {
      // What is buried in a cylinder that lies across the axis can end on its centre line.
      const Vec3 end = cylinder->point + cylinder->axis * cylinder->radius_mm;
      drawing.add({cad::Line{frame.to_plane(cylinder->point), frame.to_plane(end)}}, false);
    }
  }
}

/// Levels in order of preference: clear of the part, at caps, and then where walls end.
std::vector<Level> levels_of(const Target& target, const cad::Frame& frame, const Box& room) {
  std::vector<Level> levels{{room.min.z, 1}, {room.max.z, 1}};
  std::vector<const cad::Face*> faces;
  for (const cad::Face& face : target.graph.faces) {
    faces.push_back(&face);
  }
  std::ranges::stable_sort(faces, std::greater<>(), &cad::Face::area_mm2);
  for (const cad::Face* face : faces) {
    const std::optional<Cylinder> cylinder = cylinder_of(*face);
    if (is_cap(*face, frame.z_axis)) {
      levels.push_back({frame.height_of(face->point), 0});
    } else if (cylinder && std::abs(dot(cylinder->axis, frame.z_axis)) < 1e-6) {
      levels.push_back({frame.height_of(cylinder->point), 3});
    } else if (!face->vertices.empty()) {
      const auto height = [&](Vec3 vertex) { return frame.height_of(vertex); };
      const auto [low, high] = std::ranges::minmax(face->vertices, {}, height);
      const int oddness = is_wall(*face, frame.z_axis) ? 4 : 5;
      levels.insert(levels.end(), {{height(low), oddness}, {height(high), oddness}});
    }
  }
  std::stable_sort(levels.begin() + 2, levels.end(),
                   [](const Level& a, const Level& b) { return a.oddness < b.oddness; });
  std::erase_if(levels,
                [&](Level one) { return one.height < room.min.z || one.height > room.max.z; });
  return levels;
}

/// The part's box with a margin, out to round numbers.
Box room_around(const Target& target, const cad::Frame& frame) {
  Box box = box_in(target.mesh, frame);
  const double step = std::pow(10, std::floor(std::log10(target.size_mm / 10)));
  for (int axis = 0; axis < 3; ++axis) {
    box.min[axis] = step * std::floor(box.min[axis] / step - 0.77);
    box.max[axis] = step * std::ceil(box.max[axis] / step + 0.77);
  }
  return box;
}

Lattice make_lattice(const Target& target, const cad::Frame& frame, const Detail& detail) {
  const Box room = room_around(target, frame);
  Drawing drawing(target.snap_mm);
  draw_faces(target, frame, drawing);
  std::vector<Level> offered = levels_of(target, frame, room);
  if (detail.sections > 0) {
    const Sections sections = sections_of(target.mesh, frame, detail.sections, 8 * target.sag_mm);
    std::ranges::for_each(sections.curves, [&](const cad::Curve& curve) { drawing.add(curve); });
    for (const double height : sections.levels) {
      offered.push_back({height, 2});
    }
  }
  const Rectangle outline{{room.min.x, room.min.y}, {room.max.x, room.max.y}};
  Lattice lattice{frame, arrange(drawing.finish(detail.extended, outline), target.snap_mm), {}};
  const size_t most = std::clamp<size_t>(kMostSums / (lattice.regions() + 1), 4, kMostLevels);
  for (const Level& level : offered) {
    const double apart = level.oddness == 0 ? target.snap_mm : 4 * target.sag_mm;
    const auto is_close = [&](Level old) { return std::abs(old.height - level.height) <= apart; };
    if (lattice.levels.size() < (level.oddness <= 2 ? most : std::min(most, detail.levels)) &&
        std::ranges::none_of(lattice.levels, is_close)) {
      lattice.levels.push_back(level);
    }
  }
  std::ranges::sort(lattice.levels, {}, &Level::height);
  return lattice;
}

}  // namespace

std::vector<Lattice> make_lattices(const Target& target, const Detail& detail) {
  const size_t needed = std::min(target.needed_axes, 2 * detail.axes);
  std::vector<Lattice> lattices;
  for (size_t i = 0; i < std::min(target.axes.size(), std::max(detail.axes, needed)); ++i) {
    Detail own = detail;
    own.sections = i < 3 ? detail.sections : 0;
    lattices.push_back(make_lattice(target, target.axes[i], own));
  }
  std::erase_if(lattices, [](const Lattice& lattice) { return lattice.regions() == 0; });
  return lattices;
}

}  // namespace dexel::reconstruct
