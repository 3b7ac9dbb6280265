#include "host/agent/probes.h"

#include <fmt/core.h>

#include <algorithm>

#include "cuda/nn/outlines.h"

namespace dexel::agent {
namespace {

/// A probe's distance from a flat face, as a share of the scale. Well above a float's rounding.
constexpr double kFlatGap = 1e-5;
/// From a curved face, as a share of its radius or the scale. Four times the chords' error.
constexpr double kCurvedGap = 2e-3;
constexpr size_t kLeastSpots = 4;
constexpr size_t kMostSpots = 12;

/// Spots in a flat face, beside its curves. None is at a curve's middle, where other faces' planes
/// tend to pass.
std::vector<Vec2> spots_in(const cad::Profile& profile) {
  std::vector<const cad::Curve*> curves;
  for (const cad::Loop& loop : profile.loops) {
    for (const cad::Curve& curve : loop.curves) {
      curves.push_back(&curve);
    }
  }
  const cad::ProfileProperties size = cad::profile_properties(profile);
  const size_t count = std::clamp(curves.size(), kLeastSpots, kMostSpots);
  std::vector<Vec2> spots;
  for (size_t i = 0; i < count && !curves.empty(); ++i) {
    const double along = std::fmod(0.37 + 0.618 * static_cast<double>(i), 1.0) * 0.8 + 0.1;
    const auto [point, tangent] = cad::sample_curve(*curves[i * curves.size() / count], along);
    const Vec2 inwards = Vec2{-tangent.y, tangent.x} * (1 / length(tangent));
    double depth = 0.43 * size.area_mm2 / size.perimeter_mm;
    for (int tries = 0; tries < 3; ++tries, depth /= 3) {
      // The far point keeps a spot from crossing a narrow part, or ending near its other side.
      if (cad::contains(profile, point + inwards * depth) &&
          cad::contains(profile, point + inwards * (1.5 * depth))) {
        spots.push_back(point + inwards * depth);
        break;
      }
    }
  }
  return spots;
}

/// Appends the corners after `from`, up to `to`.
void add_corners(const cad::Curve& curve, double from, double to, double scale_mm, int splits_left,
                 std::vector<Vec2>& corners) {
  const Vec2 start = cad::sample_curve(curve, from).point;
  const Vec2 end = cad::sample_curve(curve, to).point;
  const double middle = (from + to) / 2;
  const double chord = length(end - start);
  const double sag =
      std::abs(cross(end - start, cad::sample_curve(curve, middle).point - start)) / chord;
  // On a circle, sag = chord² / 8 r.
  const double allowed = std::min(kCurvedGap / 4 * scale_mm, std::sqrt(kCurvedGap / 32) * chord);
  if (splits_left > 0 && sag > allowed) {
    add_corners(curve, from, middle, scale_mm, splits_left - 1, corners);
    add_corners(curve, middle, to, scale_mm, splits_left - 1, corners);
  } else {
    corners.push_back(end);
  }
}

void add_chords(const cad::Loop& loop, Vec2 origin, double scale_mm,
                std::vector<nn::Chord>& chords) {
  std::vector<Vec2> corners;
  for (const cad::Curve& curve : loop.curves) {
    const std::vector<double> cuts = cad::smooth_pieces(curve);
    for (size_t i = 1; i < cuts.size(); ++i) {
      add_corners(curve, cuts[i - 1], cuts[i], scale_mm, 5, corners);
    }
  }
  for (size_t i = 0; i < corners.size(); ++i) {
    const Vec2 from = corners[i] - origin;
    const Vec2 to = corners[(i + 1) % corners.size()] - origin;
    chords.push_back({static_cast<float>(from.x), static_cast<float>(from.y),
                      static_cast<float>(to.x), static_cast<float>(to.y)});
  }
}

nn::Point3 to_floats(Vec3 v) {
  return {static_cast<float>(v.x), static_cast<float>(v.y), static_cast<float>(v.z)};
}

}  // namespace

Probes::Probes(Device& device, const cad::FaceGraph& target) : target_(target) {
  if (target.faces.size() > kMaxFaces) {
    throw InputError(fmt::format("the part has {} faces, and an agent takes at most {}",
                                 target.faces.size(), kMaxFaces));
  }
  double area_mm2 = 0;
  for (const cad::Face& face : target.faces) {
    area_mm2 += face.area_mm2;
    several_bodies_ |= face.body != target.faces.front().body;
  }
  scale_mm_ = std::sqrt(area_mm2);
  for (const cad::Face& face : target.faces) {
    place_probes(face);
    firsts_.push_back(points_.size());
  }
  for (size_t i = 0; i < points_.size(); ++i) {
    wanted_.push_back(i % 2 == 0 ? 1 : 0);
  }
  mark_outlines(device);
  if (several_bodies_) {
    find_contacts();
  }
}

void Probes::place_probes(const cad::Face& face) {
  const auto add_pair = [&](Vec3 point, double gap_mm) {
    points_.push_back(point - face.normal * gap_mm);
    points_.push_back(point + face.normal * gap_mm);
  };
  if (face.planar) {
    for (const Vec2 spot : spots_in(face.planar->profile)) {
      add_pair(face.planar->frame.to_world(spot), kFlatGap * scale_mm_);
    }
  }
  if (points_.size() == firsts_.back()) {
    const double curvature =
        std::max({std::abs(face.max_curvature), std::abs(face.min_curvature), 1 / scale_mm_});
    // The face's own point is often on a plane of symmetry, where two extrudes may meet.
    const Vec3 aside = face.max_tangent * 1.3 + cross(face.normal, face.max_tangent) * 0.7;
    add_pair(face.point + aside * (kFlatGap * scale_mm_),
             face.planar ? kFlatGap * scale_mm_ : kCurvedGap / curvature);
  }
}

void Probes::mark_outlines(Device& device) {
  const Vec3 center = target_.bounds.center();
  std::vector<nn::PlaneOutline> outlines;
  std::vector<nn::Chord> chords;
  for (const cad::Face& face : target_.faces) {
    rows_.push_back(outlines.size());
    if (face.planar) {
      const cad::Frame& frame = face.planar->frame;
      const int first = static_cast<int>(chords.size());
      for (const cad::Loop& loop : face.planar->profile.loops) {
        add_chords(loop, frame.to_plane(center), scale_mm_, chords);
      }
      outlines.push_back({to_floats(frame.x_axis), to_floats(frame.y_axis), first,
                          static_cast<int>(chords.size())});
    }
  }
  if (outlines.empty()) {
    return;
  }
  std::vector<float> points;
  for (int axis = 0; axis < 3; ++axis) {
    for (const Vec3 point : points_) {
      points.push_back(static_cast<float>(point[axis] - center[axis]));
    }
  }
  Buffer<uint8_t> inside(device, std::ssize(outlines) * std::ssize(points_));
  nn::mark_inside(device, upload(device, outlines), upload(device, chords), upload(device, points),
                  inside);
  in_outline_ = download(device, inside);
}

// Where two bodies share a flat face, the outer probes of each lie in the other.
void Probes::find_contacts() {
  for (int face = 0; face < std::ssize(target_.faces); ++face) {
    if (const auto& planar = target_.faces[face].planar) {
      for (size_t i = 1; i < points_.size(); i += 2) {
        const double depth = -planar->frame.height_of(points_[i]) / (kFlatGap * scale_mm_);
        if (in_outline(face)[i] != 0 && std::abs(depth - 1) < 0.5) {
          wanted_[i] = 1;
        }
      }
    }
  }
}

Cover Probes::after(Cover cover, const cad::FaceExtrusion& action) const {
  const cad::Frame& frame = target_.faces[action.start_face].planar->frame;
  const double distance = frame.height_of(target_.faces[action.end_face].point);
  const uint8_t* in_profile = in_outline(action.start_face);
  for (size_t i = 0; i < points_.size(); ++i) {
    const auto in_range = [&](double height) { return (height > 0) != (height > distance); };
    const bool in_tool = in_profile[i] != 0 && in_range(frame.height_of(points_[i]));
    const bool covered = cover[i] != 0;
    cover[i] = action.operation == cad::BodyOperation::kCut         ? covered && !in_tool
               : action.operation == cad::BodyOperation::kIntersect ? covered && in_tool
                                                                    : covered || in_tool;
  }
  return cover;
}

FaceErrors Probes::errors(const Cover& cover, int face) const {
  const float weight = 2 / static_cast<float>(firsts_[face + 1] - firsts_[face]);
  FaceErrors errors;
  for (size_t i = firsts_[face]; i < firsts_[face + 1]; ++i) {
    errors.missing += cover[i] < wanted_[i] ? weight : 0;
    errors.excess += cover[i] > wanted_[i] ? weight : 0;
  }
  return errors;
}

bool Probes::may_match(const Cover& cover) const {
  // An outer probe of one body may lie in another that overlaps it.
  for (size_t i = 0; i < cover.size(); i += several_bodies_ ? 2 : 1) {
    if (cover[i] != wanted_[i]) {
      return false;
    }
  }
  return true;
}

float Probes::share_in_outline(int swept, int face) const {
  const uint8_t* inside = in_outline(swept);
  return static_cast<float>(std::count(inside + firsts_[face], inside + firsts_[face + 1], 1)) /
         static_cast<float>(firsts_[face + 1] - firsts_[face]);
}

}  // namespace dexel::agent
