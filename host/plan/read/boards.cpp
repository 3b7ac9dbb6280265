#include <fmt/core.h>

#include <algorithm>

#include "host/geometry/edges.h"
#include "host/plan/job/joints.h"
#include "host/plan/read/bodies.h"
#include "host/plan/read/files.h"

namespace dexel::plan {
namespace {

constexpr double kAligned = 1e-4;
constexpr double kOnFaceMm = 0.05;
constexpr Length kThickestSheet = 32 * kMm;
constexpr std::size_t kMaxPrimitives = 20'000;

struct Extent {
  double low = 0;
  double size = 0;
};

Extent extent_along(const Body& body, Vec3 axis) {
  const auto [low, high] =
      std::ranges::minmax(body.corners, {}, [&](Vec3 p) { return dot(axis, p); });
  return {dot(axis, low), dot(axis, high - low)};
}

bool has_both_faces(const Body& body, Vec3 axis) {
  const auto has = [&](Vec3 normal) {
    return std::ranges::any_of(
        body.planes, [&](const HalfSpace& p) { return length(p.normal - normal) < kAligned; });
  };
  return has(axis) && has(-axis);
}

class BoardFitter {
 public:
  BoardFitter(const Body& body, Unit unit) : body_(body), unit_(unit) {}

  /// False if the body is neither a board with flat ends nor a flat outline.
  bool fit(Part& part) {
    if (!find_axes()) {
      return false;
    }
    const std::array extents = {extent_along(body_, x_), extent_along(body_, y_),
                                extent_along(body_, z_)};
    part.place =
        Affine::frame(x_, y_, z_, x_ * extents[0].low + y_ * extents[1].low + z_ * extents[2].low);
    part.length = snap(extents[0].size, unit_);
    part.width = snap(extents[1].size, unit_);
    part.thickness = snap(extents[2].size, unit_);
    return part.thickness > 0 && (fit_ends(part) || fit_outline(part));
  }

  bool has_holes() const { return has_holes_; }

 private:
  /// The thickness lies between the closest pair of faces, and the length along the edge that
  /// gives the smallest blank.
  bool find_axes() {
    double thinnest = INFINITY;
    for (const HalfSpace& plane : body_.planes) {
      const double size = extent_along(body_, plane.normal).size;
      if (size < thinnest - kOnFaceMm && has_both_faces(body_, plane.normal)) {
        thinnest = size;
        z_ = plane.normal;
      }
    }
    double least = INFINITY;
    for (const HalfSpace& plane : body_.planes) {
      const Vec3 edge = cross(z_, plane.normal);
      if (length(edge) > 0.01) {
        const Vec3 x = normalized(edge);
        const double a = extent_along(body_, x).size;
        const double b = extent_along(body_, cross(z_, x)).size;
        if ((a + 1) * (b + 1) < least - kOnFaceMm) {
          least = (a + 1) * (b + 1);
          x_ = a >= b ? x : cross(z_, x);
        }
      }
    }
    if (has_both_faces(body_, x_) && !has_both_faces(body_, cross(z_, x_)) &&
        body_.planes.size() == 6) {
      x_ = cross(z_, x_);
    }
    y_ = cross(z_, x_);
    return least < INFINITY;
  }

  bool fit_ends(Part& part) const {
    if (!body_.convex || body_.planes.size() != 6 || !has_both_faces(body_, y_)) {
      return false;
    }
    Ends ends;
    int found = 0;
    for (const HalfSpace& plane : body_.planes) {
      if (const double nx = dot(plane.normal, x_); std::abs(nx) > 0.1) {
        const auto run = [&](Vec3 axis, Length size) {
          return static_cast<double>(snap(-dot(plane.normal, axis) / nx * in_mm(size), unit_));
        };
        ends[nx < 0 ? 0 : 1] = Slant::rounded(run(y_, part.width), run(z_, part.thickness));
        found += nx < 0 ? 1 : 2;
      }
    }
    const bool fits = found == 3 && ends_fit(ends, part.length);
    part.ends = fits ? ends : Ends();
    return fits;
  }

