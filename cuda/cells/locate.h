// Places sample points: inside or outside a mesh, and in a region and slab of an extrusion axis.
// Doubles, because a sample may lie a millionth of the part's size from a face.
#pragma once

#include <cstdint>

#include "cuda/runtime/kernel.h"

namespace dexel::cells {

struct Point {
  double x;
  double y;
  double z;
};

/// Points on the device, with all x first, then all y, then all z.
struct PointArrays {
  Span<const double> coordinates;

  DEXEL_HOST_DEVICE Index size() const { return coordinates.size() / 3; }
};

/// An origin and three orthogonal unit axes.
struct Placement {
  Point origin;
  Point x_axis;
  Point y_axis;
  Point z_axis;
};

/// Equal stretches of one coordinate. What lies beyond the ends counts to the first or the last.
struct Ruler {
  double start = 0;
  double per_unit = 1;
  int count = 1;

  DEXEL_HOST_DEVICE int at(double value) const {
    const double place = (value - start) * per_unit;
    return place < 0 ? 0 : (place < count ? static_cast<int>(place) : count - 1);
  }
};

/// Bin b holds items[starts[b]] up to items[starts[b + 1]].
struct Bins {
  Span<const int> starts;
  Span<const int> items;
};

/// A triangle that stands for a surface at most `doubt` away.
struct alignas(16) Facet {
  Point a;
  Point b;
  Point c;
  Point normal;
  double doubt;
};

struct BinnedMesh {
  Placement placement;  ///< Facets are in these coordinates, and rays run along its z axis.
  Ruler columns;
  Ruler rows;
  Bins bins;
  Span<const Facet> facets;
};

enum class Side : std::uint8_t { kOutside, kInside, kTooClose };

DEXEL_KERNEL(classify_points,
             void(Device& device, BinnedMesh mesh, PointArrays points, Span<Side> sides));

/// A line or an arc that rises from y0 to y1, with `region` on its side of lesser x.
struct alignas(16) Border {
  double y0;
  double y1;
  double x;  ///< Of a line's start, or of an arc's centre.
  double y;  ///< Likewise.
  /// Of a line, dx / dy. Of an arc, its radius, which is negative for the left half of a circle.
  double form;
  int region;
  int is_arc;
};

struct BinnedRegions {
  Placement placement;
  Ruler rows;
  Span<const int> starts;      ///< Of each row's borders, and one more.
  Span<const Border> borders;  ///< One that crosses several rows is listed in each.
  Span<const double> levels;   ///< Ascending. Slab k lies between levels k and k + 1.
};

/// Both are -1 for a point that no prism along the axis can reach.
struct alignas(8) Slot {
  int region;
  int slab;
};

DEXEL_KERNEL(locate_points,
             void(Device& device, BinnedRegions regions, PointArrays points, Span<Slot> slots));

}  // namespace dexel::cells
