// Where a picture is taken from, in OpenSCAD's terms, so that its camera settings carry over.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "host/solid/vec.h"

namespace dexel::render {

struct Camera {
  Vec3 target;
  /// Degrees about x, y and z, in that order, from looking straight down with +y up.
  Vec3 rotation{55, 0, 25};
  /// From the eye to the target. 0 asks for the whole model: see fit().
  double distance = 0;
  /// An orthographic view is as high as the perspective one is at the target.
  bool is_orthographic = false;

  /// Maps the camera's axes (x right, y up, z towards the eye) to the model's.
  Affine axes() const;
  Vec3 eye() const { return target + axes().direction({0, 0, distance}); }
  /// Of the picture, at the target.
  double height() const;

  bool operator==(const Camera&) const = default;
};

/// The picture's height over the distance, for a vertical field of view of 22.5°.
inline constexpr double kFieldOfView = 0.397824734759316;

/// A view's name; "AZIMUTH,ELEVATION"; or OpenSCAD's six or seven numbers. Throws an InputError.
Camera parse_camera(const std::string& text);
/// The seven numbers that parse_camera() reads.
std::string to_string(const Camera& camera);

/// Keeps the direction, and moves the camera so that `points` fill a picture of this width over
/// height, with a margin.
Camera fit(Camera camera, std::span<const Vec3> points, double aspect);

/// Drops everything with dot(normal, point) > offset.
struct Section {
  Vec3 normal{0, 0, 1};
  /// Unset means through the middle of the model.
  std::optional<double> offset;

  bool operator==(const Section&) const = default;
};

/// "z", "z=5", "-y=0", or "NX,NY,NZ,OFFSET". Throws an InputError.
Section parse_section(const std::string& text);

}  // namespace dexel::render
