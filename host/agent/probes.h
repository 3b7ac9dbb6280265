// Points just inside and just outside every face of the target. Which of them the present solid
// covers tells an agent what is left to do, and a search when to ask OpenCASCADE for a verdict.
// A uniform grid alone would miss small features.
#pragma once

#include "host/gym/face_extrusion.h"

namespace dexel::agent {

inline constexpr size_t kMaxFaces = 2000;

/// For each probe, whether it is in a solid.
using Cover = std::vector<uint8_t>;

/// The shares of one face's probes that a solid has wrong.
struct FaceErrors {
  float missing = 0;
  float excess = 0;
};

/// Placed by the faces' own curves, so they move with the part when it is turned or scaled.
class Probes {
 public:
  /// `target` must outlive this. Throws InputError if it has more than kMaxFaces.
  Probes(Device& device, const cad::FaceGraph& target);

  /// The square root of the surface area: the unit of all lengths that an agent sees.
  double scale_mm() const { return scale_mm_; }

  Cover nothing() const { return Cover(points_.size()); }
  /// The action must be legal.
  Cover after(Cover cover, const cad::FaceExtrusion& action) const;

  FaceErrors errors(const Cover& cover, int face) const;
  /// False if the solid is clearly not the target.
  bool may_match(const Cover& cover) const;
  bool has_several_bodies() const { return several_bodies_; }

  /// The share of `face`'s probes that a sweep of the flat face `swept` would pass through.
  float share_in_outline(int swept, int face) const;

 private:
  void place_probes(const cad::Face& face);
  void mark_outlines(Device& device);
  void find_contacts();
  const uint8_t* in_outline(int face) const { return &in_outline_[rows_[face] * points_.size()]; }

  const cad::FaceGraph& target_;
  double scale_mm_ = 0;
  bool several_bodies_ = false;
  std::vector<Vec3> points_;       ///< In pairs: inside, then outside.
  std::vector<size_t> firsts_{0};  ///< Of each face's points.
  Cover wanted_;
  std::vector<size_t> rows_;  ///< Of each flat face in `in_outline_`.
  std::vector<uint8_t> in_outline_;
};

}  // namespace dexel::agent