  /// The corners of the top face's outer border, in the part's own axes.
  std::vector<Vec3> top_border(const std::vector<Vec3>& corners, double thickness) {
    const auto on_top = [&](Vec3 corner) { return corner.z > thickness - kOnFaceMm; };
    std::vector<Vec3> border;
    if (body_.convex) {
      std::ranges::copy_if(corners, std::back_inserter(border), on_top);
      Vec3 centre;
      for (const Vec3& corner : border) {
        centre = centre + corner / static_cast<double>(border.size());
      }
      std::ranges::sort(border, {},
                        [&](Vec3 p) { return std::atan2(p.y - centre.y, p.x - centre.x); });
      return border;
    }
    Mesh top{corners, body_.triangles};
    std::erase_if(top.triangles, [&](const Triangle& t) {
      return !on_top(corners[t[0]]) || !on_top(corners[t[1]]) || !on_top(corners[t[2]]);
    });
    const std::vector<Loop> loops = EdgeTable(top).border_loops();
    has_holes_ = loops.size() > 1;
    const auto leftmost = [&](const Loop& loop) {
      return corners[std::ranges::min(loop, {}, [&](Id v) { return corners[v].x; })].x;
    };
    for (const Id vertex : loops.empty() ? Loop() : std::ranges::min(loops, {}, leftmost)) {
      border.push_back(corners[vertex]);
    }
    return border;
  }

  bool fit_outline(Part& part) {
    std::vector<Vec3> corners = body_.corners;
    std::ranges::transform(corners, corners.begin(), part.place->inverse());
    const double thickness = in_mm(part.thickness);
    const bool upright = std::ranges::all_of(body_.planes, [&](const HalfSpace& plane) {
      const double lean = std::abs(dot(plane.normal, z_));
      return lean < 10 * kAligned || lean > 1 - kAligned;
    });
    if (!upright || std::ranges::any_of(corners, [&](Vec3 p) {
          return p.z > kOnFaceMm && p.z < thickness - kOnFaceMm;
        })) {
      return false;
    }
    std::vector<Point> outline;
    for (const Vec3& corner : top_border(corners, thickness)) {
      outline.push_back({snap(corner.x, unit_), snap(corner.y, unit_)});
    }
    set_outline(part, std::move(outline));
    return true;
  }

  const Body& body_;
  Unit unit_;
  Vec3 x_, y_, z_;
  bool has_holes_ = false;
};

}  // namespace

Design design_from_solid(Context& context, const Solid& solid, const std::filesystem::path& path,
                         Unit unit) {
  const std::string where = path.string();
  if (solid.primitives().size() > kMaxPrimitives) {
    throw InputError(
        fmt::format("{}: a model of boards has at most {} primitives", where, kMaxPrimitives));
  }
  Design design;
  design.name = path.stem().string();
  design.unit = unit == Unit::kFeet ? Unit::kInches : unit;
  int others = 0;
  int machined = 0;
  std::vector<Body> bodies = bodies_of(solid);
  for (std::size_t b = 0; b < bodies.size(); ++b) {
    const Body body = std::move(bodies[b]);
    Part part;
    part.id = fmt::format("p{}", design.parts.size() + 1);
    part.origin = where;
    BoardFitter fitter(body, design.unit);
    const bool fits = fitter.fit(part);
    const bool one_sheet = fits && !fitter.has_holes() && part.thickness <= kThickestSheet;
    if (const auto boxes = one_sheet ? std::vector<Body>() : divide_into_boxes(body);
        !boxes.empty()) {
      context.warn(
          fmt::format("{}: a fused body is divided into {} boards; check them in the report", where,
                      boxes.size()));
      bodies.insert(bodies.end(), boxes.begin(), boxes.end());
    } else if (fits) {
      machined += body.machined || fitter.has_holes() ? 1 : 0;
      design.parts.push_back(std::move(part));
    } else {
      ++others;
    }
  }
  if (design.parts.empty()) {
    throw InputError(
        where +
        ": found no boards. Each must be a body of its own, such as a cube or a flat extrusion, "
        "or all must be square to each other");
  }
  if (others > 0) {
    context.warn(
        fmt::format("{}: {} of the bodies are not boards, and are left out", where, others));
  }
  if (machined > 0) {
    context.warn(
        fmt::format("{}: {} of the boards have holes, grooves or notches that are not planned",
                    where, machined));
  }
  turn_boards_to_their_joints(design.parts);
  find_joints(design, {}, true);
  warn_of_overlap(context, design, where);
  return design;
}

}  // namespace dexel::plan
