// Bounded regions of a sketch.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/sequence/curve.h"

namespace dexel::cad {

struct Loop {
  bool outer = true;
  std::vector<Curve> curves{};
};

/// A profile is *closed* when its first loop is the outer one and runs counter-clockwise, the
/// others are holes and run clockwise, and every loop's curves follow one another head to tail.
/// Files promise none of that: see `close_profile`.
struct Profile {
  std::string id{};
  std::vector<Loop> loops{};
  std::optional<double> recorded_area_mm2{};  ///< What the file says, if anything.
};

struct ProfileProperties {
  double area_mm2 = 0;
  double perimeter_mm = 0;
  Vec2 centroid{0, 0};
};

/// Chains and orients the curves of each loop. Throws InputError, naming the loop and the place,
/// if one is open. Curves that bound nothing are dropped if the recorded area confirms the rest.
Profile close_profile(const Profile& profile);

/// Of a closed profile.
ProfileProperties profile_properties(const Profile& profile);

/// Of a loop whose curves run head to tail. Positive if it runs counter-clockwise.
double signed_area(const Loop& loop);

/// Whether the point is inside, judged on polylines: undecided within 0.1% of a curve's radius.
bool contains(const Loop& loop, Vec2 point);
bool contains(const Profile& profile, Vec2 point);

/// Of the curves' polylines.
Rectangle bounds_of(const std::vector<Profile>& profiles);

/// A closed profile stays closed, also under a mirror.
Profile transformed(const Profile& profile, const Affine2& map);
Loop reversed(const Loop& loop);

Loop polygon_loop(const std::vector<Vec2>& corners);
Loop rectangle_loop(Vec2 center, Vec2 size, double corner_radius = 0);
Loop circle_loop(Vec2 center, double radius);
Loop slot_loop(Vec2 first_center, Vec2 second_center, double radius);

/// The closed profile with this outline and these holes, each a loop that runs head to tail.
Profile make_profile(const Loop& outline, const std::vector<Loop>& holes = {});

}  // namespace dexel::cad
