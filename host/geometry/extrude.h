// Sweeps a 2D shape into a closed mesh, with OpenSCAD's facets.
#pragma once

#include "host/geometry/meshes.h"
#include "host/geometry/resolution.h"
#include "host/geometry/shape.h"

namespace dexel {

struct LinearExtrusion {
  Vec3 travel{0, 0, 1};      ///< From the bottom, at z = 0, to the top. Its z must be positive.
  double twist_degrees = 0;  ///< Clockwise, seen from above.
  Vec2 scale{1, 1};          ///< Of the top, applied after the twist.
  int slices = 1;
};

Mesh linear_extrude(const Shape& shape, const LinearExtrusion& extrusion);

/// The slices that OpenSCAD gives an extrusion for which none are stated.
int default_slices(const Shape& shape, const LinearExtrusion& extrusion,
                   const Resolution& resolution);

/// Splits long edges, as OpenSCAD after 2021 does before a twist or an uneven scale: up to
/// `segments` points an outline, or by `resolution` where that is zero.
Shape subdivided(Shape shape, const LinearExtrusion& extrusion, int segments,
                 const Resolution& resolution);

struct RotaryExtrusion {
  double start_degrees = 0;
  double degrees = 360;  ///< Negative turns clockwise.
  int segments = 32;
};

/// Turns a profile, whose y becomes z, about the z axis. Throws if it has points on both sides.
Mesh rotate_extrude(const Shape& profile, const RotaryExtrusion& extrusion);

}  // namespace dexel
