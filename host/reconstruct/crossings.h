// Where plane curves meet, and the pieces between. Parameters run from 0 to 1.
#pragma once

#include <optional>
#include <vector>

#include "host/sequence/curve.h"

namespace dexel::reconstruct {

/// A curve with chords that follow it.
struct Traced {
  cad::Curve curve;
  std::vector<double> parameters;
  std::vector<Vec2> points;
  Rectangle box;  ///< Holds the curve itself, with room to spare.
};

Traced trace(const cad::Curve& curve, double tolerance);

void extend(Rectangle& box, Vec2 point);
bool holds(const Rectangle& box, Vec2 point);
bool overlaps(const Rectangle& first, const Rectangle& second);

/// Nothing if the curve stays further than `tolerance` from the point.
std::optional<double> parameter_at(const Traced& traced, Vec2 point, double tolerance);

/// Where the curves may cross or touch: check each with `parameter_at`. Where they run along one
/// another there is no point.
std::vector<Vec2> meeting_points(const Traced& first, const Traced& second, double tolerance);

/// The same kind of curve, exactly. It runs backwards if `from` is the greater.
cad::Curve piece_of(const cad::Curve& curve, double from, double to);

}  // namespace dexel::reconstruct
