// How finely curves are cut into segments, by OpenSCAD's rules.
#pragma once

namespace dexel {

/// OpenSCAD's `$fn`, `$fa` and `$fs`.
struct Resolution {
  double count = 0;          ///< Segments to the full turn, if positive.
  double min_degrees = 12;   ///< Otherwise, the smallest angle of a segment,
  double min_length_mm = 2;  ///< and its shortest length.

  /// Segments of a whole circle. Throws past kMaxSegments.
  int segments(double radius) const;

  /// Segments of an arc: its share of the circle's, rounded up.
  int arc_segments(double radius, double degrees) const;
};

}  // namespace dexel
