// The geometry in the Gym's drawing commands, in a sketch's own coordinates and in millimetres.
#pragma once

#include "host/sequence/gallery.h"

namespace dexel::cad {

/// What a request's `transform` says its points are measured in.
class PointSpace {
 public:
  /// Absent means the sketch; "world" the model; and a frame that frame.
  explicit PointSpace(const JsonValue& data);
  PointSpace() = default;

  /// Throws InputError if the point does not lie in the sketch's plane.
  Vec2 to_sketch(Vec3 point, const Frame& sketch) const;

 private:
  std::optional<Frame> frame_;
};

/// Remembers where a sketch's open chain of segments starts and ends.
struct Pen {
  Vec2 first{};
  Vec2 last{};
  int segments = 0;  ///< Drawn since the command that put the pen down.
};

Curve line_between(Vec2 start, Vec2 end);
Curve arc_about(Vec2 start, Vec2 center, double sweep_degrees);

/// Whether the request has `scale`, `translate` or `rotate`.
bool moves_curves(const JsonValue& data);

/// The curves of the request's `sketch_data` as they are drawn in `sketch`. With `scale`,
/// `translate` or `rotate`, their stored coordinates are moved. Without, they stay where they are
/// in the model if that is in the sketch's plane, and otherwise keep their stored coordinates.
std::vector<Curve> placed_curves(std::vector<Curve> curves, const JsonValue& data,
                                 const Frame& sketch);

}  // namespace dexel::cad
