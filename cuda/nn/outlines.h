// Which points an extrusion of each outline could reach. The agents' inputs are made from this.
#pragma once

#include "cuda/runtime/kernel.h"

namespace dexel::nn {

struct Point3 {
  float x;
  float y;
  float z;
};

struct alignas(16) Chord {
  float x0;
  float y0;
  float x1;
  float y1;
};

/// Closed polygons in a plane. A point p has the coordinates (p . x_axis, p . y_axis) there.
struct alignas(16) PlaneOutline {
  Point3 x_axis;
  Point3 y_axis;
  int first_chord;
  int last_chord;  ///< One past.
};

/// inside[outline][point] tells whether the point, projected onto the outline's plane, lies in it.
/// `points` has all x first, then all y, then all z.
DEXEL_KERNEL(mark_inside,
             void(Device& device, Span<const PlaneOutline> outlines, Span<const Chord> chords,
                  Span<const float> points, Span<std::uint8_t> inside));

}  // namespace dexel::nn
